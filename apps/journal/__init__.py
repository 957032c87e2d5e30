"""Appending and verifying events; standing alarms."""
