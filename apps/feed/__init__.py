"""Publishing to the live feed, and the topics that browsers can subscribe to."""
