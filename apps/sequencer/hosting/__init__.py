"""What runs in an engine worker: winning controllers, storing their scans and showing them."""
