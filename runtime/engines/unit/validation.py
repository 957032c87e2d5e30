"""What keeps a matrix from being released."""

from collections import Counter
from collections.abc import Iterable, Iterator

from runtime.core.findings import Finding, error, warning
from runtime.engines.kinds import Context
from runtime.engines.unit import model
from runtime.engines.unit.model import ACTIONS, Action, Module, Parameter, Position, Step, UnitSequence
from runtime.engines.unit.model import ParameterType as Type

READS_INPUT = frozenset({Type.COUNT_UP, Type.COUNT_DOWN, Type.HYSTERESIS, Type.AT_LEAST, Type.AT_MOST})


def validate(unit: UnitSequence, context: Context) -> list[Finding]:
    ports = {port.name: port for port in unit.ports}
    steps = {step.name: step for step in unit.steps}
    findings = [*_limits(unit), *_identities(unit), *_parameters(unit, context)]
    for step in unit.steps:
        findings += _step(step, unit, ports, steps)
    findings += (
        error("empty-sequence", f"sequence {each.name}", "It has no steps.", f"sequence:{each.name}")
        for each in unit.sequences
        if not each.positions
    )
    for name, positions in unit.routes():
        findings += _route(name, positions, unit, steps, context)
    return list(dict.fromkeys(findings))


def _limits(unit: UnitSequence) -> Iterator[Finding]:
    for what, count, most in (
        ("ports", len(unit.ports), model.MAX_PORTS),
        ("parameters", len(unit.parameters), model.MAX_PARAMETERS),
        ("steps", len(unit.steps), model.MAX_STEPS),
    ):
        if count > most:
            yield error("limit", "unit", f"It has {count} {what}; the limit is {most}.")
    if not unit.sequences:
        yield error("no-sequence", "unit", "It has no sequence to run.")


def _numbered(table: str, what: str, rows: Iterable[tuple[str, int]], most: int) -> Iterator[Finding]:
    seen: dict[int, str] = {}
    for name, number in rows:
        where, element = f"{table} {name}", f"{table}:{name}/{what}"
        if not 1 <= number <= most:
            yield error("range", where, f"Its {what} is {number}, not from 1 to {most}.", element)
        elif number in seen:
            yield error("duplicate", where, f"{seen[number]} already has {what} {number}.", element)
        seen.setdefault(number, name)


def _identities(unit: UnitSequence) -> Iterator[Finding]:
    names = {
        "port": [port.name for port in unit.ports],
        "step": [step.name for step in unit.steps],
        "sequence": [name for name, _ in unit.routes()],
    }
    for table, taken in names.items():
        counts = Counter(name.casefold() for name in taken)
        for name in taken:
            where, element = f"{table} {name}".strip(), f"{table}:{name}"
            if not name or name != name.strip():
                yield error("name", where, "A name is needed, with no blank at either end.", element)
            elif counts[name.casefold()] > 1:
                yield error("duplicate", where, f"More than one {table} is called {name}.", element)
            elif table == "port" and name.casefold() == "unit":
                yield error("name", where, "This name stands for the unit's own signals.", element)
    yield from _numbered("port", "port", ((each.name, each.port) for each in unit.ports), model.MAX_PORTS)
    slots = ((each.name, each.slot) for each in unit.parameters)
    yield from _numbered("port", "slot", slots, model.MAX_PARAMETERS)
    yield from _numbered("step", "number", ((each.name, each.number) for each in unit.steps), 32_767)
    yield from _numbered("sequence", "number", ((each.name, each.number) for each in unit.sequences), 32_767)
    driven: dict[str, str] = {}
    for port in unit.ports:
        if port.output and driven.setdefault(port.output, port.name) != port.name:
            message = f"{driven[port.output]} drives {port.output} too."
            yield error("duplicate", f"port {port.name}", message, f"port:{port.name}/output")


def _parameters(unit: UnitSequence, context: Context) -> Iterator[Finding]:
    modules = {module.name for module in unit.modules}
    for each in unit.parameters:
        where, element = f"port {each.name}", f"port:{each.name}"
        if each.module and each.module not in modules:
            yield error("unknown", where, f"There is no module {each.module}.", f"{element}/module")
        if each.low is not None and each.high is not None and each.low > each.high:
            yield error("range", where, "The low limit is above the high limit.", f"{element}/low")
        if each.hysteresis < 0:
            yield error("range", where, "The hysteresis is negative.", f"{element}/hysteresis")
    if known := context.plant.unit_named:
        for name in {*unit.partners, *(each.successor for each in unit.parameters)} - {"", *known}:
            if not find_unit(context, name):
                yield warning("unknown-unit", "unit", f"There is no unit {name} to work with.")


def find_unit(context: Context, name: str) -> UnitSequence | None:
    units = (each for each in context.documents if isinstance(each, UnitSequence))
    return next((each for each in units if (each.unit or each.name) == name), None)


def _needed(port: Module | Parameter, action: Action) -> Iterator[str]:
    """The fields that must be filled in for `action`."""
    if isinstance(port, Module):
        yield from ["output"] * action.drive + ["feedback"] * action.check
    elif port.type in READS_INPUT and (action.check or not port.setpoint):
        yield "input"
    elif port.type is Type.FUNCTION_OFF and action.check:
        yield "feedback"
    elif port.type is Type.SEQUENCE:
        yield "successor"


def _step(
    step: Step, unit: UnitSequence, ports: dict[str, Module | Parameter], steps: dict[str, Step]
) -> Iterator[Finding]:
    where, element = f"step {step.name}", f"step:{step.name}"
    for name, code in step.commands.items():
        if name not in ports:
            yield error("unknown", where, f"It commands {name}, which is no module or parameter.", element)
            continue
        for field in _needed(ports[name], ACTIONS[code]):
            if not getattr(ports[name], field).strip():
                message = f"Its commands need its {field}, which is not bound."
                yield error("unbound", f"port {name}", message, f"port:{name}/{field}")
    if len(alternatives := [name for name, code in step.commands.items() if ACTIONS[code].any_of]) == 1:
        message = f"{alternatives[0]} is its only OR check, which acts as a plain one."
        yield warning("lone-or", where, message, f"{element}/commands/{alternatives[0]}")
    for event, destination in step.jumps.items():
        if destination not in steps:
            message = f"Event {event} leads to {destination}, which is no step."
            yield error("unknown", where, message, f"{element}/jumps/{event}")
        elif not unit.signals.get(f"event_{event.lower()}"):  # type: ignore[call-overload]
            message = f"Event {event} is bound to no tag, so this jump never happens."
            yield warning("unbound", where, message, f"{element}/jumps/{event}")
    if step.sync and not unit.partners and not unit.signals.get("sync"):
        message = "It waits for a sync number, but the unit has neither partners nor a sync tag."
        yield error("unbound", where, message, f"{element}/sync")


def needs_setpoint(parameter: Parameter, action: Action) -> bool:
    starts = action.drive and action.value
    if parameter.type is Type.FUNCTION_OFF:
        return starts and bool(parameter.setpoint)
    return starts or (action.check and parameter.type is not Type.SEQUENCE)


def _route(
    name: str, positions: tuple[Position, ...], unit: UnitSequence, steps: dict[str, Step], context: Context
) -> Iterator[Finding]:
    element = f"sequence:{name}"
    if len(positions) > model.MAX_POSITIONS:
        yield error(
            "limit", f"sequence {name}", f"It has more than {model.MAX_POSITIONS} positions.", element
        )
    if sum(len(position.setpoints) for position in positions) > model.MAX_SETPOINTS:
        yield error(
            "limit", f"sequence {name}", f"It has more than {model.MAX_SETPOINTS} setpoints.", element
        )
    parameters = {each.name: each for each in unit.parameters}
    for number, position in enumerate(positions, 1):
        where, here = f"sequence {name}, position {number} ({position.step})", f"{element}/{number}"
        if position.step not in steps:
            yield error("unknown", where, f"There is no step {position.step}.", here)
            continue
        for key, code in steps[position.step].commands.items():
            if (
                key in parameters
                and key not in position.setpoints
                and needs_setpoint(parameters[key], ACTIONS[code])
            ):
                yield error("missing-setpoint", where, f"{key} needs a setpoint.", f"{here}/{key}")
        for key, value in position.setpoints.items():
            if key not in parameters:
                yield error("unknown", where, f"There is no parameter {key} to take a setpoint.", here)
            elif refusal := parameters[key].refusal(value) or _unknown_sequence(
                parameters[key], value, context
            ):
                yield error("setpoint", where, refusal, f"{here}/{key}")


def _unknown_sequence(parameter: Parameter, number: float, context: Context) -> str | None:
    target = find_unit(context, parameter.successor) if parameter.type is Type.SEQUENCE else None
    if target and all(each.number != number for each in target.sequences):
        return f"{parameter.successor} has no sequence {number:g}."
    return None
