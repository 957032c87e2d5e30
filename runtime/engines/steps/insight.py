"""What a sequencer shows of itself: its live view and what it waits for."""

from runtime.core.values import Json, Value
from runtime.engines.protocol import Criterion, Read, Wait
from runtime.engines.steps.conditions import TRIGGER_WORDS, describe
from runtime.engines.steps.model import Flag
from runtime.engines.steps.sequencer import END, Sequencer
from runtime.engines.steps.states import EVALUATING, RESTING, State
from runtime.engines.steps.watch import Watch, trigger_fault


def published_value(sequencer: Sequencer, state: State, attribute: str) -> Value:
    values: dict[str, Value] = {
        "ExecutionState": state.number,
        "CurrentStepNum": sequencer.at.step + 1,
        "CurrentStepName": sequencer.step.name,
    }
    return values.get(attribute, attribute in sequencer.at.faults)


def until_ms(sequencer: Sequencer, watch: Watch) -> int | None:
    """When the timer runs out, on the scan's clock; None while it stands."""
    at = sequencer.at
    if at.state not in EVALUATING or at.pending is not None:
        return None
    if watch.cyclic:
        # Rounded, so that jitter between the two clocks does not look like a change.
        return watch.instant_after(at.last_wall_ms) + round(at.last_ms - at.last_wall_ms, -2)
    return at.last_ms + watch.remaining_ms if watch.counting and watch.remaining_ms else None


def _criterion(sequencer: Sequencer, alias: str, text: str, read: Read) -> Criterion:
    reading, tag = read(alias), sequencer.spec.tag(alias)
    return Criterion(
        text=text,
        name=alias,
        tag=tag.name if tag else None,
        value=reading.value,
        quality=reading.quality,
        unit=tag.unit if tag else "",
    )


def waits_for_values(sequencer: Sequencer, aliases: list[str], read: Read) -> Wait:
    criteria = tuple(_criterion(sequencer, alias, f"{alias} has a value", read) for alias in aliases[:20])
    name = sequencer.step.name
    return Wait(element=name, step=name, reason="Waiting for a first value of each alias", criteria=criteria)


def explain(sequencer: Sequencer, read: Read) -> list[Wait]:
    at, name = sequencer.at, sequencer.step.name
    reason = at.faults.get(Flag.HALTED) or {
        State.HELD: "Held: waiting for Resume",
        State.READY: "The condition is met: waiting for Confirm",
    }.get(sequencer.state)
    if reason:
        return [Wait(element=name, step=name, reason=reason, operator=True)]
    if at.state not in EVALUATING or at.pending is not None:
        return []
    waits = []
    for watch, verb in zip(sequencer.watches, ("Goes on", f"Jumps to {sequencer.step.jump_to}"), strict=True):
        if watch.test not in "01":
            reason = f"{verb} {describe(watch.condition)}"
            criteria = _unmet(sequencer, watch, read)
            until = until_ms(sequencer, watch)
            waits.append(Wait(element=name, step=name, reason=reason, criteria=criteria, until_ms=until))
    if not waits and sequencer.step.condition.code == sequencer.step.jump.code == "000":
        return [Wait(element=name, step=name, reason="Only Advance or GoTo leaves this step", operator=True)]
    return waits


def _unmet(sequencer: Sequencer, watch: Watch, read: Read) -> tuple[Criterion, ...]:
    if watch.alias is None or (watch.join + watch.timer == "DS" and watch.memory.started):
        return ()
    reading = read(watch.alias)
    if watch.test in "TF" and not trigger_fault(reading) and bool(reading.value) == (watch.test == "T"):
        return ()
    return (_criterion(sequencer, watch.alias, f"{watch.alias} {TRIGGER_WORDS[watch.test]}", read),)


def view(sequencer: Sequencer, state: State) -> Json:
    at = sequencer.at
    live = state not in RESTING and state is not State.INITIALIZING

    def condition(watch: Watch) -> Json:
        until = until_ms(sequencer, watch) if live else None
        return {
            "true": live and watch.memory.true,
            "until_ms": until,
            "remaining_ms": watch.remaining_ms if live and watch.timed and until is None else None,
            "tag": sequencer.spec.bindings.get(watch.alias or ""),
        }

    pending = None if at.pending is None else "" if at.pending == END else at.pending + 1
    return {
        "step": {"number": at.step + 1, "entered": at.entered_wall_ms if live else None, "pending": pending},
        "condition": condition(sequencer.watches[0]),
        "jump": condition(sequencer.watches[1]),
        "written": list(at.written),
        "faults": {str(flag): text for flag, text in at.faults.items()},
    }
