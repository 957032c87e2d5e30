"""The demo's charts: a powder press that runs alone, and a weighing that is the logic of a recipe's phase."""

from portal.demo import STATION, Contribution, Deployment
from runtime.engines.batch import building
from runtime.engines.batch.model import PhaseStep, Recipe, Setting
from runtime.engines.chart.model import Association, Chart, Options, Section, Step, Transition, Variable
from runtime.equipment.phases import Logic, Phase, PhaseTag
from runtime.equipment.plant import Plant, Unit
from runtime.formats.base import Bundle
from runtime.simulation.plant.skids.press import Hopper, Press

# Name, title, output, what enables it, what ends the step, and that transition's title.
STROKES = (
    ("Insert", "Insert material", "Lamp", "DieIsUp AND MouldIsUp", "Start", "Filled"),
    ("LowerDie", "Lower die", "DieDown", "GuardClosed AND MouldIsUp", "DieIsDown", "Die is down"),
    ("RaiseDie", "Raise die", "DieUp", "GuardClosed", "DieIsUp AND NOT DieIsDown", "Die is up"),
    ("LowerMould", "Lower mould", "MouldDown", "GuardClosed AND DieIsUp", "MouldIsDown", "Mould is down"),
    ("Remove", "Remove pellet", "Eject", "MouldIsDown", "TRUE", "Pellet is out"),
    ("RaiseMould", "Raise mould", "MouldUp", "GuardClosed", "MouldIsUp", "Mould is up"),
)


def contribution() -> Contribution:
    weigh = Phase(
        name="Weigh",
        description="Weighs powder in, coarsely and then finely, and drops it.",
        logic=Logic(kind="chart", name="Weigh powder"),
        tags=(
            PhaseTag(name="Amount", value=10, unit="kg", minimum=3, maximum=40),
            PhaseTag(name="Weighed", kind="return", unit="kg", actual_of="Amount"),
        ),
    )
    units = (
        Unit(name="Press", description="Powder press"),
        Unit(name="Hopper", description="Weigh hopper", phases=(weigh,)),
    )
    plant = Plant(tags=(*Press().tags(STATION), *Hopper().tags(STATION)), units=units)
    bundle = Bundle([_press(), _weighing(), _recipe()], plant)
    return Contribution(bundle, (Deployment("Powder press", "Press"),))


def _press() -> Chart:
    outputs = {output for _, _, output, *_ in STROKES}
    variables = tuple(
        Variable(
            name=each.name,
            section="output" if each.name in outputs else "input",
            tag=f"Press.{each.name}",
            comment=each.description,
        )
        for each in Press().signals()
        if each.type == "BOOL" and "." not in each.name
    )
    steps = tuple(
        Step(
            id=name,
            name=name,
            title=title,
            kind="permanent" if number > 1 else "initial",
            interlock="EStopOk",
            body=f"{output} := (AutoEn AND {enable})\n  OR (ManEn AND Hand{number} AND EStopOk);",
            waiting_time="T#3s" if name == "Remove" else "",
            monitoring_time="" if name in ("Insert", "Remove") else "T#5s",
        )
        for number, (name, title, output, enable, _, _) in enumerate(STROKES, 1)
    )
    transitions = tuple(
        Transition(
            id=f"T{number}",
            title=title,
            sources=(name,),
            targets=tuple(each.id for each in steps[number : number + 1]),
            condition=condition,
        )
        for number, (name, _, _, _, condition, title) in enumerate(STROKES, 1)
    )
    return Chart(
        name="Powder press",
        description="Presses powder into pellets, one after another.",
        variables=variables,
        steps=steps,
        transitions=transitions,
        options=Options(synchronisation="signals"),
    )


def _weighing() -> Chart:
    def linked(name: str, section: Section, tag: str, type_: str = "BOOL") -> Variable:
        return Variable(name=name, type=type_, section=section, tag=f"Hopper.{tag}")

    def driving(name: str, title: str, output: str, limit: str) -> Step:
        return Step(
            id=name, name=name, title=title, actions=(Association(action=output),), monitoring_time=limit
        )

    steps = (
        Step(id="Check", name="Check", title="Check the hopper", kind="initial"),
        driving("FeedCoarse", "Feed coarsely", "Coarse", "T#20s"),
        driving("FeedFine", "Feed finely", "Fine", "T#20s"),
        Step(
            id="Settle",
            name="Settle",
            title="Let the scale settle",
            kind="selective",
            waiting_time="T#1s",
            body="Weighed := Weight;",
        ),
        driving("Drop", "Drop the powder", "Open", "T#15s"),
        Step(id="Close", name="Close", title="Close the flap", monitoring_time="T#5s"),
    )
    conditions = (
        "IsClosed",
        "Weight >= Amount - 2.5",
        "Weight >= Amount - 0.1",
        "TRUE",
        "Weight < 0.05",
        "IsClosed",
    )
    return Chart(
        name="Weigh powder",
        description="The logic of the hopper's phase Weigh.",
        variables=(
            Variable(name="Amount", type="REAL", comment="From the recipe, in kg"),
            Variable(name="Weighed", type="REAL", comment="For the batch record, in kg"),
            linked("Weight", "input", "Weight", "REAL"),
            linked("IsClosed", "input", "Outlet.IsClosed"),
            linked("Coarse", "output", "Coarse"),
            linked("Fine", "output", "Fine"),
            linked("Open", "output", "Outlet.Open"),
        ),
        steps=steps,
        transitions=tuple(
            Transition(
                id=f"T{n}",
                sources=(step.id,),
                targets=tuple(s.id for s in steps[n : n + 1]),
                condition=condition,
            )
            for n, (step, condition) in enumerate(zip(steps, conditions, strict=True), 1)
        ),
    )


def _recipe() -> Recipe:
    weigh = PhaseStep(
        id="weigh", name="Weigh", phase="Weigh", settings={"Amount": Setting(value=8, changeable=True)}
    )
    return Recipe(
        name="Powder charge",
        description="Weighs one charge of powder. A chart carries the phase out.",
        unit="Hopper",
        body=building.chart(weigh),
    )
