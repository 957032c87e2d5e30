"""The real host on the real database, in virtual time."""

import gc
import weakref

from apps.batches.services.control import create_batch
from apps.journal.actors import SYSTEM
from apps.sequencer.models import Command, Run
from apps.sequencer.services import submit_command
from apps.units import services as units
from runtime.equipment.plant import Plant, Unit
from runtime.host.store import Commit, RunRecord
from tests.batch.rig import phase, recipe


def test_a_command_need_not_wait_for_the_cycle_and_its_scan_has_the_true_time(actor, run, new_host):
    host = new_host()
    host.cycles(3)
    before_ms = host.now_ms
    assert not host.fetch()
    command = submit_command(actor("operator"), run, "Start")
    host.clock.ms += 30
    assert host.fetch()
    host.scan(early=True)
    host.exchange()
    assert Command.objects.get(pk=command.pk).status == "done"
    assert (host.now_ms - before_ms, host.due_in_ms()) == (30, host.cycle_ms)


def test_odd_values_in_a_view_or_a_checkpoint_fail_no_commit(run, new_host):
    view, checkpoint = {"lot": "A\0", "level": float("nan")}, {"lot": "\ud800", "level": float("-inf")}
    record = RunRecord(live={"view": view}, checkpoint=checkpoint)
    new_host().store.commit([Commit(1, 0, 0, {str(run.pk): record})])
    stored = Run.objects.get()
    assert stored.view == {"lot": "A\0", "level": "NaN"}
    assert stored.checkpoint == {"lot": "\ud800", "level": "-Infinity"}


def test_what_has_ended_is_freed_without_a_collection(controller, released, actor, new_host, request):
    plant = Plant(units=[Unit(name="U", phases=[phase("Stir", durations={"minimum": 1})])])
    units.import_plant(SYSTEM, controller, plant)
    run, host = create_batch(actor("operator"), released(recipe("Stir")), name="B"), new_host()
    submit_command(actor("operator"), run, "Start")
    host.cycles(4)
    batch = host.controller.runs[str(run.pk)].engine.batch
    [step] = batch.steps()
    parts = [weakref.ref(each) for each in (batch, step, step.node, step.node.level)]
    del batch, step
    gc.disable()
    request.addfinalizer(gc.enable)
    host.cycles(20)
    assert Run.objects.get(pk=run.pk).state == "Complete"
    assert [each() for each in parts] == [None] * 4
