"""Proving a document before it runs, and a run afterwards: simulator, scenario tests and replay."""
