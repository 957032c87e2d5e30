"""The elements of a recipe while they are active."""
