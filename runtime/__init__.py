"""Everything that runs without Django: languages, engines, formats, the host and the field."""
