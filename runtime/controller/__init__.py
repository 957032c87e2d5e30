"""The scan of one process cell: its runs, their units and its tasks."""
