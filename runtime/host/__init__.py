"""The real-time side of a controller: scanning, committing, and only then writing."""
