"""The cases of `scaling`. Each prepares work of a given size, and returns it."""

from collections.abc import Callable
from functools import partial

from django.db import transaction
from django.test import Client

from apps.accounts.services import create_account, issue_token
from apps.diagnostics.events.export import export
from apps.journal.actors import SYSTEM
from apps.journal.verify import verify
from apps.units import services as units
from benchmarks import journal
from benchmarks.scaling import Work, apart
from runtime.controller.controller import Controller
from runtime.core.findings import errors
from runtime.engines.batch.model import Setting
from runtime.engines.kinds import Context, RunSpec, kind_named
from runtime.engines.protocol import Command
from runtime.equipment.plant import Plant, Unit
from runtime.equipment.tags import Tag
from runtime.formats import registry
from runtime.formats.base import Bundle, Source
from runtime.simulation.runner import Simulation
from tests.batch import rig
from tests.charts.building import chart, uses
from tests.controller import programs
from tests.matrices import units as matrices
from tests.steps import programs as step_programs

SCANS = 50


def tanks(count: int, prefix: str = "T") -> Plant:
    """Each has ten phases on ten tags."""
    names = [f"{prefix}{number}" for number in range(count)]

    def phases(unit: str) -> list[rig.Phase]:
        return [
            rig.phase(f"P{n}", rig.tag("Level", "value", 0, tag=f"{unit}.L{n}"), done="Level > 0")
            for n in range(10)
        ]

    return Plant(
        tags=[Tag(name=f"{unit}.L{n}", type="LREAL") for unit in names for n in range(10)],
        units=[Unit(name=unit, phases=phases(unit)) for unit in names],
    )


def recipe(steps: int, unit: str = "T0") -> Bundle:
    parts = (rig.step(f"P{n % 10}", f"s{n}", Level=Setting(value=n + 1)) for n in range(steps))
    return Bundle([rig.recipe(*parts, unit=unit)], tanks(1))


def ring(steps: int) -> Bundle:
    links = "; ".join(f"S{n} > S{(n + 1) % steps}: Level < {n + 1}" for n in range(steps))
    acting = {f"S{n}": uses("Valve N") for n in range(0, steps, 2)}
    return Bundle([chart(links, inputs="Level:INT", outputs="Valve", steps=acting, profile="iec")])


def step_program(steps: int) -> Bundle:
    made = (step_programs.step(f"S{n}", "F-- X", entry=f"V={n}") for n in range(steps))
    return Bundle([step_programs.program(*made)])


def unit_sequence(steps: int) -> Bundle:
    made = (matrices.step(f"S{n}", f"V{n % 10}=S1 V{n % 10 + 10}=S0") for n in range(steps))
    return Bundle([matrices.unit(*made, minimum_s=0)])


def program(statements: int) -> Bundle:
    names = [f"v{n}" for n in range(statements)]
    body = "\n".join(
        f"IF go THEN {name} := 0; ELSE {name} := a + {n}; END_IF;" for n, name in enumerate(names)
    )
    declared = "\n".join(f"{name} : INT;" for name in names)
    return Bundle([programs.program({"MAIN": body}, f"VAR_GLOBAL {declared} END_VAR")])


Make = Callable[[int], Bundle]


def checking(make: Make, size: int) -> Work:
    bundle = make(size)

    def work() -> None:
        assert not (faults := errors(registry.check(bundle))), faults[0]

    return work


def _started(bundle: Bundle) -> Simulation:
    run = Simulation(bundle.documents[0], bundle.context)
    if bundle.documents[0].kind == "unit-sequence":
        run.command("Start")
    run.step()
    return run


def starting(make: Make, size: int) -> Work:
    return partial(_started, make(size))


def scanning(make: Make, size: int) -> Work:
    """As under a host, which takes a checkpoint and a view of each scan that moves on."""
    run = _started(make(size))

    def work() -> None:
        for _ in range(SCANS):
            run.step()
            run.engine.snapshot()
            run.view()
        assert size < SCANS or run.engine.state in ("Running", "RUN", "AUTO"), run.engine.state

    return work


def reading(make: Make, form: str, size: int) -> Work:
    source = Source(apart(lambda: registry.write(make(size), form).data))
    return partial(registry.read, source)


def batches(count: int) -> Work:
    plant = tanks(count)
    recipes = [recipe(10, unit.name).documents[0] for unit in plant.units]

    def work() -> None:
        controller = Controller()
        controller.tags.configure(plant.tags)
        for number, each in enumerate(recipes, 1):
            controller.add(kind_named("recipe").prepare(RunSpec(str(number), "B", each, Context(plant))))
            controller.command(str(number), Command("Start"))
        for scan in range(200):
            controller.scan(scan * 100, scan * 100)
        assert not controller.runs

    return work


def importing(count: int) -> Work:
    controller, plant = units.ensure_controller(SYSTEM, "Cell"), tanks(count)

    @transaction.atomic
    def work() -> None:
        units.import_plant(SYSTEM, controller, plant)
        transaction.set_rollback(True)

    return work


def loading(count: int) -> Work:
    controller = units.ensure_controller(SYSTEM, f"Cell {count}")
    units.import_plant(SYSTEM, controller, tanks(count, f"T{count}_"))
    return partial(units.plant, controller)


def verifying(entries: int) -> Work:
    journal.fill(entries)
    return verify


def exporting(entries: int) -> Work:
    journal.fill(entries)
    return lambda: sum(map(len, export(SYSTEM, {}, "csv")))


def paging(entries: int) -> Work:
    journal.fill(entries)
    token = issue_token(SYSTEM, create_account(SYSTEM, f"viewer{entries}", roles=["viewer"]))
    client = Client(headers={"Authorization": f"Bearer {token}", "Host": "localhost"})

    def work() -> None:
        for query in journal.PAGES.values():
            assert client.get(f"/api/v1/events/?ordering=-time&{query}").status_code == 200

    return work


# With the smaller size, and the formats that can hold it.
DOCUMENTS: dict[str, tuple[Make, int, tuple[str, ...]]] = {
    "recipe": (recipe, 200, ("json", "batchml", "recipe-xml")),
    "chart": (ring, 200, ("plcopen", "st")),
    "step program": (step_program, 100, ("seq-prg",)),
    "unit sequence": (unit_sequence, 20, ("csv", "xlsx")),
    "program": (program, 100, ("plcopen",)),
}
CASES: dict[str, tuple[Callable[[int], Work], int]] = {
    "Units: a batch on each": (batches, 20),
    "Units: importing the plant": (importing, 10),
    "Units: loading the plant": (loading, 20),
    "Journal: verifying": (verifying, 2000),
    "Journal: exporting": (exporting, 2000),
    "Journal: filtered pages": (paging, 2000),
}
for kind, (make, size, forms) in DOCUMENTS.items():
    for case in (checking, starting, scanning):
        CASES[f"Steps: {case.__name__} a {kind}"] = partial(case, make), size
    for form in forms:
        CASES[f"Files: reading a {kind} as {form}"] = partial(reading, make, form), size
