"""Charts: what waiting costs, and a guarded ring beside two state machine packages.

Times are of the processor, and the best of several rounds.
"""

import time
from collections.abc import Callable
from functools import partial

from sismic.interpreter import Interpreter
from sismic.model import BasicState, CompoundState, Statechart
from sismic.model import Transition as SismicTransition
from transitions import Machine

from runtime.controller.controller import Controller
from runtime.core.values import Reading, TagType
from runtime.engines.chart.kind import KIND
from runtime.engines.chart.model import Chart, Step, Transition, Variable
from runtime.engines.kinds import RunSpec
from runtime.engines.scan import Scan
from runtime.equipment.tags import Tag

RING, WAITING = 50, 1000
NAMES = [f"S{number}" for number in range(RING)]
LINKS = list(zip(NAMES, [*NAMES[1:], NAMES[0]], strict=True))


def microseconds(work: Callable[[], object], times: int) -> float:
    def one_round() -> float:
        start = time.process_time()
        for _ in range(times):
            work()
        return (time.process_time() - start) / times * 1e6

    return min(one_round() for _ in range(7))


def ring() -> Chart:
    return Chart(
        name="Ring",
        profile="iec",
        variables=(Variable(name="Level", type="INT", section="input"),),
        steps=tuple(
            Step(id=each, name=each, kind="initial" if each == "S0" else "permanent") for each in NAMES
        ),
        transitions=tuple(
            Transition(id=f"{a}>", sources=(a,), targets=(b,), condition="Level > 5") for a, b in LINKS
        ),
    )


def cell(charts: int, level: int) -> Callable[[], object]:
    """One scan of a controller with that many charts, each on a tag of its own."""
    controller, document, now = Controller(), ring(), 0
    controller.tags.configure(Tag(name=f"L{n}", type=TagType.INT, initial=level) for n in range(charts))
    for number in range(charts):
        controller.add(RunSpec(str(number + 1), "Ring", document, bindings={"Level": f"L{number}"}))

    def scan() -> object:
        nonlocal now
        now += 100
        return controller.scan(now, now)

    for _ in range(5):
        scan()
    return scan


class _World:
    level = Reading(9)

    def read(self, tag: str) -> Reading:
        return self.level

    def ask(self, question: str, *args: object) -> None:
        raise NotImplementedError


def engine() -> Callable[[], object]:
    """Reads its input, tests the guard, moves, and reports both steps for the journal."""
    world, bindings = _World(), {"Level": "L"}
    chart = KIND.create(RunSpec("1", "Ring", ring(), bindings=bindings))
    for _ in range(3):
        chart.scan(Scan(world, bindings, 1, 1))
    assert chart.active == ["S3"]
    return lambda: chart.scan(Scan(world, bindings, 1, 1))


def transitions() -> Callable[[], object]:
    class Tank:
        level = 9

        def full(self) -> bool:
            return self.level > 5

    machine = Machine(tank := Tank(), states=NAMES, initial="S0", auto_transitions=False)
    for source, target in LINKS:
        machine.add_transition("scan", source, target, conditions="full")
    return partial(machine.events["scan"].trigger, tank)


def sismic() -> Callable[[], object]:
    chart = Statechart("Ring", preamble="level = 9")
    chart.add_state(CompoundState("root", initial="S0"), None)
    for name in NAMES:
        chart.add_state(BasicState(name), "root")
    for source, target in LINKS:
        chart.add_transition(SismicTransition(source, target, guard="level > 5"))
    return Interpreter(chart).execute_once


def main() -> None:
    print(f"{WAITING} waiting charts: {microseconds(cell(WAITING, 0), 200) / 1000:.3f} ms a scan")
    ours = microseconds(engine(), 5000)
    print(f"A step of a guarded ring of {RING}: {ours:.1f} µs")
    print(f"  with the controller around it: {microseconds(cell(1, 9), 2000):.1f} µs")
    for name, make, times in (("transitions", transitions, 5000), ("sismic", sismic, 300)):
        theirs = microseconds(make(), times)
        print(f"  {name}: {theirs:.1f} µs, {theirs / ours:.2f} times ours")


if __name__ == "__main__":
    main()
