from dataclasses import replace
from datetime import UTC

import pytest
from hypothesis import given
from hypothesis import strategies as st

from runtime.controller.controller import Controller
from runtime.core.field import FailedWrite, Write
from runtime.core.values import Reading, TagType
from runtime.engines.kinds import Context, RunSpec
from runtime.engines.protocol import Command
from runtime.engines.scan import Scan
from runtime.engines.steps.conditions import CODES
from runtime.engines.steps.engine import StepEngine
from runtime.engines.steps.kind import KIND
from runtime.engines.steps.model import FlagAlarm, Publication, StepAlias
from runtime.engines.steps.outputs import Copy, convert, parse_value
from runtime.engines.steps.states import ON_COMMAND
from runtime.equipment.plant import Plant, Unit
from runtime.equipment.tags import Tag
from runtime.simulation.runner import Simulation
from tests.steps.programs import after, program, seen, simulate, step

HALTED, TRIGGER = "ExecutionHalted", "ConditionTriggerFailure"
ENTRY, EXIT = "OnEntryOutputFailure", "OnExitOutputFailure"


@pytest.mark.covers("STP-11")
@pytest.mark.parametrize(
    ("text", "value"),
    [
        ('"Joe says "Go""', 'Joe says "Go"'),
        ('"true"', "true"),
        ('""', ""),
        ("TRUE", True),
        ("-141.22", -141.22),
        ("1000", 1000),
        ("0x1F", Copy("0x1F")),
        ("Level", Copy("Level")),
        ("", None),
    ],
)
def test_how_a_value_is_read(text, value):
    assert (parse_value(text), type(parse_value(text))) == (value, type(value))


@pytest.mark.covers("STP-12")
@pytest.mark.parametrize(
    ("value", "kind", "converted"),
    [
        (2.5, "INT", 3),
        (-2.5, "INT", -3),
        (0.49999999999999994, "INT", 0),
        ("12", "REAL", 12.0),
        (7, "BOOL", True),
        (True, "STRING", "true"),
        ("1 00:01:30.5", "TIME", 86_490_500),
        ("00:01:30", "LREAL", 90.0),
        ("5/30/2006 8:37:43.504 PM", "LINT", 1_149_021_463_504),
    ],
)
def test_a_value_takes_its_targets_type(value, kind, converted):
    result = convert(value, TagType(kind), UTC)
    assert (result, type(result)) == (converted, type(converted))


@pytest.mark.covers("STP-5", "STP-13", "STP-14")
def test_a_list_is_written_in_order_from_the_values_at_the_scans_start():
    aliases = [StepAlias(name="Low", reference="T.Low")]
    run = simulate(step("A", entry="low=5 Copy=LOW Skip= Same=0"), aliases=aliases)
    run.set(Low=1)
    assert seen(run.scan()) == "Running A Low=5 Copy=1 Same=0"


@pytest.mark.covers("STP-52", "STP-53", "STP-59", "STP-60")
@pytest.mark.parametrize("fault", ["bad", "stale", "text", "unbound"])
def test_a_faulty_trigger_halts_even_if_the_other_condition_is_true(fault):
    run = simulate(
        step("A", "111", jump="F-- X", to="A", exit="V=1"),
        unbound="X" * (fault == "unbound"),
        alarms=[FlagAlarm(flag=HALTED, priority=10)],
    )
    run.scan()
    if fault == "text":
        run.set(X="open")
    elif fault != "unbound":
        run.quality("X", fault)
    result = run.scan()
    assert (seen(result), result.flags) == ("StoppedError A", [HALTED, TRIGGER])
    assert [(each.key, each.priority) for each in result.alarms] == [(HALTED, 10)]
    assert result.alarms[0].message.startswith("Test halted: Trigger X")
    run.command("GoTo", step="A")
    result = run.scan()
    assert (result.flags, [each.active for each in result.alarms]) == ([TRIGGER], [False])


@pytest.mark.covers("STP-54", "STP-58")
def test_without_halting_a_faulty_trigger_does_not_hold():
    run = simulate(step("A", "FOS 5 X", exit="V=0"), final_step="A", halt_on_condition_error=False)
    run.set(X=True)
    run.scan(2)
    run.set(X=False)
    run.quality("X", "bad")
    assert [(run.scan().flags, run.engine.state) for _ in range(3)] == [([TRIGGER], "Running")] * 3
    assert seen(run.scan()) == "StoppedComplete A V=0"
    run.command("Reset")
    assert run.scan().flags == []


@pytest.mark.covers("STP-54", "STP-58")
def test_an_edge_compares_with_the_last_good_value():
    run = simulate(step("A", "t-- X"), final_step="A", halt_on_condition_error=False)
    run.scan()
    run.set(X=True)
    run.quality("X", "bad")
    assert run.scan(2).state == "Running"
    run.quality("X", "good")
    result = run.scan()
    assert (result.state, result.flags) == ("StoppedComplete", [])


@pytest.mark.covers("STP-55", "STP-56", "STP-58")
@pytest.mark.parametrize("faulty", ["Lost=1", "V=Lost", "Count=40000", 'Count="many"'])
def test_a_faulty_output_is_skipped(faulty):
    def start(**settings):
        document = program(
            step("A", "111", exit=f"{faulty} W=2"), step("B", "111"), unbound=["Lost"], **settings
        )
        plant = Plant(tags=[Tag(name="Plant.Count", type="INT")])
        run = Simulation(document, Context(plant), cycle_ms=1000)
        return run, run.scan(2)

    run, result = start()
    assert (seen(result), result.flags) == ("StoppedError A W=2", [HALTED, EXIT])
    assert seen(run.scan()) == "StoppedError A"
    run, result = start(halt_on_output_error=False)
    assert [result.flags, run.scan().flags, run.scan().flags] == [[EXIT], [EXIT], []]


@pytest.mark.covers("STP-57")
@pytest.mark.parametrize(
    ("halt", "line", "flags"), [(True, "StoppedError A", [HALTED, ENTRY]), (False, "Running B", [ENTRY])]
)
def test_a_refused_write_is_an_error_when_it_is_learnt(halt, line, flags):
    run = simulate(step("A", "111", entry="V=1"), step("B"), halt_on_output_error=halt)
    run.scan(2)
    run.controller.writes_failed([FailedWrite(Write("Plant.V", 1, run.run.id), "BadNotWritable")])
    result = run.scan()
    assert (seen(result), result.flags) == (line, flags)


@pytest.mark.covers("STP-46", "STP-47")
def test_initializing_waits_for_a_first_value_and_times_out():
    run = simulate(step("A", entry="V=1"), initialization_timeout_ms=3000)
    run.quality("V", "missing")
    assert run.scan(4).state == "Initializing"
    assert run.explain()[0].criteria[0].name == "V"
    result = run.scan()
    assert (result.state, result.flags) == ("StoppedError", [HALTED])


@pytest.mark.covers("STP-48", "STP-49", "STP-50", "STP-59")
@pytest.mark.parametrize(
    ("cause", "word"), [("crash", "failover"), ("offscan", "offscan"), ("shutdown", "shutdown")]
)
def test_a_restart_holds_and_keeps_the_timer(cause, word):
    run = simulate(step("A", "tOS 4 X", entry="V=1"), final_step="A")
    run.scan(3)
    run.restart(cause)
    run.set(X=True)
    run.command("Resume")
    result = run.scan()
    assert (seen(result), result.flags, result.refused) == ("RunningHeld A", [HALTED], [])
    assert word in run.explain()[0].reason
    result = run.scan()
    assert (seen(result), result.flags) == ("Running A", [])
    assert run.scan().state == "StoppedComplete"


@pytest.mark.covers("STP-49", "STP-50")
def test_a_pending_entry_waits_after_a_restart_unless_it_resumes_by_itself():
    def restarted(auto_resume):
        run = simulate(step("A", "111"), step("B", entry="V=1"), auto_resume=auto_resume)
        run.scan(2)
        run.restart()
        return run, [seen(run.scan()) for _ in range(3)]

    assert restarted(True)[1] == ["Running A", "Running B V=1", "Running B"]
    run, trace = restarted(False)
    assert trace == ["RunningHeld A"] * 3
    assert after(run, "Resume") == "Running B V=1"


@pytest.mark.covers("STP-51")
def test_a_scan_lost_in_a_crash_is_repeated():
    run = simulate(step("A", "111", exit="V=1"), auto_resume=True)
    run.scan()
    checkpoint = run.engine.snapshot()
    assert run.scan().writes == [("V", 1)]
    run.engine.restore(checkpoint)
    run.restart()
    assert run.scan(2).writes == [("V", 1)]


@pytest.mark.covers("STP-62")
def test_published_attributes_are_written_when_they_change():
    published = [Publication(attribute="CurrentStepName", reference="F1.Step")]
    run = simulate(step("A", "111"), step("B"), published=published)
    assert [[value for _, value in run.scan().writes] for _ in range(4)] == [["A"], [], ["B"], []]


@pytest.mark.covers("STP-46", "STP-66", "STP-68")
def test_a_program_is_replaced_only_at_rest():
    run = simulate(step("A"))
    run.scan()
    new = KIND.rehearse(program(step("Z", entry="V=1")), Context(), {}).spec
    run.controller.tags.configure(new.context.plant.tags)
    run.command("Update", spec=new.to_json())
    assert run.scan().refused == ["Update"]
    after(run, "Stop")
    assert (
        after(
            run,
            "Update",
            spec=replace(new, options={"come_up_stopped": new.document.content_hash()}).to_json(),
        )
        == "Stopped Z"
    )
    assert after(run, "Reset") == "Running Z V=1"


@pytest.mark.covers("STP-1")
def test_one_program_serves_two_units_and_keeps_others_off_its_own():
    tags = [Tag(name=f"{unit}.Valve", type="BOOL") for unit in ("F1", "F2")]
    context = Context(Plant(tags=tags, units=[Unit(name="F1"), Unit(name="F2")]))
    document = program(step("A", entry="V=true"), aliases=[StepAlias(name="V", reference="Me.Valve")])
    controller = Controller()
    controller.tags.configure(tags)
    runs = [
        controller.add(KIND.prepare(RunSpec(name, name, document, context, unit)))
        for name, unit in (("one", "F1"), ("two", "F2"), ("three", "F1"))
    ]
    assert controller.scan(0, 0).stored == [("F1.Valve", True), ("F2.Valve", True)]
    controller.command("three", Command("Start"))
    assert controller.scan(1, 1).runs["three"].answers[0][1] == "Unit F1 is in use by one."
    controller.command("one", Command("Stop"))
    controller.command("three", Command("Start"))
    controller.scan(2, 2)
    assert [run.engine.state for run in runs] == ["Stopped", "Running", "Running"]


def test_as_the_logic_of_a_phase():
    class Plant:
        def read(self, tag):
            return Reading(0)

        def ask(self, question):
            return {"cycle_ms": 1000}[question]

    document = program(
        step("A", "111", entry="V=1"), step("B", "--S 2"), final_step="B", initial_command="Stop"
    )
    engine = StepEngine(RunSpec("1", "Phase", document, bindings={"V": "V"}, as_phase=True))
    states = []
    for second, command in enumerate(["", "Start", "Pause", "", "Resume", "Hold", "Restart", ""]):
        scan = Scan(Plant(), {"V": "V"}, second * 1000, second * 1000)
        if command:
            engine.drive(command, scan)
        engine.scan(scan)
        states.append(engine.phase_state)
    assert states == ["Idle", "Running", "Paused", "Paused", "Running", "Held", "Running", "Complete"]


conditions = st.builds("{}{} {} {}".format, *map(st.sampled_from, (sorted(CODES), "!|", "0123", "XY")))
stimuli = st.sampled_from([*ON_COMMAND, "X", "Y", "X", "Y", "bad", "good", "restart", *[""] * 20])


@given(
    st.lists(st.tuples(conditions, conditions), min_size=3, max_size=3),
    st.lists(stimuli, min_size=40),
    st.booleans(),
)
def test_sleeping_and_checkpoints_change_no_trace(pairs, script, lenient):
    steps = [
        step(name, when, jump, "B", entry="V=X", exit="W=1")
        for name, (when, jump) in zip("ABC", pairs, strict=True)
    ]
    document = program(
        *steps, step("D", "T-- Y"), final_step="C", halt_on_condition_error=not lenient, auto_resume=lenient
    )
    sleeper, restored = (Simulation(document, cycle_ms=400) for _ in range(2))
    restored.controller.skip_sleepers = False
    for word in script:
        for run in (sleeper, restored):
            if word in ON_COMMAND:
                run.command(word, step="A")
            elif word in ("X", "Y"):
                run.set({word: not run.values()[word]})
            elif word == "restart":
                run.restart()
            elif word:
                run.quality("X", word)
        restored.run.revive(restored.engine.snapshot(), None)
        assert sleeper.scan() == restored.scan()
        assert sleeper.view() == restored.view()
        assert sleeper.explain() == restored.explain()
