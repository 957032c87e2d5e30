"""The SFC routines of Rockwell L5X exports."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

from pydantic import ValidationError

from runtime import st
from runtime.core import limits
from runtime.core.findings import BadInput, Finding, Severity, error, warning
from runtime.engines.chart.model import TIMED, Association, Chart, Step, Transition
from runtime.engines.chart.source import mentions, places, words
from runtime.formats.base import Bundle, Format, Source
from runtime.formats.iec_text.documents import to_bundle
from runtime.formats.iec_text.project import Names, Project, Untranslatable, identified
from runtime.formats.iec_text.reader import condition_of
from runtime.formats.plcopen.elements import flag, number, original, text, value
from runtime.formats.text import Element, parse_xml, xml_root

QUALIFIERS = {
    "NonStored": "N",
    "Stored": "S",
    "Reset": "R",
    "TimeLimited": "L",
    "TimeDelayed": "D",
    "Pulse": "P",
    "PulseRisingEdge": "P1",
    "PulseFallingEdge": "P0",
    "StoredTimeDelayed": "SD",
    "TimeDelayedStored": "DS",
    "StoredTimeLimited": "SL",
}
ELEMENTS = frozenset({"Step", "Transition", "Branch", "Stop", "DirectedLink", "TextBox", "Attachment"})
SCALARS = frozenset(
    ["BOOL", "SINT", "INT", "DINT", "LINT", "USINT", "UINT", "UDINT", "ULINT", "REAL", "LREAL"]
)
MODULE_POINT = re.compile(r":([IO])\d?\.")


def recognises(source: Source) -> bool:
    return xml_root(source.data) == "RSLogix5000Content"


def read(source: Source) -> Bundle:
    root = parse_xml(source.data)
    project = Project()
    routines = [each for each in root.iter("Routine") if each.find("SFCContent") is not None]
    if not routines:
        raise BadInput(error("no-documents", source.name, "The file holds no SFC routine."))
    shared = Counter(value(each, "Name").casefold() for each in routines)
    pous, chart_names = [], Names()
    for routine in routines:
        name = value(routine, "Name")
        if shared[name.casefold()] > 1:
            name = "_".join([*(value(each, "Name") for each in routine.iterancestors("Program")), name])
        try:
            pous.append(_Routine(routine, root, chart_names.fresh(name), project).read())
        except ValidationError as failure:
            raise BadInput.from_validation(failure, name) from None
    project.source = st.Source(
        tuple(map(_data_type, root.iterfind("Controller/DataTypes/DataType"))), tuple(pous)
    )
    others = [value(each, "Name") for each in root.iter("Routine", "EncodedData") if each not in routines]
    if others:
        message = f"Only SFC routines are imported, so not {', '.join(others)}."
        project.findings.append(warning("not-imported", "file", message))
    return to_bundle(project, source.name)


def _shaped(type_: str, dimensions: str) -> str:
    sizes = [int(each) for each in re.findall(r"[0-9]{1,9}", dimensions) if int(each)]
    return f"ARRAY[{', '.join(f'0..{size - 1}' for size in sizes)}] OF {type_}" if sizes else type_


def _data_type(element: Element) -> st.TypeDef:
    if value(element, "Family") == "StringFamily":
        return st.TypeDef(value(element, "Name"), "STRING")
    fields = [
        f"{st.quote(value(each, 'Name'))} : "
        + _shaped(
            "BOOL" if value(each, "DataType") == "BIT" else value(each, "DataType"), value(each, "Dimension")
        )
        for each in element.iterfind("Members/Member")
        if not flag(each, "Hidden")
    ]
    return st.TypeDef(value(element, "Name"), f"STRUCT {''.join(f'{each}; ' for each in fields)}END_STRUCT")


def _lines(holder: Element | None) -> str:
    lines = [] if holder is None else holder.iterfind("STContent/Line")
    return "\n".join((each.text or "").strip("\n").rstrip() for each in lines).strip()


class _Routine:
    def __init__(self, routine: Element, root: Element, name: str, project: Project) -> None:
        self.routine, self.name, self.project = routine, name, project
        self.content = routine.findall("SFCContent/*")
        owners = [
            *root.iterfind("Controller"),
            *routine.iterancestors("Program", "AddOnInstructionDefinition"),
        ]
        self.tags = {
            value(tag, "Name").casefold(): tag for owner in owners for tag in owner.iterfind("Tags/Tag")
        }
        self.resets = all(value(each, "SFCLastScan") in ("", "AutomaticReset") for each in owners)
        self.boxes = [each for each in self.content if each.tag == "Step"]
        self.steps = {value(each, "Operand").casefold(): each for each in self.boxes}
        self.names = Names(others=self.tags)
        self.actions: dict[str, st.Pou] = {}
        self.clearing: list[st.Pou] = []
        self.texts: list[str] = []
        self.elements = {value(each, "ID"): each for each in self.content}
        self.elements |= {value(leg, "ID"): each for each in self.content for leg in each.iterfind("Leg")}
        self.before: defaultdict[Element, list[Element]] = defaultdict(list)
        self.after: defaultdict[Element, list[Element]] = defaultdict(list)
        self.legs: dict[Element, int] = {}

    def read(self) -> st.Pou:
        if len(self.boxes) > limits.STEPS:
            raise BadInput(error("step-limit", self.name, f"It has more than {limits.STEPS:,} steps."))
        if len(self.steps) < len(self.boxes):
            twice = Counter(value(each, "Operand").casefold() for each in self.boxes).most_common(1)[0]
            message = f"Step {value(self.steps[twice[0]], 'Operand')} is declared {twice[1]} times."
            raise BadInput(error("duplicate-step", self.name, message))
        self.wire()
        steps = tuple(map(self.step, self.boxes))
        transitions = identified(self.transition(each) for each in self.content if each.tag == "Transition")
        for each in self.content:
            if each.tag not in ELEMENTS:
                fault = Untranslatable(f"the element <{each.tag}> in line {each.sourceline}")
                name = self.names.fresh("Not_translated")
                self.actions[name] = st.Pou("ACTION", name, body=st.Text(fault.stand_in(original(each))))
        notes = [self.routine.find("Description"), *(each for each in self.content if each.tag == "TextBox")]
        description = "\n\n".join(filter(None, map(text, notes)))
        chart = Chart(
            name=self.name, description=description, profile="iec", steps=steps, transitions=transitions
        )
        self.project.charts[self.name] = chart
        if self.clearing:
            message = "A [:=] assignment is reset when its step ends, as with the option Automatic reset."
            self.project.findings.append(
                Finding(severity=Severity.INFO, code="reset", where=self.name, message=message)
            )
        used = frozenset().union(*map(mentions, self.texts))
        variables = [self.variable(tag) for key, tag in self.tags.items() if key in used]
        kept = tuple(each for each in variables if each.type not in ("SFC_STEP", "SFC_ACTION"))
        return st.Pou("PROGRAM", self.name, variables=kept, members=(*self.clearing, *self.actions.values()))

    def wire(self) -> None:
        for link in (each for each in self.content if each.tag == "DirectedLink"):
            source, target = (self.elements.get(value(link, end)) for end in ("FromID", "ToID"))
            if source is not None and target is not None:
                self.after[source].append(target)
                self.before[target].append(source)
                for position, leg in enumerate(source.iterfind("Leg")):
                    if value(leg, "ID") == value(link, "FromID"):
                        self.legs[target] = int(number(leg, "Priority")) or position

    def ends(self, start: Element, links: dict[Element, list[Element]]) -> tuple[str, ...]:
        found, seen, pending = [], {start}, [start]
        while pending:
            element = pending.pop()
            beyond = sorted(links[element], key=lambda each: self.legs.get(each, 0), reverse=True)
            if element is start or (element.tag == "Branch" and beyond):
                pending += (each for each in beyond if each not in seen)
                seen.update(beyond)
            elif element.tag != "Stop":
                found.append(value(element, "Operand") if element.tag == "Step" else "?")
        return tuple(dict.fromkeys(found))

    def preset(self, element: Element) -> str:
        """As TIME. The tag holds the milliseconds, unless an expression gives them."""
        if flag(element, "PresetUsesExpr"):
            self.texts.append(expression := condition_of(_lines(element.find("Preset")), self.names))
            return f"DINT_TO_TIME({expression})"
        tag = self.tags.get(value(element, "Operand").casefold())
        member = None if tag is None else tag.find(".//DataValueMember[@Name='PRE']")
        return f"T#{int(number(member, 'Value'))}ms"

    def standard(self, source: str) -> str:
        """Rockwell's members of a step, in the standard's terms."""
        for path, start, end in reversed(list(places(source))):
            if len(path) == 2 and (step := self.steps.get(path[0].casefold())) is not None:
                name, member = path[0], path[1].upper()
                meanings = {
                    "DN": f"({name}.T >= {self.preset(step)})",
                    "T": f"TIME_TO_DINT({name}.T)",
                    "FS": f"({name}.X AND {name}.T = T#0ms)",
                    "SA": f"({name}.X AND {name}.T > T#0ms)",
                }
                source = source[:start] + meanings.get(member, source[start:end]) + source[end:]
        self.texts.append(source)
        return source

    def step(self, element: Element) -> Step:
        name = value(element, "Operand")
        tag = self.tags.get(name.casefold())
        return Step(
            id=name,
            name=name,
            kind="initial" if flag(element, "InitialStep") else "permanent",
            comment="" if tag is None else text(tag.find("Description")),
            actions=tuple(
                each for action in element.iterfind("Action") for each in self.associations(action)
            ),
        )

    def associations(self, element: Element) -> Iterator[Association]:
        name, body = value(element, "Operand"), self.standard(_lines(element.find("Body")))
        qualifier = QUALIFIERS.get(value(element, "Qualifier") or "NonStored", value(element, "Qualifier"))
        if body or name.casefold() not in self.actions:
            self.actions[name.casefold()] = st.Pou("ACTION", name, body=st.Text(body.replace("[:=]", ":=")))
        yield Association(
            action=name, qualifier=qualifier, duration=self.preset(element) if qualifier in TIMED else ""
        )
        fleeting, start = [], 0
        for token in words(body):
            if token.value == "[:=]":
                fleeting.append(body[start : token.start_pos].strip())
            elif token.type in ("SEMI", "THEN", "ELSE", "DO", "COLON", "REPEAT"):
                start = token.end_pos or 0
        if fleeting and self.resets and qualifier not in ("S", "SD", "DS", "SL"):
            clear = "\n".join(f"{target} := 0;" for target in dict.fromkeys(fleeting))
            self.clearing.append(st.Pou("ACTION", self.names.fresh(f"{name}_reset"), body=st.Text(clear)))
            yield Association(action=self.clearing[-1].name, qualifier="P0")

    def transition(self, element: Element) -> tuple[Transition, int | None, float]:
        condition = condition_of(self.standard(_lines(element.find("Condition"))), self.names)
        transition = Transition(
            id="?",
            name=value(element, "Operand"),
            sources=self.ends(element, self.before),
            targets=self.ends(element, self.after) if self.after[element] else ("?",),
            condition=condition or Untranslatable("a transition without a condition").stand_in(end=""),
        )
        chosen = any(value(each, "Priority") == "UserDefined" for each in self.before[element])
        return transition, self.legs.get(element) if chosen else None, number(element, "X")

    def variable(self, tag: Element, depth: int = 0) -> st.Variable:
        name, alias = value(tag, "Name"), value(tag, "AliasFor")
        note = " ".join(text(tag.find("Description")).split())
        if (base := self.tags.get(alias.casefold())) is not None and depth < limits.NESTING:
            message = f"{name} is an alias of {alias}. Bind both to one tag."
            self.project.findings.append(warning("alias", self.name, message))
            return replace(self.variable(base, depth + 1), name=name, section="VAR_IN_OUT", initial="")
        if alias:
            side = MODULE_POINT.search(alias)
            section = {"I": "VAR_INPUT", "O": "VAR_OUTPUT"}[side[1]] if side else "VAR_IN_OUT"
            bit = re.search(r"\.\d+$|\.Pt\d+\.?Data$", alias)
            type_ = "BOOL" if bit else "REAL" if value(tag, "Radix") == "Float" else "DINT"
            return st.Variable(name, type_, section=section, description=f"{note} {alias}".strip())
        type_ = value(tag, "DataType")
        given = tag.find("Data[@Format='Decorated']/DataValue")
        initial = value(given, "Value") if given is not None and type_ in SCALARS else ""
        section = {"Input": "VAR_INPUT", "Output": "VAR_OUTPUT", "InOut": "VAR_IN_OUT"}.get(
            value(tag, "Usage"), "VAR"
        )
        return st.Variable(
            name,
            _shaped(type_, value(tag, "Dimensions")),
            "" if initial in ("0", "0.0") else initial,
            section,
            constant=flag(tag, "Constant"),
            description=note,
        )


FORMAT = Format("l5x", "Rockwell L5X", (".l5x",), ("chart",), recognises, read)
