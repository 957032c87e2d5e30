"""The Django apps. Each imports only from those below it in docs/architecture.md."""
