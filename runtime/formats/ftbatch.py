"""FactoryTalk Batch recipes: a procedure (.PXML), its unit procedures (.UXML) and operations (.OXML).

Each level is a file of its own, found beside the one that is read. Steps arrive unmapped.
"""

import re
from dataclasses import dataclass, field
from typing import Any

from runtime import st
from runtime.core.findings import BadInput, Severity, error
from runtime.core.values import TagType, Value
from runtime.engines.batch.model import (
    Block,
    Connector,
    Element,
    Link,
    Parameter,
    PhaseStep,
    Procedure,
    Recipe,
    Setting,
    Timer,
    Transition,
    empty_chart,
)
from runtime.equipment.phases import DataType
from runtime.equipment.plant import Plant
from runtime.equipment.tags import Tag
from runtime.formats import text
from runtime.formats.base import Bundle, Format, Source
from runtime.formats.recipes import measures, xml
from runtime.formats.recipes.conditions import BEGIN, Vocabulary, squashed, translate
from runtime.formats.recipes.mapping import source_setting
from runtime.formats.recipes.reading import Reading, distinctly_named, element_id, short

# What the steps of each level are: the level of their blocks, and the ending of their files.
BELOW: dict[str, tuple[Any, str]] = {
    "Procedure": ("unit-procedure", "UXML"),
    "UnitProcedure": ("operation", "OXML"),
}
# Keywords are stored as numbers. No table of them is published; these are the ones that real files show.
KEYWORDS = {"3": " AND ", "4": " TRUE ", "14": " COMPLETE ", "21": "STATE"}
NULL = "$NULL"


def recognises(source: Source) -> bool:
    return text.xml_root(source.data) == "RecipeElement"


def read(source: Source) -> Bundle:
    root = xml.unqualified(text.parse_xml(source.data))
    if xml.text(root, "Header/RecipeType") not in (*BELOW, "Operation"):
        message = "This recipe element is no FactoryTalk Batch procedure, unit procedure or operation."
        raise BadInput(error("not-a-master-recipe", source.name, message))
    reader = _Reader(source)
    body = reader.procedure(root, "", {})
    recipe = Recipe(
        name=short(xml.text(root, "RecipeElementID")) or short(source.name) or "Recipe",
        description=xml.text(root, "Header/Description") or xml.text(root, "Header/Abstract"),
        body=body,
    )
    left = (
        "Headers, unit binding methods, ERP aliases, enumeration sets and report limits are not taken over."
    )
    reader.reading.note(Severity.INFO, "not-imported", root, left)
    tags = tuple(
        Tag(name=each, type=TagType.LREAL, description="Read by an imported recipe") for each in reader.tags
    )
    return Bundle([recipe], Plant(tags=tags), reader.reading.distinct())


@dataclass
class _Reader:
    source: Source
    reading: Reading = field(default_factory=Reading)
    tags: dict[str, None] = field(default_factory=dict)
    files: dict[str, text.Element | None] = field(default_factory=dict)

    def procedure(self, root: text.Element, unit: str, passed: dict[str, Value | None]) -> Procedure:
        """`passed` holds the values that the level above gives, which unmapped steps show."""
        own = distinctly_named(self.parameter(each) for each in root.iterfind("Parameter"))
        scope = {
            each.name: each.model_copy(update={"value": passed.get(each.name, each.value)}) for each in own
        }
        if len(root.findall("Formulations/*")):
            self.reading.warn(
                "not-imported", root, "Its formulations are not taken over. Make a formula of each."
            )
        nodes = {
            element_id(xml.text(each, "Name")): each
            for each in (*root.iterfind("Steps/*"), *root.iterfind("Transition"))
        }
        steps = [self.step(each, root, unit, scope) for each in root.iterfind("Steps/*")]
        links = sorted(
            map(_link, root.iterfind("ElementLink")),
            # Of alternatives, the leftmost is tried first.
            key=lambda link: (
                measures.number(nodes[link.target].get("XPos", "")) or 0 if link.target in nodes else 0
            ),
        )
        self.reading.count(root, parts=len(links) + len(nodes))
        reports: dict[str, dict[str, bool]] = {each.id: {} for each in steps if isinstance(each, PhaseStep)}

        def member(step: str, name: str, is_text: bool) -> str | None:
            if step not in reports or name.upper() == "STATE" or len(name) > 200:
                return None
            reports[step][name] = is_text
            return name

        vocabulary = Vocabulary({squashed(each): each for each in scope}, plant_tags=True, member=member)
        for step in steps:
            vocabulary.add_step(BEGIN if step.type == "begin" else step.id, [step.name or step.id])
        running = {each.id for each in steps if isinstance(each, PhaseStep | Block)}
        before: dict[str, list[str]] = {}
        for link in links:
            before.setdefault(link.target, []).extend({link.source} & running)
        transitions = [self.transition(each, vocabulary, before) for each in root.iterfind("Transition")]
        elements = [*(_with_reports(each, reports.get(each.id, {})) for each in steps), *transitions]
        return Procedure(
            parameters=tuple(own), elements=tuple(self.commented(root, elements)), links=tuple(links)
        )

    def step(self, node: text.Element, root: text.Element, unit: str, scope: dict[str, Parameter]) -> Element:
        name, used = xml.text(node, "Name"), xml.text(node, "StepRecipeID")
        if node.tag in ("InitialStep", "TerminalStep"):
            return Connector(id=element_id(name), type="begin" if node.tag == "InitialStep" else "end")
        self.reading.count(node, steps=1)
        common: Any = {"id": element_id(name), "name": short(name)}
        if used == NULL:
            return Timer(duration=Setting(value=0), description="A step that does nothing.", **common)
        alias = xml.text(node, "UnitAlias")
        needs = (each for each in root.iterfind("UnitRequirement") if xml.text(each, "UnitAlias") == alias)
        unit = unit or xml.text(next(needs, None), "ClassInstance") or alias
        given = distinctly_named(self.value(each, scope) for each in node.iterfind("FormulaValue"))
        below = BELOW.get(xml.text(root, "Header/RecipeType"))
        if below is None:
            return PhaseStep(
                imported_unit=unit,
                imported_phase=short(used) or "?",
                imported_parameters=tuple(given),
                **common,
            )
        body = self.inner(
            node, f"{used}.{below[1]}", below[1], unit, {each.name: each.value for each in given}
        )
        known = {each.name for each in body.parameters}
        settings = {each.name: source_setting(each) for each in given if each.name in known}
        return Block(level=below[0], body=body, settings=settings, imported_unit=unit, **common)

    def inner(
        self, node: text.Element, file: str, ending: str, unit: str, passed: dict[str, Value | None]
    ) -> Procedure:
        if file not in self.files:
            data = self.source.sibling(file)
            try:
                self.files[file] = None if data is None else xml.unqualified(text.parse_xml(data))
            except BadInput as failure:
                placed = (
                    each.model_copy(update={"where": f"{file}, {each.where}"}) for each in failure.findings
                )
                raise BadInput(*placed) from None
        root, wanted = self.files[file], "UnitProcedure" if ending == "UXML" else "Operation"
        if root is None or xml.text(root, "Header/RecipeType") != wanted:
            fault = "did not come with it" if root is None else f"holds no {wanted}"
            self.reading.error(
                "missing-file", node, f"The step {xml.text(node, 'Name')} needs {file}, which {fault}."
            )
            return empty_chart()
        outer, self.reading.file = self.reading.file, file
        body = self.procedure(root, unit, passed)
        self.reading.file = outer
        return body

    def parameter(self, node: text.Element) -> Parameter:
        self.reading.count(node, parts=1)
        name, unit = short(xml.text(node, "Name")) or "Parameter", xml.text(node, "EngineeringUnits")
        kind: DataType = "string"
        value: Value | None = xml.text(node, "String") or xml.text(node, "EnumerationMember")
        if node.find("Real") is not None or node.find("Integer") is not None:
            written = xml.text(node, "Real") or xml.text(node, "Integer")
            kind, value = "numeric", measures.number(written)
            if value is None:
                self.reading.warn(
                    "parameter-value", node, f"The value of {name}, “{written}”, is not a number."
                )
        low, high = (measures.number(xml.text(node, each)) for each in ("Low", "High"))
        if kind != "numeric" or low is None or high is None or low >= high:
            low = high = None
        if xml.text(node, "Scale") == "true":
            self.reading.warn(
                "scaled-parameter", node, f"{name} scales with the batch size. Set that up in a formula."
            )
        return Parameter(name=name, type=kind, value=value, unit=unit, minimum=low, maximum=high)

    def value(self, node: text.Element, scope: dict[str, Parameter]) -> Parameter:
        parameter = self.parameter(node)
        limit = node.find("FormulaValueLimit")
        if limit is not None and limit.get("Verification", "No_Limits") != "No_Limits":
            self.reading.warn(
                "not-imported", limit, f"The verification limits of {parameter.name} are not taken over."
            )
        if deferred := xml.text(node, "Defer"):
            if deferred not in scope:
                self.reading.error(
                    "unknown-parameter",
                    node,
                    f"{parameter.name} is deferred to {deferred}, which is not declared.",
                )
            value = scope[deferred].value if deferred in scope else None
            return parameter.model_copy(
                update={"value": value, "foreign": {"expression": st.quote(deferred)}}
            )
        if expression := xml.text(node, "ParamExpression"):
            self.reading.warn(
                "equation",
                node,
                f"The value of {parameter.name} is “{expression}”, which is taken as Structured Text.",
            )
            return parameter.model_copy(update={"value": None, "foreign": {"expression": expression}})
        return parameter

    def transition(
        self, node: text.Element, vocabulary: Vocabulary, before: dict[str, list[str]]
    ) -> Transition:
        name, written = xml.text(node, "Name"), xml.text(node, "ConditionalExpression")
        worded = re.sub(r"\[([0-9]+)\]", lambda code: KEYWORDS.get(code[1], code[0]), written)
        own = element_id(name)
        # Punctuation in a name is ignored, so a code that we do not know must not get that far.
        translation = None if "[" in worded else translate(worded, vocabulary, before.get(own, ()))
        if translation is None:
            return Transition(id=own, name=short(name), untranslated=" ".join(worded.split()))
        self.tags.update(dict.fromkeys(each for each in translation.tags if len(each) <= 256))
        awaited = {each.element for each in translation.operands.values() if each.tag is None}
        for step in before.get(own, ()):
            if step not in awaited:
                message = f"In FactoryTalk, {name} can cut {step} short. Here it waits for its end."
                self.reading.warn("waits-for-step", node, message)
        return Transition(
            id=own, name=short(name), condition=translation.condition, operands=translation.operands
        )

    def commented(self, root: text.Element, elements: list[Element]) -> list[Element]:
        places = {each.id: index for index, each in enumerate(elements)}
        for comment in root.iterfind("Comments/Comment"):
            words, index = (
                xml.text(comment, "CommentText"),
                places.get(element_id(xml.text(comment, "Association"))),
            )
            if index is None:
                self.reading.note(Severity.INFO, "comment", comment, f"A comment belongs to no step: {words}")
            else:
                elements[index] = elements[index].model_copy(update={"description": words})
        return elements


def _link(node: text.Element) -> Link:
    source, target = (
        xml.text(node, f"{side}Step") or xml.text(node, f"{side}Transition") for side in ("From", "To")
    )
    return Link(source=element_id(source), target=element_id(target))


def _with_reports(step: Element, reports: dict[str, bool]) -> Element:
    """The values that conditions read from a phase are mapped to its tags like its parameters."""
    if not isinstance(step, PhaseStep):
        return step
    known = {each.name.casefold() for each in step.imported_parameters}
    read = tuple(
        Parameter(name=name, type="string" if is_text else "numeric", foreign={"report": True})
        for name, is_text in reports.items()
        if name.casefold() not in known
    )
    return step.model_copy(update={"imported_parameters": step.imported_parameters + read})


FORMAT = Format("ftbatch", "FactoryTalk Batch", (".pxml", ".uxml", ".oxml"), ("recipe",), recognises, read)
