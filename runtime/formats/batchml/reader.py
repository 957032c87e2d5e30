"""From BatchML's master recipe to ours. Steps arrive unmapped, with the names that the file gives them."""

from dataclasses import dataclass, replace
from typing import Any

from runtime.core import limits
from runtime.core.findings import BadInput, Severity, error
from runtime.engines.batch.model import (
    Allocation,
    Block,
    Connector,
    Element,
    Parameter,
    PhaseStep,
    Procedure,
    Recipe,
    Transition,
    empty_chart,
)
from runtime.formats import text
from runtime.formats.batchml import parameters
from runtime.formats.batchml.kept import kept, kept_of, wiring
from runtime.formats.batchml.parameters import NUMBERED, is_opaque
from runtime.formats.batchml.wiring import Wiring
from runtime.formats.recipes import xml
from runtime.formats.recipes.conditions import BEGIN, Vocabulary, squashed, translate
from runtime.formats.recipes.mapping import passed_down
from runtime.formats.recipes.reading import Reading, short

EXTENSION = "Phaseline"
STRUCTURED_TEXT = "IEC 61131-3 ST"
LEVELS: dict[str, Any] = {
    "Procedure": "procedure",
    "UnitProcedure": "unit-procedure",
    "UnitRecipe": "unit-procedure",
}
MODELLED = ("Parameter", "ProcedureLogic", "RecipeElement")
NOT_IMPORTED = ("ControlRecipe", "BatchList", "RecipeBuildingBlock")


def naming(step: text.Element, definition: text.Element | None) -> tuple[str, str]:
    """A step's name and description."""
    given = [
        each
        for each in (*xml.texts(step, "Description"), *xml.texts(definition, "Description"))
        if each != "string"
    ]
    ids = [xml.text(step, "RecipeElementID"), xml.text(step, "ID")]
    name = given[0] if given else next((each for each in ids if not is_opaque(each)), ids[1])
    return short(name), next((each for each in given if each != name), "")


def recipe_naming(master: text.Element) -> tuple[str, str]:
    given = xml.text(master, "ID")
    name = (is_opaque(given) and xml.text(master, "Header/ProductName")) or given or "Master recipe"
    return short(name), "\n".join(xml.texts(master, "Description"))


@dataclass(frozen=True)
class Around:
    """What an element inherits from the procedures that it stands in, the innermost first."""

    definitions: tuple[dict[str, text.Element], ...]
    scopes: tuple[dict[str, Parameter], ...] = ()
    owners: tuple[text.Element, ...] = ()
    unit: str = ""


def _by_id(nodes: list[text.Element]) -> dict[str, text.Element]:
    return {xml.text(each, "ID"): each for each in reversed(nodes)}


class Reader:
    def __init__(self, root: text.Element) -> None:
        self.root = root
        self.reading = Reading()
        self.first_finding = 0  # Of the recipe that was read last.
        self.library = _by_id(root.findall("RecipeBuildingBlock/RecipeElement"))
        offered = root.xpath(".//EquipmentProceduralElement | .//EquipmentProceduralElement/Parameter")
        self.described = {xml.text(each, "ID"): xml.text(each, "Description") for each in offered}  # type: ignore[arg-type, union-attr]

    def recipe(self, master: text.Element, *, first: bool) -> Recipe:
        self.reading.steps, self.first_finding = 0, len(self.reading.findings)
        name, description = recipe_naming(master)
        body = self._procedure(master, master.find("Formula"), Around((self.library,)))
        for condition in master.iterfind("EquipmentRequirement/Constraint/Condition"):
            message = (
                f"The equipment constraint “{(condition.text or '').strip()}” is kept, but is not checked."
            )
            self.reading.note(Severity.INFO, "constraint", condition, message)
        shell = xml.restore(xml.keep(master, ("Formula", *MODELLED)), "MasterRecipe")
        assert shell is not None
        for other in shell.findall("OtherInformation"):
            if xml.text(other, "ID") == EXTENSION:
                shell.remove(other)
        pieces: dict[str, object] = {"recipe": xml.keep(shell)}
        if first and master is not self.root:
            pieces["root"] = xml.keep(self.root, ("MasterRecipe", *NOT_IMPORTED))
            others = [each for each in self.root if each.tag in NOT_IMPORTED]
            pieces["lost"] = [f"the {each.tag} {xml.text(each, 'ID')}".strip() for each in others]
            for each in others:
                self.reading.note(Severity.INFO, "not-imported", each, f"A {each.tag} is not imported.")
        return Recipe(name=name, description=description, body=body, foreign=kept(**pieces))

    def _procedure(self, owner: text.Element, holder: text.Element | None, around: Around) -> Procedure:
        if any(each is owner for each in around.owners):
            message = f"The recipe element {xml.text(owner, 'ID')} contains itself."
            raise BadInput(error("recursive-element", xml.line(owner), message))
        self.reading.count(owner, depth=len(around.owners))
        declared = parameters.read_all(holder, around.scopes, self.described, self.reading)
        definitions = owner.findall("RecipeElement")
        inside = Around(
            (_by_id(definitions), *around.definitions),
            (dict(reversed(declared)), *around.scopes),
            (owner, *around.owners),
            around.unit,
        )
        own = tuple(each for _, each in declared)
        logic = owner.find("ProcedureLogic")
        if logic is None or logic.find("Step") is None:
            self.reading.error("no-procedure", owner, "The recipe has no steps.")
            return empty_chart().model_copy(update={"parameters": own})
        if len(logic.findall("Step")) > limits.STEPS + 2:  # Before the work of linking them.
            self.reading.count(logic, steps=limits.STEPS + 1)
        wires = Wiring(logic, self.reading)
        steps = [(node, self._step(node, wires.id_of(node), inside)) for node in logic.iterfind("Step")]
        vocabulary, before = self._vocabulary(steps, inside), wires.before()
        transitions = [
            self._transition(node, wires.id_of(node), vocabulary, before[wires.id_of(node)])
            for node in logic.iterfind("Transition")
        ]
        elements, links, bypassed = wires.finish([*(each for _, each in steps), *transitions])
        used = {xml.text(each, "RecipeElementID") for each in owner.iterfind(".//Step")}
        foreign = kept(
            wiring=wiring(elements, links),
            links=[xml.keep(each) for each in logic.iterfind("Link")],
            bypassed=[kept_of(each)["xml"] for each in bypassed],
            left_out=wires.left_out + [f"the always true transition {each.id}" for each in bypassed],
            unused=[xml.keep(each) for each in definitions if xml.text(each, "ID") not in used],
            rest=xml.keep(logic, ("Link", "Step", "Transition")),
        )
        return Procedure(parameters=own, elements=tuple(elements), links=tuple(links), foreign=foreign)

    def _step(self, node: text.Element, own: str, around: Around) -> Element:
        wanted = xml.text(node, "RecipeElementID")
        definition = next((each[wanted] for each in around.definitions if wanted in each), None)
        name, description = naming(node, definition)
        shell = None if definition is None else xml.keep(definition, MODELLED)
        common: Any = {"id": own, "foreign": kept(step=xml.keep(node), element=shell)}
        kind = xml.text(definition, "RecipeElementType")
        self.reading.count(node, steps=kind not in ("Begin", "End"), parts=1)
        if kind in ("Begin", "End"):
            return Connector(type="begin" if kind == "Begin" else "end", **common)
        common |= {"name": name, "description": description}
        if definition is None:
            self.reading.error(
                "no-recipe-element", node, f"The step {name} uses “{wanted}”, which the file lacks."
            )
            return PhaseStep(imported_phase=name, **common)
        if kind == "Allocation":
            self.reading.warn("allocation", node, f"{name} does not say which units it takes or gives back.")
            return Allocation(**common)
        level = LEVELS.get(kind, "operation")
        unit = xml.text(definition, "ActualEquipmentID") or around.unit
        if definition.find("ProcedureLogic/Step") is not None:
            unit = unit or (name if level == "unit-procedure" else "")
            body = self._procedure(definition, definition, replace(around, unit=unit))
            return Block(
                level=level, body=body, settings=passed_down(body.parameters), imported_unit=unit, **common
            )
        if definition.find("RecipeElement") is not None:
            self.reading.error(
                "no-procedure", definition, f"{name} has elements, but no links that order them."
            )
        given = parameters.read_all(definition, around.scopes, self.described, self.reading)
        phase = self._phase_name(definition, name, unit)
        return PhaseStep(
            imported_unit=unit,
            imported_phase=phase,
            imported_parameters=tuple(each for _, each in given),
            **common,
        )

    def _phase_name(self, definition: text.Element, name: str, unit: str) -> str:
        block = xml.text(definition, "BuildingBlockElementID")
        offered = self.described.get(NUMBERED.sub("", xml.text(definition, "ID")))
        phase = NUMBERED.sub("", ("" if is_opaque(block) else block) or offered or name)
        owner = unit.removesuffix("Instance")
        if owner and phase.startswith((f"{owner}:", f"{owner}_")):
            phase = phase[len(owner) + 1 :]
        return short(phase) or name

    def _vocabulary(self, steps: list[tuple[text.Element, Element]], around: Around) -> Vocabulary:
        by_id = {each.id: each for _, each in steps}

        def member(step: str, name: str, is_text: bool) -> str | None:
            given = getattr(by_id[step], "imported_parameters", ())
            return next((each.name for each in given if squashed(each.name) == squashed(name)), None)

        known = {
            squashed(each.name): each.name for scope in reversed(around.scopes) for each in scope.values()
        }
        vocabulary = Vocabulary(known, member=member)
        for node, step in steps:
            names = [xml.text(node, "ID"), xml.text(node, "RecipeElementID")]
            if isinstance(step, PhaseStep | Block):
                vocabulary.add_step(step.id, [step.name, *names])
            elif step.type == "begin":
                vocabulary.add_step(BEGIN, [*names, *xml.texts(node, "Description")])
        vocabulary.add_step(
            BEGIN, [each for each in ("start", "begin", "init") if each not in vocabulary.steps]
        )
        return vocabulary

    def _transition(
        self, node: text.Element, own: str, vocabulary: Vocabulary, before: list[str]
    ) -> Transition:
        self.reading.count(node, parts=1)
        written = xml.text(node, "Condition")
        logic: dict[str, Any] = {"untranslated": written}
        if xml.text(node, "ConditionAnnotation") == STRUCTURED_TEXT:
            logic = {"condition": written}
        elif translation := translate(written, vocabulary, before):
            logic = {"condition": translation.condition, "operands": translation.operands}
            for mention, name in translation.guessed:
                message = (
                    f"No step is called “{mention}”. The step {name} before the transition is taken for it."
                )
                self.reading.warn("defective-condition", node, message)
        description = "\n".join(each for each in xml.texts(node, "Description") if each != "string")
        read_as = [logic.get("condition", ""), logic.get("untranslated", ""), description]
        return Transition(
            id=own, description=description, foreign=kept(xml=xml.keep(node), read_as=read_as), **logic
        )
