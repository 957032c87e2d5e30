"""What a unit shows of itself: its live view and what it waits for."""

from runtime.core.values import Json
from runtime.engines.protocol import Criterion, Read, Wait
from runtime.engines.unit.model import Action, Module, Parameter
from runtime.engines.unit.model import ParameterType as Type
from runtime.engines.unit.orders import Orders
from runtime.engines.unit.runner import Runner
from runtime.engines.unit.states import State
from runtime.engines.unit.visit import DOWNWARD, FOLLOWERS, Visit

STANDING = {
    State.WAIT_FOR_BATCH_ID: "Waiting for a batch ID",
    State.HELD: "Held: waiting for Resume",
    State.BATCH_ID_ERROR: "No batch ID came: waiting for Reset",
    State.SEQUENCE_ERROR: "An unknown sequence was started: waiting for Reset",
    State.NOT_ENABLED: "The plant has not enabled the unit",
}


def _goal(parameter: Parameter, setpoint: float) -> str:
    if parameter.type is Type.SEQUENCE:
        return f"{parameter.successor} runs with this batch ID"
    if parameter.type in DOWNWARD:
        return f"{parameter.name} has run down to 0"
    relation = {Type.HYSTERESIS: f"is within {parameter.hysteresis:g} of", Type.AT_MOST: "is at most"}
    words = relation.get(parameter.type, "is at least")
    return f"{parameter.name} {words} {setpoint:g} {parameter.unit}".strip()


def _criterion(
    runner: Runner, visit: Visit, port: Module | Parameter, action: Action, read: Read
) -> Criterion:
    either = " (or another OR check)" * action.any_of
    if isinstance(port, Module) or port.type is Type.FUNCTION_OFF:
        alias, text, unit = f"{port.name}.feedback", f"{port.name} reports {int(action.value)}", ""
    else:
        goal = _goal(port, visit.memory.setpoints.get(port.name, 0))
        alias, text, unit = f"{port.name}.input", goal if action.value else f"Not: {goal}", port.unit
        if port.type not in FOLLOWERS:
            return Criterion(
                text=text + either, name=port.name, value=visit.memory.actuals.get(port.name), unit=unit
            )
    reading = read(alias)
    tag = runner.spec.bindings.get(alias)
    return Criterion(
        text=text + either, name=port.name, tag=tag, value=reading.value, quality=reading.quality, unit=unit
    )


def explain(orders: Orders, read: Read) -> list[Wait]:
    runner, visit, state = orders.runner, orders.runner.visit, orders.state
    name = visit.step.name if visit else state.words

    def wait(reason: str, **more: object) -> Wait:
        return Wait.model_validate({"element": name if visit else "", "step": name, "reason": reason, **more})

    if orders.frozen:
        return [wait("Waiting for a steady connection to the plant")]
    if visit is None:
        operator = state not in (State.WAIT_FOR_BATCH_ID, State.NOT_ENABLED)
        return [wait(STANDING[state], operator=operator)] if state in STANDING else []
    memory, step, waits = visit.memory, visit.step, []
    if visit.requesting:
        waits.append(wait(step.request, operator=True, authored=True))
    if unmet := visit.unmet(read):
        criteria = [_criterion(runner, visit, port, action, read) for port, action in unmet]
        waits.append(wait("Waiting for its checks", criteria=criteria))
    if step.sync and not memory.synced:
        partners = "the plant" if runner.unit.signals.get("sync") else " and ".join(runner.unit.partners)
        waits.append(wait(f"Waiting for {partners} to reach sync point {step.sync}"))
    if not waits and memory.step_ms < visit.minimum_ms:
        waits.append(wait("Minimum step time", until_ms=memory.last_ms - memory.step_ms + visit.minimum_ms))
    if not waits and orders.control.single_step and state is State.RUNNING:
        waits.append(wait("The step is done: waiting for Continue", operator=True))
    return waits


def view(orders: Orders, read: Read) -> Json:
    runner, at, visit = orders.runner, orders.runner.at, orders.runner.visit
    held = at.saved["visit"] if at.saved and at.saved["state"] == State.RUNNING else None
    step = None
    if visit:
        memory = visit.memory
        step = {
            "position": memory.position + 1,
            "visit": memory.serial,
            "entered_ms": None if orders.frozen else memory.last_ms - memory.step_ms,
            "request": visit.step.request if visit.requesting else "",
            "unmet": [port.name for port, _ in visit.unmet(read)],
            "can_end": visit.can_end(read),
            "setpoints": dict(memory.setpoints),
        }
    return {
        "unit": {
            "state": int(orders.state),
            "sequence": runner.sequence_name,
            "route": runner.route,
            "batch": at.batch,
            "started_ms": at.started_ms if at.sequence else None,
            "held_at": held["position"] + 1 if held else None,
            "returns": dict(at.returns),
        },
        "step": step,
        "outputs": list(at.outputs),
        "actuals": dict(visit.memory.actuals) if visit else {},
        "changed": dict(at.changed),
    }
