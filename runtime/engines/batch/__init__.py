"""Recipes and formulas, and the engine that runs a batch."""
