"""Documents of every kind: versions, approval, diff, import and export."""
