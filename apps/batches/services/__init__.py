"""Changes to batches. Each checks the right and writes the journal."""
