"""Whether a phase, as engineered, can run."""

from collections import Counter
from collections.abc import Iterator

from runtime import st
from runtime.core.findings import Finding, error, errors, warning
from runtime.core.values import TagType
from runtime.engines.batch.equipment import Slot, engineered_slot, linked, to_tag, wire
from runtime.engines.batch.names import phase_condition
from runtime.engines.kinds import Context, kind_named
from runtime.equipment.handshakes import WRITTEN_SIGNALS
from runtime.equipment.phases import Phase, PhaseTag, Reaction
from runtime.equipment.plant import Plant, Unit
from runtime.equipment.tags import Tag

Fault = tuple[str, str, str]  # Code, place in the phase, message.


def check_phase(phase: Phase, unit: Unit, context: Context) -> list[Finding]:
    """The document that carries the phase out, if any, must be in `context`."""
    plant = context.plant
    where = f"phase {phase.name} of {unit.name}"
    faults = [
        *_tags(phase, plant),
        *_conditions(phase, plant),
        *_reactions(phase, plant),
        *_strategies(phase, plant),
        *_handshake(phase, plant),
        *_logic(phase, unit, context),
    ]
    findings = [error(code, f"{where}, {place}", message) for code, place, message in faults]
    if phase.handshake and phase.handshake.rules.unverified:
        findings.append(
            warning("unverified-profile", f"{where}, handshake", phase.handshake.rules.unverified)
        )
    return findings


def suits(kind: str, tag: Tag) -> bool:
    if tag.type is TagType.ANY:
        return True
    if kind in ("numeric", "duration"):
        return tag.type.numeric
    return tag.type is (TagType.BOOL if kind == "binary" else TagType.STRING)


def refusal(slot: Slot, value: object) -> str | None:
    try:
        slot.accept(value)
    except ValueError as fault:
        text = str(fault)
        return f"{text[:1].upper()}{text[1:]}."
    return None


def limit_faults(slot: Slot) -> Iterator[str]:
    if slot.minimum is not None and slot.maximum is not None and slot.minimum > slot.maximum:
        yield "Its minimum is above its maximum."
    for tag in slot.tags if slot.type in ("numeric", "duration") else ():
        for limit in (slot.minimum, slot.maximum):
            value = None if limit is None else float(to_tag(limit, slot.type, tag))
            if value is not None and not (
                (tag.minimum is None or value >= tag.minimum)
                and (tag.maximum is None or value <= tag.maximum)
            ):
                yield f"Its limit {limit:g} lies outside those of {tag.name}."


def _tags(phase: Phase, plant: Plant) -> Iterator[Fault]:
    for name, count in Counter(tag.name.casefold() for tag in phase.tags).items():
        if count > 1:
            yield "duplicate-name", f"tag {name}", "Two tags have this name."
    for (name, kind), count in Counter((tag.tag or "", tag.kind) for tag in phase.tags).items():
        if count > 1 and name and kind != "return":
            yield "shared-variable", "tags", f"Two {kind} tags write {name}."
    for tag in phase.tags:
        yield from ((code, f"tag {tag.name}", message) for code, message in _tag(tag, phase, plant))


def _tag(tag: PhaseTag, phase: Phase, plant: Plant) -> Iterator[tuple[str, str]]:
    variable = plant.tag_named.get(tag.tag or "")
    for name in (tag.minimum_tag, tag.maximum_tag):
        if name and not (name in plant.tag_named and suits("numeric", plant.tag_named[name])):
            yield "no-variable", f"There is no numeric tag {name} for its limit."
    for name in (tag.actual_of, tag.lot_of):
        if name and (name not in phase.tag_named or phase.tag_named[name].kind == "return"):
            yield "unknown-tag", f"It reports on {name}, which is no command tag of the phase."
    if variable is None and (tag.tag or not phase.logic):
        yield "no-variable", f"There is no tag {tag.tag}." if tag.tag else "It is bound to no plant tag."
    elif variable and not suits(tag.type, variable):
        yield "variable-type", f"It is {tag.type}, but {variable.name} is a {variable.type}."
    elif variable and tag.kind != "return" and not variable.writable:
        yield "read-only", f"It is written, but {variable.name} is read-only."
    elif tag.kind != "return":
        slot = engineered_slot(tag, plant, {})
        yield from (("limits", message) for message in limit_faults(slot))
        if tag.value is not None and (refused := refusal(slot, tag.value)):
            yield "value", refused


def _conditions(phase: Phase, plant: Plant) -> Iterator[Fault]:
    if len({tag.name.casefold() for tag in phase.tags}) < len(phase.tags):
        return
    for name, text in phase.conditions:
        try:
            if text.strip():
                phase_condition(text, phase, plant)
        except st.StError as fault:
            yield "condition", f"{name} condition, column {fault.column}", fault.cause


def _reactions(phase: Phase, plant: Plant) -> Iterator[Fault]:
    for event in dict.fromkeys(reaction.event for reaction in phase.reactions):
        ranked = sorted(
            (each for each in phase.reactions if each.event == event), key=lambda each: each.priority
        )
        seen: set[str] = set()
        for rank, reaction in enumerate(ranked, 1):
            place = f"reaction {event}.{rank}"
            yield from (("reaction", place, message) for message in _reaction(reaction, phase, plant))
            for what in [
                word for word, given in (("mode", reaction.mode), ("command", reaction.command)) if given
            ]:
                if event == "shutdown":
                    yield "reaction", place, f"A reaction to shutdown cannot give a {what}."
                elif what in seen:
                    yield "reaction", place, f"Only one reaction to an event may give a {what}."
                seen.add(what)


def _reaction(reaction: Reaction, phase: Phase, plant: Plant) -> Iterator[str]:
    tags = phase.tag_named
    for name in (reaction.set_tag, reaction.copy_from, reaction.copy_to):
        if name and not (name in tags and tags[name].tag):
            yield f"The phase has no tag {name} that is bound to a plant tag."
            return
    for name in (reaction.set_tag, reaction.copy_to):
        variable = plant.tag_named.get(tags[name].tag or "") if name else None
        if variable and not variable.writable:
            yield f"{variable.name} is read-only."
            return
    if reaction.set_tag:
        slot = engineered_slot(tags[reaction.set_tag], plant, {})
        if refused := refusal(Slot(slot.name, slot.type, tags=slot.tags), reaction.set_value):
            yield f"{reaction.set_tag}: {refused}"
    if bool(reaction.copy_from) != bool(reaction.copy_to):
        yield "A copy needs a source and a destination."
    elif (
        reaction.copy_from
        and reaction.copy_to
        and tags[reaction.copy_from].type != tags[reaction.copy_to].type
    ):
        yield f"{reaction.copy_from} and {reaction.copy_to} differ in their data type."


def _strategies(phase: Phase, plant: Plant) -> Iterator[Fault]:
    if not phase.strategy_tag:
        return
    carrier = phase.tag_named.get(phase.strategy_tag)
    if carrier is None or carrier.kind == "return" or carrier.type != "numeric":
        yield "strategy", "strategies", f"The strategy tag {phase.strategy_tag} is no numeric command tag."
        return
    for label in (
        [each.name for each in phase.strategies],
        [f"number {each.number}" for each in phase.strategies],
    ):
        for name, count in Counter(label).items():
            if count > 1:
                yield "duplicate-name", f"strategy {name}", "It is there twice."
    for strategy in phase.strategies:
        place = f"strategy {strategy.name}"
        if refused := refusal(engineered_slot(carrier, plant, {}), strategy.number):
            yield "strategy", place, f"Its number: {refused}"
        for name, link in strategy.links.items():
            if name not in phase.tag_named or phase.tag_named[name].kind == "return":
                yield "strategy", place, f"It links {name}, which is no command tag of the phase."
                continue
            slot = linked(engineered_slot(phase.tag_named[name], plant, {}), link)
            refused = refusal(slot, slot.value) if link.value is not None else None
            yield from (
                ("strategy", place, f"{name}: {text}") for text in (*limit_faults(slot), refused) if text
            )


def _handshake(phase: Phase, plant: Plant) -> Iterator[Fault]:
    if phase.handshake is None:
        return
    signals = phase.handshake.signals
    needed = {*phase.handshake.rules.required_signals, *(("watchdog",) if "watchdog_echo" in signals else ())}
    for signal in sorted(needed - signals.keys()):
        yield "handshake", "handshake", f"The signal {signal} is bound to no plant tag."
    for name, count in Counter(signals.values()).items():
        if count > 1 and name != signals.get("state"):
            yield "handshake", "handshake", f"Two signals are bound to {name}."
    for signal, name in signals.items():
        tag = plant.tag_named.get(name)
        if tag is None:
            yield "no-variable", f"signal {signal}", f"There is no tag {name}."
        elif signal in WRITTEN_SIGNALS and not tag.writable:
            yield "read-only", f"signal {signal}", f"It is written, but {name} is read-only."
        elif not suits("numeric", tag) and not (
            signal in ("trigger", "paused", "owner") and suits("binary", tag)
        ):
            yield "variable-type", f"signal {signal}", f"It is a number, but {name} is a {tag.type}."


def _logic(phase: Phase, unit: Unit, context: Context) -> Iterator[Fault]:
    if phase.logic is None:
        return
    if phase.handshake:
        yield "two-carriers", "logic", "A phase is carried out by a handshake or by a document, not by both."
    for alias, name in phase.logic.aliases.items():
        if name not in phase.tag_named:
            yield "logic", "logic", f"Alias {alias} is mapped to {name}, which is no tag of the phase."
    wiring = wire(phase, unit, context)
    yield from (("logic", "logic", fault) for fault in wiring.faults)
    if wiring.document:
        for finding in errors(kind_named(phase.logic.kind).validate(wiring.document, context))[:3]:
            yield "logic", f"{phase.logic.name}, {finding.where}", finding.message
