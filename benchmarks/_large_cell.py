"""The plant of `large_plant`. Run, it serves the PLC; with `seed`, it engineers it in an empty install."""

import json
import sys
import time
from pathlib import Path

from runtime.core.values import TagType
from runtime.simulation.plant.skid import Io, Signal, Skid

UNITS, PHASES, BATCHES = 200, 15, 50
STEP_S = 8.0


class Cell(Skid):
    """Fifty tags, of which five change each second. They hold the time, so a client can tell their age."""

    def __init__(self, number: int) -> None:
        self.name, self._offset = f"U{number}", number / UNITS

    def signals(self) -> list[Signal]:
        measured = [Signal(f"M{n}", TagType.LREAL) for n in range(5)]
        parts = (("Set", True), ("Done", False), ("Held", True))
        return measured + [
            Signal(f"P{n}.{part}", TagType.DINT, writable=writable)
            for n in range(PHASES)
            for part, writable in parts
        ]

    def step(self, io: Io, dt_s: float) -> None:
        now = time.time()
        if (second := int(now + self._offset)) == io["second"]:
            return
        io["second"] = second
        for n in range(5):
            io[f"M{n}"] = now * 1000
        for n in range(PHASES):
            busy = io[f"P{n}.Set"] != io[f"P{n}.Done"]
            io[f"P{n}.busy"] = io[f"P{n}.busy"] + 1 if busy else 0
            if io[f"P{n}.busy"] >= STEP_S:
                io[f"P{n}.Done"] = io[f"P{n}.Set"]


def seed(folder: Path, port: int) -> None:
    from portal.cli.install import start_django

    start_django(upgrade=True)
    from apps.journal.actors import SYSTEM
    from apps.units import models, services
    from portal.demo import STATION, cell
    from runtime.engines.batch.building import Parallel, chart
    from runtime.engines.batch.model import Block, PhaseStep, Recipe, Setting, UnitNeed
    from runtime.equipment.phases import Conditions, Phase, PhaseTag, Reaction
    from tests.faults.dosing_hall import release

    def phase(unit: str, n: int) -> Phase:
        kinds = {"Set": "value", "Done": "return", "Held": "return"}
        tags = [
            PhaseTag(name=name, kind=kind, tag=f"{unit}.P{n}.{name}", value=0) for name, kind in kinds.items()
        ]
        held = Reaction(event="st_holding", set_tag="Held", set_value=1)
        return Phase(name=f"P{n}", tags=tags, conditions=Conditions(done="Done = Set"), reactions=[held])

    controller = services.ensure_controller(SYSTEM, "Large")
    station = services.ensure_station(SYSTEM, controller, cell.station(port, folder))
    skids = [Cell(n) for n in range(UNITS)]
    fields = ("name", "type", "node", "writable")
    models.Tag.objects.bulk_create(
        models.Tag(controller=controller, station=station, **{name: getattr(tag, name) for name in fields})
        for skid in skids
        for tag in skid.tags(STATION)
    )
    lines = [models.UnitClass.objects.create(name=f"Line {n}") for n in range(BATCHES)]
    models.Unit.objects.bulk_create(
        models.Unit(
            controller=controller,
            name=skid.name,
            unit_class=lines[n % BATCHES],
            phases=[phase(skid.name, p).to_json() for p in range(PHASES)],
        )
        for n, skid in enumerate(skids)
    )

    def step(n: int, unit: str = "") -> PhaseStep:
        return PhaseStep(
            id=f"s{n}", unit=unit, phase=f"P{n % PHASES}", settings={"Set": Setting(value=n + 1)}
        )

    def recipe(line: int) -> Recipe:
        """An operation of 200 steps. The first recipe runs one of 30 parallel branches beside it."""
        parts = [Block(id="long", unit="Any", body=chart(*map(step, range(200))))]
        if line == 0:
            lanes = [
                [step(n + 15 * k, f"U{BATCHES * (1 + n // 15)}") for k in range(0, 60, 2)] for n in range(30)
            ]
            parts = [Parallel([parts, [Block(id="wide", body=chart(Parallel(lanes)))]])]
        return Recipe(
            name=f"Line {line}", units=[UnitNeed(name="Any", unit_class=f"Line {line}")], body=chart(*parts)
        )

    print(json.dumps(release(*map(recipe, range(BATCHES)))))


def serve() -> None:
    from runtime.opcua import demo_plant
    from runtime.simulation.plant.process import Process

    write = Process.write

    def noted(self: Process, name: str, value: int) -> None:
        if name.endswith(".Held"):
            print(name.partition(".")[0], time.time(), flush=True)
        write(self, name, value)

    Process.write, demo_plant.SAVE_S = noted, 3600
    demo_plant.all_skids = lambda: [Cell(n) for n in range(UNITS)]
    demo_plant.main()


if __name__ == "__main__":
    seed(Path(sys.argv[2]), int(sys.argv[3])) if sys.argv[1] == "seed" else serve()
