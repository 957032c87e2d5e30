"""What each release stored still opens, and what it promised to clients still stands."""

import json
import lzma
import subprocess
import sys
from pathlib import Path

import pytest
from drf_spectacular.generators import SchemaGenerator

from runtime.core.findings import errors
from runtime.formats import registry
from runtime.formats.base import Source
from runtime.simulation.replay import Replay
from tests.fixtures.stack import clean_environment, phaseline
from tests.released.make import KEY
from tests.released.outline import breaks, outline

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/api.txt"))
RUNNABLE = {"recipe", "chart", "step-program", "unit-sequence", "program"}


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


def unpacked(path):
    return lzma.decompress(path.read_bytes())


@pytest.mark.covers("REC-14")
@pytest.mark.parametrize("source", ["database", "backup"])
def test_its_database_opens_with_every_signature_and_checkpoint(release, tmp_path, source):
    if source == "database":
        (tmp_path / "phaseline.sqlite3").write_bytes(unpacked(release / "phaseline.sqlite3.xz"))
    else:
        assert phaseline("restore", release / "backup.zip", "--data", tmp_path).returncode == 0
    settings = clean_environment(PHASELINE_DATA=str(tmp_path), **KEY)
    found = json.loads(
        subprocess.check_output([sys.executable, "-m", "tests.released.opening"], env=settings).splitlines()[
            -1
        ]
    )
    assert (found["intact"], set(found["kinds"]), set(found["runs"])) == (
        True,
        {*RUNNABLE, "formula"},
        RUNNABLE,
    )
    assert found["runs"]["recipe"] == ["Held", ["Fill"]]


def test_its_exported_documents_are_valid(release):
    bundle = registry.read(Source(unpacked(release / "documents.json.xz")))
    assert ({each.kind for each in bundle.documents}, errors(registry.check(bundle))) == (
        {*RUNNABLE, "formula"},
        [],
    )


def test_its_recording_replays(release):
    replay = Replay(json.loads(unpacked(release / "replay.json.xz")))
    assert (replay.first_difference(), replay.engine.state) == (None, "Complete")


@pytest.mark.django_db
def test_the_api_has_only_grown(release):
    promised = set((release / "api.txt").read_text().splitlines())
    assert breaks(promised, outline(SchemaGenerator().get_schema(public=True))) == []


def test_a_removal_and_a_new_demand_would_be_breaks():
    old = {"BodyRequest", "BodyRequest has name: string"}
    new = {"BodyRequest", "BodyRequest requires size", "NewRequest", "NewRequest requires size"}
    assert breaks(old, new) == ["BodyRequest has name: string", "BodyRequest requires size"]
