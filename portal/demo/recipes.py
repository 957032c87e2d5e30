"""The demo's recipes and formulas, for the units of `portal.demo.cell`."""

from typing import Any

from portal.demo import Contribution
from runtime.core.values import Value
from runtime.engines.batch.building import Either, Loop, Parallel, chart
from runtime.engines.batch.model import (
    Addition,
    Block,
    Cell,
    Demand,
    Formula,
    FormulaItem,
    Instruction,
    Matrix,
    Parameter,
    PhaseStep,
    Procedure,
    Prompt,
    Recipe,
    Report,
    Row,
    Setting,
    Timer,
    Transition,
    UnitNeed,
)
from runtime.formats.base import Bundle

REACTOR = UnitNeed(name="Reactor", unit_class="Reactor", demands=(Demand(attribute="Volume", minimum=500),))


def contribution() -> Contribution:
    formulas = [
        _formula("Cherry syrup", "Cherry concentrate", water=200, sugar=45, flavour=12, temperature=50),
        _formula("Lemon syrup", "Lemon concentrate", water=220, sugar=30, flavour=18, temperature=42),
    ]
    documents = [_quick_rinse(), _heat_and_stir(), _syrup(), *formulas, _buffer(), _clean_in_place()]
    return Contribution(Bundle(documents))


def _step(name: str, phase: str = "", unit: str = "", **settings: Setting) -> PhaseStep:
    key = name.lower().replace(" ", "-")
    return PhaseStep(id=key, name=name, unit=unit, phase=phase or name, settings=settings)


def _value(value: Value) -> Setting:
    return Setting(value=value, changeable=True)


def _from(expression: str) -> Setting:
    return Setting(expression=expression)


def _number(name: str, value: float, unit: str, low: float, high: float, **more: Any) -> Parameter:
    return Parameter(name=name, value=value, unit=unit, minimum=low, maximum=high, **more)


def _quick_rinse() -> Recipe:
    return Recipe(
        name="Quick rinse",
        description="Rinses the first free reactor with warm water.",
        unit=REACTOR.name,
        units=(REACTOR,),
        body=chart(
            _step("Empty", "Drain"),
            _step("Fill", Amount=_value(150)),
            Parallel([[_step("Heat", Temperature=_value(45))], [_step("Stir", Duration=_value(8))]]),
            _step("Drain"),
        ),
    )


def _heat_and_stir() -> Recipe:
    parameters = (_number("Target", 50, "°C", 20, 90), _number("Soak", 2, "s", 0, 3600, type="duration"))
    return Recipe(
        name="Heat and stir",
        description="Brings a reactor to temperature while stirring.",
        level="operation",
        unit=REACTOR.name,
        units=(REACTOR,),
        body=chart(
            Parallel([[_step("Heat", Temperature=_from("Target"))], [_step("Stir", Duration=_from("Soak"))]]),
            parameters=parameters,
            reports=(Report(name="Reached", expression="Heat.Reached", unit="°C"),),
        ),
    )


def _dose(name: str, amount: str) -> PhaseStep:
    settings = {
        "Material": _from(f"{amount}Name"),
        "Amount": _from(amount),
        "Destination": _from("Reactor.Number"),
    }
    return _step(name, "Dose", "Dosing station", **settings)


def _syrup() -> Recipe:
    charge = Block(
        id="charge",
        name="Charge",
        body=chart(
            _step("Fill", Amount=_from("Water")),
            _dose("Dose sugar", "Sugar"),
            _dose("Dose flavour", "Flavour"),
            reports=(Report(name="Solids", expression="Dose_sugar.Dosed + Dose_flavour.Dosed", unit="kg"),),
        ),
    )
    dissolve = Block(
        id="dissolve",
        name="Dissolve",
        template="Heat and stir",
        body=Procedure(),
        settings={"Target": _from("Temperature")},
    )
    cooling = Either(
        [
            [
                Transition(id="hot", name="Hot", condition="Dissolve.Reached > 45"),
                _step("Cool", Temperature=_value(45)),
            ],
            [Transition(id="warm", name="Warm enough", condition="Dissolve.Reached <= 45")],
        ]
    )
    make = Block(
        id="make",
        name="Make syrup",
        level="unit-procedure",
        unit=REACTOR.name,
        body=chart(
            charge,
            dissolve,
            cooling,
            _step("Transfer"),
            reports=(
                Report(name="Solids", expression="Charge.Solids", unit="kg"),
                Report(name="Yield", expression="Transfer.Volume", unit="l"),
            ),
        ),
    )
    parameters = (
        _number("Water", 200, "l", 50, 450, material="Water"),
        _number("Sugar", 40, "kg", 0, 110, material="Sugar"),
        Parameter(
            name="SugarName", type="string", value="Sugar", description="As the dosing station knows it"
        ),
        _number("Flavour", 10, "kg", 0, 40, material="Flavour"),
        Parameter(
            name="FlavourName", type="string", value="Flavour", description="As the dosing station knows it"
        ),
        _number("Temperature", 50, "°C", 30, 80, changeable=True, reason_required=True),
    )
    reports = (
        Report(name="Solids", expression="Make_syrup.Solids", unit="kg"),
        Report(name="Yield", expression="Make_syrup.Yield", unit="l"),
    )
    return Recipe(
        name="Syrup",
        description="Dissolves sugar and flavour in water, and transfers the syrup to storage.",
        units=(REACTOR,),
        body=chart(make, parameters=parameters, reports=reports),
    )


def _formula(
    name: str, concentrate: str, water: float, sugar: float, flavour: float, temperature: float
) -> Formula:
    return Formula(
        name=name,
        recipe="Syrup",
        product=name,
        size=250,
        size_unit="l",
        minimum_size=100,
        maximum_size=500,
        items=(
            FormulaItem(parameter="Water", material="Water", value=water, unit="l", scaling="linear"),
            FormulaItem(parameter="Sugar", material="Sugar", value=sugar, unit="kg", scaling="linear"),
            FormulaItem(
                parameter="Flavour", material=concentrate, value=flavour, unit="kg", scaling="linear"
            ),
            FormulaItem(parameter="FlavourName", value=concentrate),
            FormulaItem(parameter="Temperature", value=temperature, unit="°C"),
        ),
    )


def _buffer() -> Recipe:
    adjust = Loop(
        [
            Addition(
                id="acid",
                name="Add acid",
                material="Citric acid",
                amount=_value(0.5),
                unit="kg",
                tolerance_percent=10,
            ),
            _step("Stir", Duration=_value(3)),
            Prompt(id="sample", name="Sample", text="Take a sample and enter its pH.", minimum=0, maximum=14),
        ],
        leave=Transition(id="in-range", name="In range", condition="Sample.Value <= 4.5"),
        again=Transition(id="too-high", name="Too high", condition="Sample.Value > 4.5"),
    )
    prepare = Block(
        id="prepare",
        name="Prepare buffer",
        level="unit-procedure",
        unit=REACTOR.name,
        body=chart(
            Instruction(id="manway", name="Check manway", text="Check that the manway is closed."),
            _step("Fill", Amount=_value(200)),
            adjust,
            Timer(id="settle", name="Settle", duration=_value(3)),
            _step("Drain"),
        ),
    )
    return Recipe(
        name="Citrate buffer",
        description="An operator chooses the reactor, adds acid by hand and samples until the pH is right.",
        units=(REACTOR.model_copy(update={"choice": "operator"}),),
        body=chart(prepare),
    )


def _clean_in_place() -> Recipe:
    def row(number: int, name: str, **cells: dict[str, Setting]) -> Row:
        return Row(
            id=f"r{number}", name=name, cells={key: Cell(settings=each) for key, each in cells.items()}
        )

    rows = (
        row(1, "Charge hot wash", fill={"Amount": _value(250)}),
        row(
            2,
            "Hot wash",
            heat={"Temperature": _value(70)},
            stir={"Duration": _value(5), "Speed": _value(250)},
        ),
        row(3, "Drain the wash", drain={}),
        row(4, "Charge cold rinse", fill={"Amount": _value(150)}),
        row(5, "Cold rinse", stir={"Duration": _value(2)}),
        row(6, "Drain the rinse", drain={}),
    )
    matrix = Matrix(columns=tuple(_step(name) for name in ("Fill", "Heat", "Stir", "Drain")), rows=rows)
    return Recipe(
        name="Clean in place",
        description="A hot wash and a cold rinse, written as a matrix.",
        unit=REACTOR.name,
        units=(REACTOR,),
        body=Procedure(matrix=matrix),
    )
