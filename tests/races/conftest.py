import os

# These need Django on PostgreSQL, so tests/faults/test_postgres.py runs them in a process of their own.
collect_ignore_glob = [] if os.environ.get("PHASELINE_TEST_DATABASE_URL") else ["test_*.py"]
