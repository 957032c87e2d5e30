"""The history of chosen tags."""
