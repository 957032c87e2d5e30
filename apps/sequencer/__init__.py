"""Runs, commands, leases, checkpoints, the Celery host and the websocket."""
