"""Keeps what this version stores, in a folder named after it. Run it once, for a release."""

import lzma
import sqlite3
import tempfile
import tomllib
from contextlib import closing
from pathlib import Path

from tests.fixtures.stack import ROOT, Stack, phaseline
from tests.released.outline import outline

KEY = {"PHASELINE_SECRET_KEY": "the key of the released fixtures, which protects nothing"}


def main():
    target = (
        Path(__file__).parent / tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    )
    target.mkdir()
    with tempfile.TemporaryDirectory() as folder:
        data = Path(folder) / "data"
        with Stack(data, env=KEY) as demo:
            operator, engineer = demo.api("operator"), demo.api("engineer")
            done, held = operator.batch(), operator.batch()
            operator.command(done, "Start")
            operator.until(done, state="Complete")
            operator.command(held, "Start")
            operator.until(held, active=["Fill"])
            operator.command(held, "Hold")
            operator.until(held, state="Held")
            (target / "replay.json.xz").write_bytes(
                lzma.compress(operator.get(f"batches/{done}/replay.json").content)
            )
            versions = [each["id"] for each in engineer.all("documents/", status="released")]
            exported = engineer.get("exports/", params={"id": versions, "format": "json"})
            exported.raise_for_status()
            (target / "documents.json.xz").write_bytes(lzma.compress(exported.content))
            (target / "api.txt").write_text(
                "\n".join(sorted(outline(engineer.read("schema/", format="json")))) + "\n"
            )
        for name in ("demo-accounts.json", "demo-stations.json"):
            (data / name).unlink()
        with closing(sqlite3.connect(data / "phaseline.sqlite3", isolation_level=None)) as database:
            # Certificates name the machine that made them.
            database.executescript(
                "DELETE FROM units_identity; UPDATE units_station SET trusted_certificate = ''; VACUUM"
            )
        assert phaseline("backup", target / "backup.zip", "--data", data, env=KEY).returncode == 0
        (target / "phaseline.sqlite3.xz").write_bytes(
            lzma.compress((data / "phaseline.sqlite3").read_bytes())
        )


if __name__ == "__main__":
    main()
