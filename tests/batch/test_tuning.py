"""A value that is changed in a test run is saved in the master."""

import pytest

from apps.batches.services import queue
from apps.journal.models import Alarm, Entry
from apps.recipes import services as documents
from apps.sequencer import hooks
from apps.sequencer.models import Run
from runtime.engines.batch.model import Block, Cell, Matrix, Procedure, Recipe, Row, Setting, Timer
from runtime.engines.batch.plan import Plan
from runtime.engines.batch.tuning import tuned
from tests.batch.rig import Batch, Rig, recipe, step
from tests.batch.test_api import controller, post, soup  # noqa: F401

pytestmark = pytest.mark.covers("BAT-91")
FREE = Setting(value=3, changeable=True)


@pytest.fixture
def version(controller, actor):  # noqa: F811
    made = documents.create_draft(
        actor("engineer", "author"), soup("Soup", step("Fill", "more", Amount=FREE))
    )
    return documents.start_test(actor("engineer", "author"), made)


@pytest.fixture
def change(version, post):  # noqa: F811
    """Gives SetValue to a run's engine, and hands its events over as a host does."""
    engines = {}

    def give(run_id, save=True, **args):
        run = Run.objects.get(pk=run_id)
        spec = run.parsed()
        batch = engines[run_id] = engines.get(run_id) or Batch(Rig(spec.context.plant), spec)
        batch.rig.batches, batch.events = [batch], []
        assert batch.command("SetValue", actor="engineer", **args) is None
        for hook in hooks.COMMIT:
            hook(run.controller_id, {run_id: batch.events})
        if save:
            queue._tended.clear()
            queue.tend(run.controller_id, {}, 0)
        version.refresh_from_db()

    return give


def setting(document, path="more", name="Amount"):
    return Plan(document).nodes[path].element.settings.get(name)


def test_it_is_saved_under_the_name_of_who_changed_it(version, change, post):  # noqa: F811
    run = post("batches/", "engineer", recipe=version.pk, test=True)["id"]
    change(run, element="more", name="Amount", value=7, reason="Too thick")
    assert setting(version.parsed()) == FREE.model_copy(update={"value": 7})
    entry = Entry.objects.get(action="document.saved")
    assert (entry.actor, entry.reason, entry.after) == ("engineer", "Too thick", version.content_hash)
    assert "from 3 to 7" in entry.data["changes"][0]
    assert version.authors == ["author", "engineer"]
    change(run, name="Water", value=12)
    change(run, element="more", name="Amount", value=None)
    assert (setting(version.parsed()), version.parsed().body.parameters[0].value) == (FREE, 12)
    assert post(f"batches/{run}/commands/", "engineer", command="Start")["status"] == "pending"


def test_it_takes_the_right_to_edit_and_is_saved_before_the_test_can_end(version, change, post):  # noqa: F811
    run = post("batches/", "engineer", recipe=version.pk, test=True)["id"]
    body = {"element": "more", "name": "Amount", "value": 7}
    post(f"batches/{run}/commands/", command="SetValue", **body, expect=403)
    post(f"batches/{run}/commands/", "engineer", command="SetValue", **body)
    change(run, save=False, **body)
    for move in ("submit", "reopen"):
        assert "being saved" in post(f"documents/{version.pk}/{move}/", "engineer", expect=409)["detail"]


def test_a_released_master_is_never_changed(version, change, post, released):  # noqa: F811
    trial = post("batches/", "engineer", recipe=version.pk, test=True)["id"]
    signed = released(version).content_hash
    change(post("batches/", recipe=version.pk)["id"], element="more", name="Amount", value=7)
    assert not Alarm.objects.exists()
    change(trial, element="more", name="Amount", value=7)
    assert (version.content_hash, "not in its master" in Alarm.objects.get().message) == (signed, True)


def test_the_value_goes_to_the_cell_the_instance_or_the_step_that_it_belongs_to():
    fill, wait = step("Fill", Amount=FREE), Timer(id="Wait", duration=FREE)
    inner = recipe(fill, wait).body
    rows = tuple(Row(id=name, cells={"Fill": Cell(), "Op": Cell()}) for name in "12")
    matrix = Recipe(
        name="M", body=Procedure(matrix=Matrix(columns=(fill, Block(id="Op", body=inner)), rows=rows))
    )
    chart = recipe(Block(id="Own", body=inner), Block(id="Copy", body=inner, template="T"))
    for master, path in (
        (matrix, "2.Fill"),
        (matrix, "2.Op/Fill"),
        (chart, "Own/Fill"),
        (chart, "Copy/Fill"),
    ):
        saved = tuned(master, master, path, "Amount", 9)
        steps = [node.path for node, _ in Plan(saved).phase_steps()]
        assert [each for each in steps if setting(saved, each).value == 9] == [path]
        assert setting(tuned(saved, master, path, "Amount", None), path) == FREE
    assert Plan(saved).nodes["Copy"].element.body == inner
    assert Plan(tuned(chart, chart, "Own/Wait", "Duration", 9)).nodes["Own/Wait"].element.duration.value == 9
    timed = tuned(matrix, matrix, "1.Fill", "@minimum", 9)
    assert Plan(timed).nodes["1.Fill"].element.durations == {"minimum": 9}
    assert tuned(timed, matrix, "1.Fill", "@minimum", None) == matrix
    with pytest.raises(ValueError, match="shared"):
        tuned(chart, chart, "Copy/Wait", "Duration", 9)


@pytest.mark.covers("BAT-124")
def test_the_list_of_masters_shows_the_test_run(version, post, api):  # noqa: F811
    def shown():
        [row] = api("viewer").get("/api/v1/recipes/").json()["results"]
        assert api("viewer").get(f"/api/v1/recipes/{version.pk}/").json()["test_run"] == row["test_run"]
        return row["test_run"]

    assert shown() is None
    one, other = (post("batches/", "engineer", recipe=version.pk, test=True)["id"] for _ in range(2))
    assert shown() == {"id": other, "state": "Idle", "mode": "automatic"}
    Run.objects.filter(pk=one).update(status="running", state="Held", view={"batch": {"mode": "manual"}})
    assert shown() == {"id": one, "state": "Held", "mode": "manual"}
