import sqlite3
import subprocess
import sys
from contextlib import closing

from tests.fixtures.stack import ROOT, clean_environment, phaseline


def test_an_older_database_is_backed_up_then_migrated_and_a_newer_one_is_refused(tmp_path):
    settings = {"PHASELINE_DATA": str(tmp_path), "PHASELINE_ADMIN_PASSWORD": "long enough for a test"}
    subprocess.run(
        [sys.executable, "manage.py", "migrate", "sequencer", "--skip-checks", "-v0"],
        cwd=ROOT,
        env=clean_environment(**settings),
        check=True,
    )
    upgraded = phaseline("create-admin", "first", env=settings)
    [backup] = (tmp_path / "backups").iterdir()
    assert (upgraded.returncode, str(backup) in upgraded.stdout) == (0, True), upgraded.stderr

    with closing(sqlite3.connect(tmp_path / "phaseline.sqlite3", isolation_level=None)) as database:
        database.execute(
            "INSERT INTO django_migrations (app, name, applied) VALUES ('units', '0999_later', '2099-01-01')"
        )
    refused = phaseline("create-admin", "second", env=settings)
    assert (refused.returncode, "A later Phaseline" in refused.stderr) == (1, True)


def test_a_damaged_backup_is_refused_before_anything_is_made(tmp_path):
    (tmp_path / "backup.zip").write_bytes(b"PK nothing of the kind")
    refused = phaseline("restore", tmp_path / "backup.zip", "--data", tmp_path / "new")
    assert (refused.returncode, "no usable backup" in refused.stderr, (tmp_path / "new").exists()) == (
        1,
        True,
        False,
    )
