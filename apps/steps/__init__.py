"""What only step programs have: templates, run-time changes and attributes."""
