"""A chart on a controller: slow and failing tags, units, phases, online change and checkpoints."""

import json
import random

import pytest

from runtime.controller.controller import Controller
from runtime.core.field import FailedWrite
from runtime.core.values import Quality, Reading
from runtime.engines.chart.kind import KIND
from runtime.engines.kinds import Context, RunSpec
from runtime.engines.protocol import Command, Restart
from runtime.engines.scan import NEVER, Scan
from runtime.equipment.plant import Plant, Unit
from runtime.equipment.tags import Tag
from tests.charts.building import changed, chart, example, give, run, trace, uses


@pytest.mark.parametrize("profile", ["graph", "iec"])
@pytest.mark.parametrize("condition", ["NOT Busy", "Level > 5 OR NOT Busy", "Idle"])
def test_no_transition_fires_on_a_bad_operand_or_on_what_was_worked_out_from_one(profile, condition):
    actions = [{"name": "Derive", "body": "Idle := NOT Busy OR Level > 5;"}]
    document = chart(
        f"A > B: {condition}; B > A: FALSE",
        inputs="Busy Level:INT",
        local="Idle",
        steps={"A": uses("Derive")},
        actions=actions,
        profile=profile,
    )
    simulation = run(document)
    simulation.set(Busy=True, Level=5)
    simulation.scan(2)
    simulation.set(Busy=False, Level=6)
    simulation.quality("Busy", "bad")
    assert (trace(simulation, 4), simulation.values()["Level"]) == (["A"] * 4, 6)
    assert "bad" in [each.quality for each in simulation.explain()[0].criteria]
    simulation.set(Busy=True, Level=5)
    simulation.quality("Busy", "good")
    assert trace(simulation, 3) == ["A"] * 3
    simulation.set(Busy=False)
    assert simulation.scan(2).active == ["B"]


def test_a_waiting_time_that_is_bad_halts_the_chart():
    simulation = run(chart("A > B; B >", inputs="Soak:TIME", steps={"B": {"waiting_time": "Soak"}}))
    simulation.quality("Soak", "bad")
    result = simulation.scan(9)
    assert (result.state, result.active, result.flags) == ("IDLE", ["B"], ["Fault"])


@pytest.mark.parametrize("fault", ["n := 1 / n;", "WHILE n = 0 DO Valve := TRUE; END_WHILE;"])
def test_a_fault_in_a_body_halts_the_chart_and_drops_its_outputs(fault):
    simulation = run(
        chart(
            "A > : FALSE", local="n:INT", outputs="Valve", steps={"A": {"body": f"Valve := AutoEn; {fault}"}}
        )
    )
    result = simulation.scan()
    assert (result.state, result.values["Valve"], result.flags) == ("IDLE", False, ["Fault"])
    assert result.alarms[0].message.startswith("Test: A, line 1")
    simulation.set(n=1)
    result = give(simulation, "Adopt")
    assert (result.state, result.values["Valve"], result.alarms[0].active) == ("AUTO", True, False)


def test_a_waiting_chart_sleeps_until_its_next_timer():
    press = run(example("press"))
    press.scan(4)
    assert press.run.wake_ms == NEVER
    press.set(Start=True)
    press.scan(4)
    assert press.run.wake_ms == press.now_ms + 4700


class Cell:
    """Tags on a station: a write comes back only when the test says so."""

    def __init__(self, *documents):
        aliases = {each.name: each for document in documents for each in KIND.aliases(document)}
        tags = tuple(Tag(name=name, type=each.type, station="PLC") for name, each in aliases.items())
        self.plant = Plant(tags=tags, units=(Unit(name="U", aliases={name: name for name in aliases}),))
        self.controller, self.now = Controller(), 1000
        self.controller.tags.configure(tags)
        self.field(**{tag.name: tag.type.zero for tag in tags})
        self.runs = [self.controller.add(self.spec(each, str(n))) for n, each in enumerate(documents, 1)]

    def spec(self, document, id="1"):
        return KIND.prepare(RunSpec(id, f"Run {id}", document, Context(self.plant), unit="U"))

    def field(self, **values):
        readings = {
            name: each if isinstance(each, Reading) else Reading(each) for name, each in values.items()
        }
        self.controller.tags.update(readings)

    def scan(self, command=None, run="1", **args):
        if command:
            self.controller.command(run, Command(command, args))
        self.now += 100
        self.out = self.controller.scan(self.now, self.now)
        self.reasons = [reason for _, reason in self.out.runs[run].answers if reason]
        return [(each.tag, each.value) for each in self.out.writes]


def test_late_echoes_of_its_own_writes_lose_no_count():
    cell = Cell(
        chart("A > : FALSE", outputs="n:INT", steps={"A": {"body": "IF AutoEn THEN n := n + 1; END_IF;"}})
    )
    assert [cell.scan("Mode", mode="AUTO"), cell.scan(), cell.scan()] == [[("n", 1)], [("n", 2)], [("n", 3)]]
    cell.field(n=1)
    assert cell.scan() == [("n", 4)]


def valve(**more):
    return chart("A > : FALSE", outputs="Valve", steps={"A": {"body": "Valve := AutoEn;"}}, **more)


def test_an_output_that_the_plc_lost_is_written_again():
    cell = Cell(valve())
    assert cell.scan("Mode", mode="AUTO") == [("Valve", True)]
    for reading, writes in ((True, []), (Reading(True, Quality.STALE), []), (False, [("Valve", True)])):
        cell.field(Valve=reading)
        assert cell.scan() + cell.scan() == writes


def test_a_refused_write_halts_the_chart():
    cell = Cell(valve())
    cell.scan("Mode", mode="AUTO")
    cell.controller.writes_failed([FailedWrite(cell.out.writes[0], "BadUserAccessDenied")])
    assert cell.scan() == [("Valve", False)]
    assert cell.runs[0].engine.state == "IDLE"
    assert "Valve could not be written: BadUserAccessDenied" in cell.out.runs["1"].alarms[0].message


@pytest.mark.parametrize(("restart", "writes"), [("cold", [("Valve", False)]), ("warm", [])])
def test_after_a_crash_it_reads_the_field_before_it_writes(restart, writes):
    cell = Cell(valve(options={"restart": restart}))
    cell.scan("Mode", mode="AUTO")
    cell.field(Valve=Reading(None, Quality.MISSING))
    cell.runs[0].revive(cell.runs[0].engine.snapshot(), Restart("crash", cell.now))
    assert cell.scan() + cell.scan() == []
    cell.field(Valve=True)
    assert cell.scan() + cell.scan() == writes


def test_two_charts_share_a_unit_by_turns():
    cell = Cell(valve(), valve())
    assert cell.scan("Mode", mode="AUTO") == [("Valve", True)]
    cell.field(Valve=True)
    assert (cell.scan("Mode", "2", mode="AUTO"), cell.reasons) == ([], ["Unit U is taken by Run 1."])
    cell.scan("Remove")
    assert cell.reasons == ["Stop the run first."]
    assert cell.scan("Stop")[0] == ("Valve", False)
    assert cell.out.writes[0].urgent
    cell.field(Valve=False)
    assert (cell.scan("Adopt", "2"), cell.reasons) == ([("Valve", True)], [])


@pytest.mark.covers("CHT-90")
def test_online_change():
    def version(links="A > B; B > : x", **step):
        return chart(links, inputs="x", outputs="p q", local="n:INT", steps={"B": step})

    def update(document):
        writes = cell.scan("Update", spec=cell.spec(document).to_json())
        return writes, cell.reasons

    cell = Cell(version(body="p := AutoEn; q := FALSE; n := n + 1;"))
    cell.scan("Mode", mode="AUTO")
    assert cell.scan() == [("p", True)]
    engine = cell.runs[0].engine
    assert update(version("A > B; B > A: x")) == (
        [],
        ["A change to the structure of Test needs the mode OFF."],
    )
    assert update(version(body="p := FALSE; q := AutoEn;", kind="selective")) == (
        [("p", False), ("q", True)],
        [],
    )
    assert (engine.active, engine.variables()["n"]) == (["B"], 3)
    assert "q is on" in update(chart("A > B; B > : x", inputs="x", outputs="p"))[1][0]
    assert update(version()) == ([("q", False)], [])
    cell.scan("Mode", mode="OFF")
    assert update(version("A > C; C > B; B > A: x"))[1] == []


class Phase:
    def __init__(self, document):
        self.values = {each.name: each.type.zero for each in KIND.aliases(document)}
        self.engine = KIND.create(RunSpec("1", "Phase", document, as_phase=True))
        self.now = 0

    def read(self, tag):
        return Reading(self.values[tag])

    def scan(self, command=None, count=1, **values):
        self.values |= values
        for _ in range(count):
            self.now += 100
            scan = Scan(self, {name: name for name in self.values}, self.now, self.now)
            if command:
                self.engine.drive(command, scan)
            command = None
            self.engine.scan(scan)
            self.values |= {name: value for name, _, value in scan.effects.writes}
        return (
            self.engine.phase_state,
            " ".join(self.engine.active),
            self.values["Valve"],
            self.values["Stir"],
        )


def filling(profile="graph"):
    steps = {"Fill": uses("Valve N", "Stir S") | {"monitoring_time": "T#1s"}}
    end = "" if profile == "graph" else "A"
    return Phase(
        chart(
            f"A > Fill; Fill > {end}: Full", inputs="Full", outputs="Valve Stir", steps=steps, profile=profile
        )
    )


@pytest.mark.parametrize("profile", ["graph", "iec"])
def test_as_a_phase(profile):
    phase = filling(profile)
    assert phase.scan(count=3) == ("Idle", "", False, False)
    assert phase.scan("Start", 2) == ("Running", "Fill", True, True)
    assert phase.scan("Hold", 30) == ("Held", "Fill", False, True)
    assert phase.scan("Restart") == ("Running", "Fill", True, True)
    assert phase.scan("Pause", 30, Full=True) == ("Paused", "Fill", True, True)
    assert phase.scan("Resume") == ("Complete", "", False, False)
    assert phase.scan(count=3)[:2] == ("Complete", "")


def test_the_exit_action_of_a_standard_charts_last_step_runs_as_its_phase_ends():
    actions = [{"name": "Open", "body": "Valve := TRUE;"}, {"name": "Close", "body": "Valve := FALSE;"}]
    steps = {"Fill": uses("Open P1", "Close P0")}
    phase = Phase(
        chart("A > Fill; Fill > A", outputs="Valve Stir", steps=steps, actions=actions, profile="iec")
    )
    assert [phase.scan("Start")[::2], phase.scan()[::2]] == [("Running", True), ("Complete", False)]


def test_the_flags_of_codesys_steer_a_standard_chart():
    options = {"init_when": "SFCInit", "reset_when": "SFCReset", "pause_when": "SFCPause"}
    steps = {"A": uses("p N"), "B": uses("q S")}
    inputs = " ".join(options.values())
    simulation = run(
        chart(
            "A > B; B > C; C > A", inputs=inputs, outputs="p q", steps=steps, profile="iec", options=options
        )
    )
    simulation.scan()
    simulation.set(SFCPause=True)
    assert trace(simulation, 2) == ["B", "B"]
    simulation.set(SFCPause=False, SFCInit=True)
    assert (trace(simulation, 2), simulation.values()["p"]) == (["A", "A"], False)
    simulation.set(SFCInit=False, SFCReset=True)
    assert [simulation.scan().writes, simulation.scan().events] == [[("p", True), ("q", False)], []]
    simulation.set(SFCReset=False)
    assert trace(simulation, 2) == ["B", "C"]


@pytest.mark.parametrize(("command", "state"), [("Stop", "Stopped"), ("Abort", "Aborted")])
def test_stop_and_abort_drop_even_what_is_stored(command, state):
    phase = filling()
    phase.scan("Start", 2)
    assert phase.scan(command) == (state, "", False, False)


def test_a_timeout_or_a_crash_holds_the_phase():
    phase = filling()
    assert phase.scan("Start", 13) == ("Held", "Fill", False, True)
    assert phase.scan("Restart", 5) == ("Running", "Fill", True, True)
    phase.engine.restore(phase.engine.snapshot(), Restart("crash", phase.now))
    assert phase.scan() == ("Held", "Fill", False, True)
    assert phase.scan("Restart", Full=True)[0] == "Complete"


@pytest.mark.covers("CHT-9")
@pytest.mark.parametrize("seed", range(6))
def test_neither_sleeping_nor_a_checkpoint_in_every_scan_changes_a_trace(seed):
    chance = random.Random(seed)
    steps = {
        "B": uses("p SD T#300ms", "q P") | {"monitoring_time": "T#500ms", "interlock": "z"},
        "C": uses("r L T#200ms") | {"waiting_time": "T#400ms", "body": "Delay(IN := AutoEn, PT := T#300ms);"},
        "F": uses("p R", "q P0"),
    }
    links = "A > B C: x; B > D: y; C > E: Delay.Q; D E > F: z OR D.T > T#1s; F > : NOT x"
    document = chart(links, inputs="x y z", outputs="p q r", local="Delay:TON", steps=steps)
    document = changed(
        document, timeout_reaction=chance.choice(["KEEP", "STEP_OFF", "ALL_OFF"]), skip_steps=seed > 3
    )
    awake, asleep, revived = runs = [run(document) for _ in range(3)]
    awake.controller.skip_sleepers = False
    modes = [("Mode", {"mode": each}) for each in ("AUTO",) * 6 + ("MANUAL", "STEP", "SELECT", "OFF")]
    commands = [
        *modes,
        *((each, {}) for each in ("Ack", "Ack", "ForceAck", "Next", "Hold")),
        ("AddStep", {"step": 4}),
    ]
    for _ in range(250):
        name, value, draw, command = (
            chance.choice("xyz"),
            chance.random() < 0.6,
            chance.random(),
            chance.choice(commands),
        )
        for each in runs:
            if draw < 0.2:
                each.set({name: value})
            elif draw < 0.22:
                each.quality(name, "bad")
            elif draw < 0.32:
                each.command(command[0], **command[1])
        revived.engine.restore(json.loads(json.dumps(revived.engine.snapshot(), sort_keys=True)))
        expected = awake.scan()
        assert asleep.scan() == expected
        assert revived.scan() == expected
