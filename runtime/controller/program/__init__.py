"""A controller's own program: its modes, tasks and process images."""
