import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from portal import places
from portal.cli.install import start_django


@contextmanager
def empty_install() -> Iterator[Path]:
    """Starts Django on a new database, and gives its file. Never a real install."""
    from django.db import connection

    with tempfile.TemporaryDirectory() as folder:
        os.environ["PHASELINE_DATA"] = folder
        for name in ("PHASELINE_DATABASE_URL", "PHASELINE_REDIS_URL"):
            os.environ.pop(name, None)
        start_django(upgrade=True)
        connection.close()
        yield Path(folder) / places.DATABASE
