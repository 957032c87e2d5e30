"""Each module here has `def skids() -> list[Skid]`, and is found by its place."""
