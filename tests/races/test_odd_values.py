import json

import pytest

from apps.feed.publish import encode
from apps.sequencer.models import Run
from runtime.host.store import Commit, RunRecord
from tests.running.conftest import controller, new_host, run, version  # noqa: F401


@pytest.mark.django_db
def test_a_nul_or_an_infinity_from_the_plant_fails_no_commit_and_no_browser(run, new_host):  # noqa: F811
    waiting = [{"criteria": [{"value": "LOT\0"}, {"value": float("inf")}]}]
    new_host().store.commit([Commit(1, 0, 0, {str(run.pk): RunRecord(live={"waiting": waiting})})])
    shown = [{"criteria": [{"value": "LOT\0"}, {"value": "Infinity"}]}]
    assert Run.objects.get().waiting == json.loads(encode(waiting)) == shown
