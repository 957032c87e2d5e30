"""Small programs on a simulated controller."""

from runtime.controller.program.kind import KIND
from runtime.controller.program.model import Connection, Program, Settings, Task
from runtime.engines.kinds import Context
from runtime.equipment.plant import Plant
from runtime.equipment.tags import Tag
from runtime.simulation.runner import START_MS, Simulation

TAGS = (
    Tag(name="Level", type="INT", station="PLC", initial=42),
    Tag(name="Switch", type="BOOL", station="PLC"),
    Tag(name="Valve", type="INT", station="PLC", safe=5, maximum=100),
    Tag(name="Lamp", type="BOOL", station="PLC", hold_when_stopped=True),
    Tag(name="Beat", type="INT", station="PLC"),
)
CONTEXT = Context(Plant(tags=TAGS))
GLOBALS = "Level, Valve, a, b, n, m : INT; Switch, Lamp, go : BOOL; trace : STRING; t : TIME;"


def program(bodies, declarations="", io=(), tasks=None, partitions=None, **settings):
    """`bodies` maps tasks to statements; `tasks` to further settings."""
    units = [f"PROGRAM P_{task} {body} END_PROGRAM" for task, body in bodies.items() if body]
    directions = {"Valve": "output", "Lamp": "output", "Beat": "heartbeat"}
    return Program(
        name="Test",
        source="\n".join([f"VAR_GLOBAL {GLOBALS} END_VAR {declarations}", *units]),
        tasks=[
            Task(name=task, programs=[f"P_{task}"] if body else [], **(tasks or {}).get(task, {}))
            for task, body in bodies.items()
        ],
        connections=[
            Connection(
                variable="" if name == "Beat" else name,
                tag=name,
                direction=directions.get(name, "input"),
                partition=(partitions or {}).get(name, 0),
            )
            for name in io
        ],
        settings=Settings(**settings),
    )


class Bench(Simulation):
    """Scan 1 is at 0 ms. The execution monitor is off."""

    def __init__(self, bodies, *more, cycle_ms=10, **options):
        document = program(bodies, *more, **options)
        assert not [each for each in KIND.validate(document, CONTEXT) if each.severity == "error"]
        super().__init__(document, CONTEXT, cycle_ms=cycle_ms)
        self.entries, self.writes = [], []
        self.command("Tune", maximum_load=100)

    def step(self):
        report = super().step()
        self.entries += [each for each in report.events if each.action.startswith("controller.")]
        self.writes += report.writes
        return report

    def until(self, ms):
        return self.scan((START_MS + ms - self.now_ms) // self.cycle_ms)

    def give(self, name, **args):
        """The reason for its refusal, or None."""
        self.command(name, **args)
        return next(iter(self.scan().reasons), None)

    def download(self, document, **options):
        spec = self.run.spec.to_json() | {"document": document.to_json(), "options": options}
        return self.give("Update", spec=spec)

    def station(self, quality):
        for name in self.run.spec.bindings:
            self.quality(name, quality)

    def times(self, action):
        return [
            each.data["clock"] - START_MS for each in self.entries if each.action == f"controller.{action}"
        ]

    def __getitem__(self, name):
        return self.values()[name]
