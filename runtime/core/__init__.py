"""Values, documents and findings: what every other layer speaks."""
