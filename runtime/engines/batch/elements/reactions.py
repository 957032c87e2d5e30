"""Carrying out a phase's reactions to one of its events."""

from typing import TYPE_CHECKING

from runtime.core.values import Value
from runtime.engines.batch.equipment import from_tag, to_tag
from runtime.engines.batch.states import ENDING, State
from runtime.equipment.phases import TOGGLE, Reaction

if TYPE_CHECKING:
    from runtime.engines.batch.elements.phase import PhaseRun

# These come before `started` by their nature, so their reactions need no leave to run then.
EARLY = frozenset({"activated", "alloc_blocked", "alloc_timeout", "multiple", "value_missing"})


def react(step: "PhaseRun", event: str) -> None:
    reactions = [each for each in step.phase.reactions if each.event == event]
    for rank, reaction in enumerate(sorted(reactions, key=lambda each: each.priority), 1):
        if step.started or event in EARLY or reaction.before_start:
            _write(step, reaction)
            _announce(step, reaction, f"{event}.{rank}")


def _write(step: "PhaseRun", reaction: Reaction) -> None:
    if reaction.set_tag and reaction.set_value is not None:
        value = reaction.set_value
        if value == TOGGLE and step.phase.tag_named[reaction.set_tag].type == "binary":
            value = not _source(step, reaction.set_tag)
        _put(step, reaction.set_tag, value)
    if reaction.copy_from and reaction.copy_to:
        _put(step, reaction.copy_to, _source(step, reaction.copy_from))


def _source(step: "PhaseRun", name: str) -> Value:
    own = step.phase.tag_named[name]
    tag = step.batch.plant.tag_named[own.tag or ""]
    reading = step.checked(name)
    value = reading.value if reading.good else tag.substitute
    return from_tag(tag.type.zero if value is None else value, own.type, tag)


def _put(step: "PhaseRun", name: str, value: Value) -> None:
    own = step.phase.tag_named[name]
    tag = step.batch.plant.tag_named[own.tag or ""]
    try:
        fitted = tag.accept(to_tag(value, own.type, tag))
    except ValueError as fault:
        step.complain("reaction", f"A reaction could not write {tag.name}: {fault}.")
        return
    step.batch.io.write(tag.name, fitted)
    if step.state in ENDING or step.state in (State.HOLDING, State.HELD):
        step.batch.io.protect()
        step.debts.note(tag.name, fitted)
    else:
        step.debts.forget(tag.name)


def _announce(step: "PhaseRun", reaction: Reaction, name: str) -> None:
    if reaction.function:
        step.emit(
            "reaction.function",
            function=reaction.function,
            reaction=name,
            unit=step.unit,
            phase=step.phase.name,
        )
    if reaction.log:
        named = {"group": reaction.log_group, "event_class": reaction.log_class}
        step.emit(
            "reaction.logged",
            text=reaction.log,
            reaction=name,
            **{key: each for key, each in named.items() if each},
        )
    for command in filter(None, (reaction.mode, reaction.command)):
        # One of each sort is carried out per cycle: the last.
        sort = "mode" if command == reaction.mode else step.key if command.endswith("Phase") else "batch"
        order = {"sort": sort, "command": command, "serial": step.serial, "path": step.path, "reaction": name}
        step.batch.orders = [*(each for each in step.batch.orders if each["sort"] != sort), order]
