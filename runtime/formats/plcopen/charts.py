"""Reading an SFC body: boxes and wires become steps and transitions."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator

from runtime import st
from runtime.core import limits
from runtime.core.findings import BadInput, error
from runtime.engines.chart.model import TIMED, Association, Chart, Options, Step, Transition
from runtime.formats.iec_text.project import Untranslatable, identified
from runtime.formats.plcopen import elements as xml
from runtime.formats.plcopen.bodies import Bodies
from runtime.formats.plcopen.networks import KNOWN, is_decoration, negated
from runtime.formats.text import Element

BRANCHINGS = frozenset(
    {"selectionDivergence", "selectionConvergence", "simultaneousDivergence", "simultaneousConvergence"}
)
PASSED = BRANCHINGS | {"connector", "continuation"}
STEPS = ("step", "macroStep")
# CODESYS and TwinCAT name a step's entry, active and exit actions in attributes with these IDs.
STEP_ACTIONS = {
    "a6b08bd8-b696-47e3-9cbf-7408b61c9ff8": "P1",
    "700a583f-b4d4-43e4-8c14-629c7cd3bec8": "N",
    "a2621e18-7de3-4ea6-ae6d-89e9e0b7befd": "P0",
}
FLAGS = {"init_when": "Init", "reset_when": "Reset", "pause_when": "Pause"}


class ChartReader:
    def __init__(self, sfc: Element, name: str, bodies: Bodies, named: dict[str, Element]) -> None:
        """`named` are the POU's transitions, by name in lower case."""
        self.sfc, self.name, self.bodies, self.named = sfc, name, bodies, named
        self.network = bodies.network(sfc, name.rpartition(".")[2])
        self.network.may_store = False
        self.before: defaultdict[Element, list[Element]] = defaultdict(list)
        self.after: defaultdict[Element, list[Element]] = defaultdict(list)
        self.feeding: list[str] = []  # Statements that conditions depend on.
        self.fed: set[str] = set()  # The steps before those conditions.
        self.conditions: dict[str, tuple[str, list[str]]] = {}
        self.roles: dict[str, str] = {}  # A CODESYS step action's qualifier.
        self.wrappers: dict[str, str] = {}
        self.spelt: dict[str, str] = {}
        connectors = {xml.value(each, "name"): each for each in xml.every(sfc, "connector")}
        for element in sfc:
            wires = xml.every(element, "connectionPointIn/connection")
            sources = [self.network.elements.get(xml.value(each, "refLocalId")) for each in wires]
            if xml.tag(element) == "continuation":
                sources = [connectors.get(xml.value(element, "name"))]
            # CODESYS wires a path that ends in a jump to the junction below it, for looks only.
            for source in (each for each in sources if each is not None and xml.tag(each) != "jumpStep"):
                self.before[element].append(source)
                self.after[source].append(element)

    def chart(self) -> Chart:
        boxes = [each for each in self.sfc if xml.tag(each) in STEPS]
        if len(boxes) > limits.STEPS:
            raise BadInput(error("step-limit", self.name, f"It has more than {limits.STEPS:,} steps."))
        self.spelt = {_name(each).casefold(): _name(each) for each in boxes}
        for key, count in Counter(_name(each).casefold() for each in boxes).items():
            if count > 1:
                message = f"Step {self.spelt[key]} is declared {count} times."
                raise BadInput(error("duplicate-step", self.name, message))
        transitions = identified(map(self.transition, xml.every(self.sfc, "transition")))
        feeder = self.feeder()
        steps = []
        for box in boxes:
            initial = xml.flag(box, "initialStep")
            associations = list(self.associations(box))
            if feeder and (initial or _name(box) in self.fed):
                associations.append(Association(action=feeder, qualifier="S"))
            steps.append(
                Step(
                    id=_name(box),
                    name=_name(box),
                    kind="initial" if initial else "permanent",
                    comment=xml.text(xml.find(box, "documentation")),
                    actions=tuple(associations),
                )
            )
        self.strangers()
        # CODESYS runs exit actions first, then entry actions, then the rest.
        rank = {"P0": 0, "P1": 1}
        self.bodies.actions.sort(key=lambda each: rank.get(self.roles.get(each.name.casefold(), ""), 2))
        notes = [xml.text(xml.find(each, "content")) for each in xml.every(self.sfc, "comment")]
        return Chart(
            name=self.name,
            description="\n\n".join(filter(None, notes)),
            profile="iec",
            steps=tuple(steps),
            transitions=transitions,
            options=self.options(),
        )

    def add_action(self, wanted: str, body: str, ahead_of: list[str] | None = None) -> str:
        name, actions = self.bodies.names.fresh(wanted), self.bodies.actions
        later = (
            [at for at, each in enumerate(actions) if each.name.casefold() in ahead_of] if ahead_of else []
        )
        actions.insert(min(later, default=len(actions)), st.Pou("ACTION", name, body=st.Text(body)))
        return name

    def feeder(self) -> str:
        """As in Beremiz, the blocks that are wired to conditions run in a stored action."""
        try:
            for each in self.network.ordered():
                self.network.outputs(each)
        except Untranslatable as failure:
            self.feeding.append(failure.stand_in())
        lines = self.network.lines + self.feeding
        return self.add_action("Condition_blocks", "\n".join(lines)) if lines else ""

    def strangers(self) -> None:
        known = KNOWN | BRANCHINGS | {"step", "transition", "jumpStep", "actionBlock"}
        for each in self.sfc:
            fault = ""
            if xml.tag(each) not in known and not is_decoration(each):
                fault = f"the element {xml.described(each)}"
            elif xml.tag(each) == "actionBlock" and not self.ends(each, self.before):
                fault = f"{xml.described(each)}, which belongs to no step"
            elif xml.tag(each) == "actionBlock" and xml.flag(each, "negated"):
                fault = f"the negated {xml.described(each)}"
            if fault:
                self.add_action("Not_translated", Untranslatable(fault).stand_in(xml.original(each)))

    def ends(self, start: Element, links: dict[Element, list[Element]]) -> list[tuple[Element, bool]]:
        """What lies beyond the branchings, and whether the way there passes a choice between steps."""
        found, seen = [], {start}
        pending = [(each, False) for each in reversed(links[start])]
        while pending:
            element, choice = pending.pop()
            if element in seen:
                continue
            seen.add(element)
            if xml.tag(element) in PASSED and links[element]:
                choice |= xml.tag(element).startswith("selection") and len(links[element]) > 1
                pending += ((each, choice) for each in reversed(links[element]))
            else:
                found.append((element, choice))
        return found

    def step_names(self, ends: list[tuple[Element, bool]]) -> tuple[str, ...]:
        names = []
        for element, choice in ends:
            if xml.tag(element) == "jumpStep":
                target = xml.value(element, "targetName")
                names.append(self.spelt.get(target.casefold(), target))
            else:
                names.append(_name(element) if xml.tag(element) in STEPS and not choice else "?")
        return tuple(dict.fromkeys(names))

    def transition(self, element: Element) -> tuple[Transition, int | None, float]:
        sources = self.step_names(self.ends(element, self.before))
        ends = self.ends(element, self.after)
        if all(xml.place(each) != (0, 0) for each, _ in ends):
            ends.sort(key=lambda end: xml.place(end[0])[1])
        written = len(self.network.lines)
        name, condition, feeding = self.condition(xml.find(element, "condition"))
        if feeding or len(self.network.lines) > written:
            self.fed.update(sources)
        transition = Transition(
            id="?",
            name=name,
            comment=xml.text(xml.find(element, "documentation")),
            sources=sources,
            targets=self.step_names(ends),
            condition=condition,
        )
        priority = int(xml.number(element, "priority")) if xml.value(element, "priority") else None
        return transition, priority, xml.place(element)[1]

    def condition(self, holder: Element | None) -> tuple[str, str, bool]:
        """The transition's name, its expression, and whether statements feed that."""
        inline, reference = xml.find(holder, "inline"), xml.find(holder, "reference")
        name, lines = "", list[str]()
        if inline is not None:
            name = xml.value(inline, "name")
            text, lines = self.bodies.condition(inline, name)
            self.feeding += lines
        elif reference is not None:
            text = xml.value(reference, "name")
        else:
            try:
                if (wire := self.network.input(holder)) is None:
                    raise Untranslatable("a transition without a condition")
                text = wire.text
            except Untranslatable as failure:
                text = failure.stand_in(end="")
        if inline is None and (key := text.casefold()) in self.named:
            name = text
            if key not in self.conditions:
                self.conditions[key] = self.bodies.condition(xml.find(self.named[key], "body"), name)
                self.feeding += self.conditions[key][1]
            text, lines = self.conditions[key]
        if holder is not None and xml.flag(holder, "negated"):
            text = negated(self.network.variable(text + "\n" * ("//" in text))).text
        return name, text, bool(lines)

    def associations(self, step: Element) -> Iterator[Association]:
        for attribute in step.iterfind("{*}addData/{*}data/{*}attributes/{*}attribute"):
            qualifier = STEP_ACTIONS.get(xml.value(attribute, "guid").lower())
            if qualifier and (action := self.step_action(xml.text(attribute))):
                self.roles.setdefault(action.casefold(), qualifier)
                yield Association(action=action, qualifier=qualifier)
        blocks = (each for each in self.after[step] if xml.tag(each) == "actionBlock")
        entries = [each for block in blocks for each in xml.every(block, "action")]
        named = [xml.find(each, "reference") for each in entries]
        names = ["" if each is None else xml.value(each, "name") for each in named]
        for position, (entry, action) in enumerate(zip(entries, names, strict=True)):
            if not action:
                wanted = f"{_name(step)}_action"
                body = self.bodies.statements(xml.find(entry, "inline"), wanted)
                action = self.add_action(wanted, body, [each.casefold() for each in names[position:] if each])
            qualifier = xml.value(entry, "qualifier").upper() or "N"
            duration = xml.value(entry, "duration") if qualifier in TIMED else ""
            if re.fullmatch(r"(?:\d+(?:\.\d+)?(?:ms|[dhms]))+", duration, re.IGNORECASE):
                duration = f"T#{duration}"
            yield Association(action=action, qualifier=qualifier, duration=duration)

    def step_action(self, name: str) -> str:
        """An action of another block, such as Gripper.Release, is called from one of our own."""
        if "." not in name:
            return name
        known = (each.name for each in self.bodies.actions if each.body.text == f"{name}();")
        return next(known, "") or self.add_action(name, f"{name}();")

    def options(self) -> Options:
        """CODESYS steers a chart by variables with fixed names, unless its settings say otherwise."""
        owner = next(self.sfc.iterancestors("{*}action", "{*}pou"))
        flags = xml.find(owner, "addData/data/SFCSettings/Flags")
        if not any("3s-software" in xml.value(each, "name") for each in self.sfc.iter("{*}data")):
            return Options()
        given = {}
        for field, word in FLAGS.items():
            setting = xml.find(flags, word)
            unused = setting is not None and xml.flag(setting, "Declare") and not xml.flag(setting, "Use")
            if f"sfc{word}".casefold() in self.bodies.names.types and not unused:
                given[field] = f"SFC{word}"
        return Options.model_validate(given)


def _name(step: Element) -> str:
    return xml.value(step, "name") or f"Step_{xml.value(step, 'localId')}"
