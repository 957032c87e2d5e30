"""The record of a run, built from the journal and from what the run began with."""
