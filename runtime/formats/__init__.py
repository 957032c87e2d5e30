"""File formats: one module or package each, told apart by content."""
