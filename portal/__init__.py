"""Settings, URLs, processes and the `phaseline` command."""
