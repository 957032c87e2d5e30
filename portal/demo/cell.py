"""The demo's batch cell as engineered in the portal: its station, tags, classes, units and phases."""

from pathlib import Path

from portal.demo import STATION, Contribution
from runtime.core.values import TagType, Value
from runtime.equipment.handshakes import Handshake
from runtime.equipment.phases import DataType, Phase, PhaseTag
from runtime.equipment.plant import Plant, Unit, UnitClass
from runtime.equipment.stations import Station
from runtime.formats.base import Bundle
from runtime.opcua import demo_files
from runtime.simulation.plant.phase_logic import PhaseLogic
from runtime.simulation.plant.skid import Signal
from runtime.simulation.plant.skids.cell import DOSING, REACTORS, STORAGE, Equipment

CLASSES = (
    UnitClass(
        name="Reactor",
        description="A stirred vessel with a jacket. Number is its place on the dosing line.",
        attributes={"Volume": "l", "Number": ""},
    ),
    UnitClass(name="Dosing station", description="Weighs materials into the reactors."),
    UnitClass(name="Storage tank", description="Holds finished product.", attributes={"Volume": "l"}),
)
SHOWN = ("Level", "Temperature", "Speed", "Doses", "Total")


def station(port: int, folder: Path, name: str = STATION) -> Station:
    """Signed and encrypted, trusting the plant that keeps its files in `folder`."""
    certificate = demo_files.identity(folder).certificate
    return Station(name=name, address=f"opc.tcp://{demo_files.HOST}:{port}", trusted_certificate=certificate)


def plant() -> Plant:
    reactors = [
        unit_of(
            each,
            f"Reactor {each.number}",
            "Reactor",
            "Phases by PackML" if each.phases[0].profile == "packml" else "Phases by Phaseline's handshake",
            Volume=each.capacity_l,
            Number=each.number,
        )
        for each in REACTORS
    ]
    dosing = unit_of(DOSING, "Dosing station", "Dosing station", "Serves both reactors")
    tank = unit_of(
        STORAGE, "Storage tank", "Storage tank", "Feeds the filling line", Volume=STORAGE.capacity_l
    )
    return Plant(
        tags=tuple(tag for skid in (*REACTORS, DOSING, STORAGE) for tag in skid.tags(STATION)),
        unit_classes=CLASSES,
        units=(*reactors, dosing.model_copy(update={"shared": True}), tank),
    )


def contribution() -> Contribution:
    return Contribution(Bundle([], plant()))


def unit_of(
    skid: Equipment, name: str, unit_class: str | None, description: str, **attributes: Value
) -> Unit:
    return Unit(
        name=name,
        description=description,
        unit_class=unit_class,
        attributes=attributes,
        aliases={each.name: f"{skid.name}.{each.name}" for each in skid.signals() if each.name in SHOWN},
        phases=tuple(_phase(f"{skid.name}.{logic.name}", logic) for logic in skid.phases),
    )


def _phase(prefix: str, logic: PhaseLogic) -> Phase:
    def common(signal: Signal) -> dict[str, object]:
        kind: DataType = "duration" if signal.unit == "s" else "numeric"
        return {
            "name": signal.name,
            "description": signal.description,
            "type": "string" if signal.type is TagType.STRING else kind,
            "tag": f"{prefix}.{signal.name}",
            "unit": signal.unit,
        }

    parameters = [
        common(each) | {"value": each.initial, "minimum": each.minimum, "maximum": each.maximum}
        for each in logic.parameters
    ]
    reports = [
        common(each)
        | {"kind": "return", "actual_of": logic.actuals.get(each.name), "lot_of": logic.lots.get(each.name)}
        for each in logic.reports
    ]
    return Phase(
        name=logic.name,
        description=logic.description,
        tags=tuple(map(PhaseTag.model_validate, parameters + reports)),
        handshake=Handshake(
            profile=logic.profile,
            signals={role: f"{prefix}.{each.name}" for role, each in logic.roles.items()},
        ),
    )
