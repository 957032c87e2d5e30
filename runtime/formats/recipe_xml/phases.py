"""A `Phase` node, in both directions: as engineering defines it, and with what a recipe overrides."""

from collections.abc import Collection, Mapping
from typing import Any

from runtime.core.findings import BadInput
from runtime.core.values import TagType
from runtime.engines.batch import x01
from runtime.engines.batch.model import PhaseStep, Setting
from runtime.equipment.phases import Conditions, Durations, Phase, PhaseTag, Reaction, Strategy, StrategyLink
from runtime.equipment.plant import Plant
from runtime.equipment.tags import Tag
from runtime.formats.recipe_xml import codes
from runtime.formats.recipe_xml.codes import add_all, code_of, decoded, number, truth
from runtime.formats.recipes import xml
from runtime.formats.recipes.mapping import TAG_TYPES
from runtime.formats.text import Element

SET_VALUES = {
    "numeric": "SetValueNum",
    "string": "SetValueStr",
    "duration": "SetValueDuration",
    "binary": "SetValueBool",
}


def operands(condition: Element) -> dict[str, Element]:
    return {f"X{place:02}": each for place, each in enumerate(condition.iterfind("OperandTag"), 1)}


def expression(condition: Element, names: Mapping[str, str], binary: Collection[str]) -> str:
    """As ST. Raises BadInput for a formula that cannot be translated."""
    node = condition.find("Expression")
    if node is not None and node.get("Language") == "ST":
        return node.text or ""
    return x01.translate(xml.text(condition, "Expression"), names, binary)


def add_expression(parent: Element, tag: str, text: str) -> None:
    xml.add(xml.add(parent, tag), "Expression", text).set("Language", "ST")


def read(node: Element) -> tuple[Phase, list[Tag]]:
    """With the plant tags that it names."""
    tags = {each: _read_tag(each) for each in node.iterfind("Tag")}
    binary = {tag.name for tag in tags.values() if tag.type == "binary"}
    conditions = {}
    for name, tag_name in codes.CONDITIONS.items():
        if (condition := node.find(tag_name)) is not None:
            names = {key: xml.text(each, "TagAddressing") for key, each in operands(condition).items()}
            try:
                conditions[name] = expression(
                    condition, names, [key for key in names if names[key] in binary]
                )
            except BadInput as fault:
                place = {"where": f"{xml.line(condition)}, {tag_name}"}
                raise BadInput(*(each.model_copy(update=place) for each in fault.findings)) from None
    types = {tag.name: tag.type for tag in tags.values()}
    phase = Phase(
        name=xml.text(node, "PhaseName"),
        description=xml.text(node, "PhaseDescr"),
        tags=tuple(tags.values()),
        conditions=Conditions(**conditions),
        durations=Durations(**{name: number(node, tag) or 0 for name, (tag, _) in codes.DURATIONS.items()}),
        minimum_reason_required=truth(node, "ExplanationMinExecTimeNeeded"),
        reactions=tuple(map(_read_reaction, node.iterfind("Reaction"))),
        strategy_tag=xml.text(node, "CSTag") if truth(node, "CSActive") else None,
        strategies=tuple(_read_strategy(each, types) for each in node.iterfind("ControlStrategy")),
    )
    return phase, [_variable(each, tag) for each, tag in tags.items() if tag.tag]


def _read_tag(node: Element) -> PhaseTag:
    kind = decoded(node, "DataType", codes.DATA_TYPES, "2")
    return PhaseTag(
        name=xml.text(node, "TagName"),
        description=xml.text(node, "TagDescr"),
        kind=decoded(node, "TagType", codes.TAG_KINDS, "0"),
        type=kind,
        tag=xml.text(node, "Variable") or None,
        value=codes.value(node, "TagValue", kind),
        unit=xml.text(node, "MeasUnit"),
        minimum=number(node, "ValueMin"),
        maximum=number(node, "ValueMax"),
        changeable=truth(node, "EditableInRecipe", True),
        reason_required=truth(node, "ExplanationNeeded"),
    )


def _variable(node: Element, tag: PhaseTag) -> Tag:
    declared = xml.text(node, "VariableDataType").upper()
    return Tag(
        name=tag.tag or "",
        type=TagType(declared)
        if declared in TagType.__members__ and declared != "ANY"
        else TAG_TYPES[tag.type],
        minimum=number(node, "VariableMin"),
        maximum=number(node, "VariableMax"),
        max_length=codes.whole(node, "MaxStringLength") or None,
    )


def _read_reaction(node: Element) -> Reaction:
    given = (codes.value(node, tag, kind) for kind, tag in SET_VALUES.items())
    return Reaction(
        event=decoded(node, "EventType", codes.EVENTS),
        priority=codes.whole(node, "ReactionPrio", 1),
        description=xml.text(node, "ReactionDescr"),
        before_start=truth(node, "ExecuteBeforeStartEvent"),
        set_tag=xml.text(node, "SetTag") or None,
        set_value=next((each for each in given if each is not None), None),
        copy_from=xml.text(node, "SourceTag") or None,
        copy_to=xml.text(node, "DestinationTag") or None,
        function=xml.text(node, "Function") or None,
        log=xml.text(node, "CelMsg") if truth(node, "CelEnabled") else "",
        log_group=xml.text(node, "CelGroup"),
        log_class=xml.text(node, "CelClass"),
        mode=decoded(node, "ModeCommand", codes.MODES, "0"),
        command=decoded(node, "StateCommand", codes.COMMANDS, "0"),
    )


def _read_strategy(node: Element, types: Mapping[str, str]) -> Strategy:
    links = {
        (name := xml.text(each, "TagName")): StrategyLink(
            value=codes.value(
                each, "TagValue", decoded(each, "DataType", {**codes.DATA_TYPES, "?": types.get(name)}, "?")
            ),
            minimum=number(each, "ValueMin"),
            maximum=number(each, "ValueMax"),
            changeable=None if each.find("EditableInRecipe") is None else truth(each, "EditableInRecipe"),
        )
        for each in node.iterfind("CSTag")
    }
    name, description = xml.text(node, "CSName"), xml.text(node, "CSDescription")
    return Strategy(
        name=name, number=codes.whole(node, "ActiveCSNumber"), description=description, links=links
    )


def read_overrides(node: Element, holder: Element) -> dict[str, Any]:
    """The fields of a step or cell. `holder` is the chart object or cell around the phase."""
    settings = {}
    for tag in node.iterfind("Tag"):
        flags = codes.whole(tag, "RtLocalFlags") | codes.VALUE_SET * truth(tag, "TagModified")
        kind = decoded(tag, "DataType", codes.DATA_TYPES, "2")
        setting = Setting(
            value=codes.value(tag, "TagValue", kind) if flags & codes.VALUE_SET else None,
            expression=xml.text(tag, "TagExpression"),
            minimum=number(tag, "ValueMin") if flags & codes.MINIMUM_SET else None,
            maximum=number(tag, "ValueMax") if flags & codes.MAXIMUM_SET else None,
            changeable=truth(tag, "EditableInCr"),
        )
        if setting != Setting():
            settings[xml.text(tag, "TagName")] = setting
    flags = codes.whole(node, "RtLocalFlags")
    chosen = (
        "ConfiguredControlStrategy/CSName",
        "Phase/ConfiguredControlStrategy/CSName",
        "ControlStrategy/CSName",
    )
    return {
        "settings": settings,
        "durations": {
            name: number(node, tag) or 0 for name, (tag, flag) in codes.DURATIONS.items() if flags & flag
        },
        "strategy": next(filter(None, (xml.text(holder, each) for each in chosen)), None),
    }


def write(parent: Element, phase: Phase, plant: Plant) -> None:
    node = add_all(xml.add(parent, "Phase"), PhaseName=phase.name, PhaseDescr=phase.description)
    add_all(node, **{tag: getattr(phase.durations, name) for name, (tag, _) in codes.DURATIONS.items()})
    add_all(
        node,
        ExplanationMinExecTimeNeeded=phase.minimum_reason_required,
        CSActive=phase.strategy_tag is not None,
        CSTag=phase.strategy_tag,
    )
    for name, tag_name in codes.CONDITIONS.items():
        if text := getattr(phase.conditions, name):
            add_expression(node, tag_name, text)
    for tag in phase.tags:
        _write_tag(xml.add(node, "Tag"), tag, plant.tag_named.get(tag.tag or ""))
    for reaction in phase.reactions:
        _write_reaction(xml.add(node, "Reaction"), reaction, phase)
    for strategy in phase.strategies:
        holder = xml.add(node, "ControlStrategy")
        add_all(
            holder, CSName=strategy.name, CSDescription=strategy.description, ActiveCSNumber=strategy.number
        )
        for name, link in strategy.links.items():
            linked = _valued(xml.add(holder, "CSTag"), name, link.value, phase)
            add_all(linked, ValueMin=link.minimum, ValueMax=link.maximum, EditableInRecipe=link.changeable)


def _type_on(phase: Phase | None, name: str | None, given: Any) -> str:
    tag = phase.tag_named.get(name or "") if phase else None
    return codes.type_of(given, tag.type if tag else None)


def _valued(node: Element, name: str, given: Any, phase: Phase | None) -> Element:
    kind = _type_on(phase, name, given)
    add_all(node, TagName=name, DataType=code_of(kind, codes.DATA_TYPES))
    codes.add_value(node, "TagValue", given, kind)
    return node


def _write_tag(node: Element, tag: PhaseTag, variable: Tag | None) -> None:
    kind = codes.type_of(tag.value, tag.type)
    add_all(node, TagName=tag.name, TagDescr=tag.description, TagType=code_of(tag.kind, codes.TAG_KINDS))
    add_all(node, DataType=code_of(kind, codes.DATA_TYPES), Variable=tag.tag)
    if variable:
        add_all(node, VariableDataType=variable.type.value, MaxStringLength=variable.max_length)
        add_all(node, VariableMin=variable.minimum, VariableMax=variable.maximum)
    codes.add_value(node, "TagValue", tag.value, kind)
    add_all(node, ValueMin=tag.minimum, ValueMax=tag.maximum, MeasUnit=tag.unit)
    add_all(node, EditableInRecipe=tag.changeable, ExplanationNeeded=tag.reason_required)


def _write_reaction(node: Element, reaction: Reaction, phase: Phase) -> None:
    add_all(
        node,
        EventType=code_of(reaction.event, codes.EVENTS),
        ReactionDescr=reaction.description,
        ReactionPrio=reaction.priority,
        ModeCommand=code_of(reaction.mode, codes.MODES),
        StateCommand=code_of(reaction.command, codes.COMMANDS),
        Function=reaction.function,
        CelEnabled=bool(reaction.log),
        CelMsg=reaction.log,
        CelGroup=reaction.log_group,
        CelClass=reaction.log_class,
        SourceTag=reaction.copy_from,
        DestinationTag=reaction.copy_to,
        SetTag=reaction.set_tag,
        ExecuteBeforeStartEvent=reaction.before_start,
    )
    kind = _type_on(phase, reaction.set_tag, reaction.set_value)
    codes.add_value(node, SET_VALUES[kind], reaction.set_value, kind)


def write_overrides(holder: Element, step: PhaseStep, phase: Phase | None) -> None:
    """The phase itself stands once, under its unit."""
    node = add_all(xml.add(holder, "Phase"), PhaseName=step.phase or step.imported_phase)
    add_all(node, **{codes.DURATIONS[name][0]: seconds for name, seconds in step.durations.items()})
    flags = sum(codes.DURATIONS[name][1] for name in step.durations)
    add_all(node, MinExecTimeCrModifiable=step.minimum_changeable, RtLocalFlags=flags)
    for name, setting in step.settings.items():
        tag = _valued(xml.add(node, "Tag"), name, setting.value, phase)
        parts = (setting.minimum, setting.maximum, setting.value, setting.changeable or None)
        marks = (codes.MINIMUM_SET, codes.MAXIMUM_SET, codes.VALUE_SET, codes.CHANGEABLE_SET)
        add_all(tag, TagExpression=setting.expression, ValueMin=setting.minimum, ValueMax=setting.maximum)
        add_all(tag, EditableInCr=setting.changeable, TagModified=setting.value is not None)
        add_all(
            tag, RtLocalFlags=sum(mark for mark, part in zip(marks, parts, strict=True) if part is not None)
        )
    if step.strategy:
        add_all(xml.add(holder, "ConfiguredControlStrategy"), CSName=step.strategy)
