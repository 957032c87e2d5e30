"""A step program and a unit's matrix at their limits, against small ones. Times are CPU time."""

from collections.abc import Callable
from time import process_time

from runtime.engines.steps.model import Output, Settings, Step, StepAlias, StepCondition, StepProgram
from runtime.engines.unit import model as unit
from runtime.formats import registry
from runtime.formats.base import Bundle, Source
from runtime.simulation.runner import Simulation

SCANS = 5000


def program(steps: int, code: str) -> StepProgram:
    """As many aliases as steps, and ten outputs in each step."""

    def outputs(first: int) -> tuple[Output, ...]:
        return tuple(Output(alias=f"A{(first + n) % steps}", value="1") for n in range(5))

    condition = StepCondition(code=code, preset="01:00:00:00", trigger="A0")
    return StepProgram(
        name="Benchmark",
        steps=tuple(
            Step(name=f"S{n}", condition=condition, entry=outputs(n), exit=outputs(n + 5))
            for n in range(steps)
        ),
        aliases=tuple(StepAlias(name=f"A{n}", reference=f"Plant.A{n}") for n in range(steps)),
        settings=Settings(initial_command="Start"),
    )


def matrix() -> unit.UnitSequence:
    """160 ports by 200 steps, with a command in every cell."""
    modules = tuple(
        unit.Module(name=f"V{n}", port=n, output=f"V{n}", feedback=f"F{n}") for n in range(1, 161)
    )
    steps = tuple(
        unit.Step(
            name=f"S{n}",
            number=n,
            commands={each.name: "SC1" if (n + each.port) % 3 else "S0" for each in modules},
        )
        for n in range(1, 201)
    )
    sequence = unit.Sequence(
        name="Main", number=1, positions=tuple(unit.Position(step=each.name) for each in steps)
    )
    return unit.UnitSequence(name="Benchmark", modules=modules, steps=steps, sequences=(sequence,))


def best_seconds(work: Callable[[], object]) -> float:
    def once() -> float:
        start = process_time()
        work()
        return process_time() - start

    return min(once() for _ in range(3))


def scan_us(run: Simulation, scans: int = SCANS) -> float:
    """With no scan skipped."""
    run.controller.skip_sleepers = False
    run.advance(3)
    return best_seconds(lambda: run.advance(scans)) / scans * 1e6


def import_seconds(bundle: Bundle, name: str) -> float:
    source = Source(registry.write(bundle, name).data)
    return best_seconds(lambda: registry.check(registry.read(source)))


def main() -> None:
    seconds = import_seconds(Bundle([program(1000, "TAS")]), "seq-prg")
    print(f"Step program of 1000 steps, 1000 aliases and 10,000 outputs: read and checked in {seconds:.2f} s")
    for doing, code in (("waiting", "TAS"), ("changing step", "111")):
        small, large = (scan_us(Simulation(program(steps, code))) for steps in (10, 1000))
        print(f"One scan, {doing}: {small:.0f} µs with 10 steps, {large:.0f} µs with 1000")
    seconds = import_seconds(Bundle([matrix()]), "xlsx")
    print(f"Workbook of 160 ports by 200 steps: read and checked in {seconds:.2f} s")
    run = Simulation(matrix())
    run.command("Start")
    print(f"One scan of that unit, waiting for 107 checks: {scan_us(run, 500):.0f} µs")


if __name__ == "__main__":
    main()
