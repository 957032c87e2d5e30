"""What only charts have: criteria analysis, printout, cross-reference and rewiring."""
