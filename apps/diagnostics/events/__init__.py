"""The chronological event log: selecting, wording, commenting on and exporting journal entries."""
