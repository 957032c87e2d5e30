"""Laying a plain matrix over a unit that already has its tags, jumps and sequences."""

from collections.abc import Sequence

from runtime.core.values import Json
from runtime.engines.unit.model import Port, Step, UnitSequence, name_key

STEP_FIELDS = ("minimum_s", "monitoring_s", "sync", "request")


def lay_over(unit: UnitSequence, plain: UnitSequence) -> UnitSequence:
    """The cells of `plain` replace ours, and its other rows and columns are added. Nothing is removed.

    Its setpoints go to the first sequence, which also gets the new steps at its end.
    """
    if not unit.ports:
        fields = ("modules", "parameters", "steps", "sequences")
        return unit.model_copy(update={field: getattr(plain, field) for field in fields})
    content = unit.to_json()
    ports = _matches(plain.ports, unit.ports)
    for key in ("modules", "parameters"):
        for port in plain.to_json()[key]:
            if port["name"] not in ports:
                ports[port["name"]] = port["name"]
                port["port"] = _free(content["modules"] + content["parameters"], "port")
                if key == "parameters":
                    port["slot"] = _free(content["parameters"], "slot")
                    port["module"] = ports.get(port["module"], "")
                content[key].append(port)
    covered = {ports[port.name] for port in plain.ports}
    steps, spelt = {step["name"]: step for step in content["steps"]}, _matches(plain.steps, unit.steps)
    positions = content["sequences"][0]["positions"] if content["sequences"] else []
    for step, planned in zip(plain.steps, plain.sequences[0].positions, strict=True):
        ours = steps.get(spelt.get(step.name))
        if ours is None:
            ours = {"name": step.name, "number": _free(content["steps"], "number"), "commands": {}}
            content["steps"].append(ours)
            positions.append({"step": step.name, "setpoints": {}})
        kept = {name: code for name, code in ours["commands"].items() if name not in covered}
        ours["commands"] = kept | {ports[name]: code for name, code in step.commands.items()}
        ours |= {field: getattr(step, field) for field in STEP_FIELDS if field in step.model_fields_set}
        # A step that recurs has other setpoints each time; the matrix shows those of its first position.
        if position := next((each for each in positions if each["step"] == ours["name"]), None):
            position["setpoints"] |= {ports[name]: value for name, value in planned.setpoints.items()}
    return UnitSequence.model_validate(content)


def _matches(theirs: Sequence[Port | Step], ours: Sequence[Port | Step]) -> dict[str, str]:
    """Our spelling of their names. A row that missed its valve would add a second one, bound elsewhere."""
    exact, alike = {each.name for each in ours}, {name_key(each.name): each.name for each in ours}
    return {
        name: name if name in exact else alike[name_key(name)]
        for name in (each.name for each in theirs)
        if name_key(name) in alike
    }


def _free(items: list[Json], key: str) -> int:
    taken = {item[key] for item in items}
    return next(number for number in range(1, len(taken) + 2) if number not in taken)
