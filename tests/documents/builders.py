"""Small recipes, and the plant that they run on."""

from itertools import pairwise

from runtime.engines.batch.model import Connector, Link, PhaseStep, Procedure, Recipe, Setting
from runtime.equipment.phases import Phase, PhaseTag
from runtime.equipment.plant import Plant, Unit
from runtime.equipment.tags import Tag


def plant(*units):
    def phases(unit):
        amount = PhaseTag(name="Amount", tag=f"{unit}.Amount", value=10, unit="l", minimum=0, maximum=500)
        time = PhaseTag(name="Time", type="duration", tag=f"{unit}.Time", value=5, minimum=0, maximum=600)
        speed = PhaseTag(name="Speed", tag=f"{unit}.Speed", value=100, unit="rpm", minimum=0, maximum=600)
        return Phase(name="Fill", tags=(amount,)), Phase(name="Stir", tags=(speed, time))

    units = units or ("R1",)
    names = [f"{unit}.{name}" for unit in units for name in ("Amount", "Time", "Speed")]
    return Plant(
        tags=tuple(Tag(name=name, type="LREAL") for name in names),
        units=tuple(Unit(name=unit, phases=phases(unit)) for unit in units),
    )


def chain(*steps, **more):
    elements = (Connector(id="begin", type="begin"), *steps, Connector(id="end", type="end"))
    links = tuple(Link(source=one.id, target=other.id) for one, other in pairwise(elements))
    return Procedure(elements=elements, links=links, **more)


def fill(amount=40, id="fill", unit="R1"):
    return PhaseStep(
        id=id, name=id.title(), unit=unit, phase="Fill", settings={"Amount": Setting(value=amount)}
    )


def recipe(name="Syrup", amount=40, **more):
    return Recipe(name=name, body=chain(fill(amount)), **more)
