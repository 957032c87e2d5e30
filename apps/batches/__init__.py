"""What only batches have: control recipes, the queue, selectors and reaction functions."""
