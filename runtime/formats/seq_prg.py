"""SEQ_PRG, the XML file of the ArchestrA Sequencer."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

from lxml import etree

from runtime.core.findings import BadInput, Finding, Severity, error, warning
from runtime.engines.steps.conditions import CODES, spell
from runtime.engines.steps.model import (
    Condition,
    Output,
    Settings,
    Step,
    StepAlias,
    StepCondition,
    StepProgram,
)
from runtime.engines.steps.states import AFTER_RESET
from runtime.engines.steps.templates import SECTIONS, Section, missing_aliases, with_missing_aliases
from runtime.engines.steps.validation import UNDEFINED_ALIAS, UNFINISHED, Fault, Place, faults
from runtime.formats.base import Bundle, Export, Format, Source
from runtime.formats.text import Element, decode, marked_encoding, parse_xml, xml_root

ROOT = "SEQ_PRG"
SETTINGS = {
    "InitialCommand": "initial_command",
    "HaltOnConditionError": "halt_on_condition_error",
    "HaltOnOutputError": "halt_on_output_error",
    "ResumeAfterFailover": "auto_resume",
}
SETTINGS_READ = {**SETTINGS, "HaltOnError": "halt_on_output_error"}
STEP_ATTRIBUTES = ("name", "stepcondition", "jumpcondition", "jumptostepname", "number")
SHORTEST_CONDITION = 16
DOUBLED_QUOTES = re.compile(r'\bvalue=""([^<>\n]{0,4096}?)""(?=\s*(?:/?>|name=))')


@dataclass(frozen=True)
class Parsed:
    """A file as it stands, before it is validated as a whole or merged into another program."""

    program: StepProgram
    sections: tuple[Section, ...]
    named: bool
    notes: list[Finding]
    unreadable: list[Fault]  # What a program cannot even hold.
    elements: dict[Place, Element]

    def within(self, sections: Collection[Section]) -> "Parsed":
        """As if the file had only these sections."""
        unreadable = [fault for fault in self.unreadable if fault.place[0] in sections]
        elements = {place: element for place, element in self.elements.items() if place[0] in sections}
        return replace(self, unreadable=unreadable, elements=elements)

    def findings(self, program: StepProgram, tags: Collection[str] = ()) -> list[Finding]:
        """The faults of `program`, which is ours or holds sections of ours, in file order."""
        known = {fault.place for fault in self.unreadable}
        found = self.unreadable + [fault for fault in faults(program, tags) if fault.place not in known]
        order = {place: rank for rank, place in enumerate(self.elements)}

        def within_file(place: Place) -> Place:
            return place if place in order or not place else within_file(place[:-1])

        def line(place: Place) -> Any:
            element = self.elements.get(within_file(place))
            return None if element is None else element.sourceline

        found.sort(key=lambda fault: order.get(within_file(fault.place), len(order)))
        return [fault.finding(program, line(fault.place)) for fault in found]


class _Reader:
    def __init__(self) -> None:
        self.notes: list[Finding] = []
        self.unreadable: list[Fault] = []
        self.elements: dict[Place, Element] = {}

    def ignore(self, element: Element, what: str) -> None:
        self.notes.append(warning("ignored", f"line {element.sourceline}", f"{what} is unknown and ignored."))

    def children(self, parent: Element, *known: str) -> Iterator[Element]:
        for child in parent:
            if child.tag in known:
                yield child
            else:
                self.ignore(child, f"The element <{child.tag}>")

    def attributes(self, element: Element, *known: str, upper: bool = False) -> dict[str, str]:
        values = dict.fromkeys(known, "")
        for key, value in element.attrib.items():
            name = str(key).lower() if upper and key.isupper() else str(key)
            if name in values:
                values[name] = str(value)
            else:
                self.ignore(element, f"The attribute {key!s} of <{element.tag}>")
        return values

    def steps(self, section: Element) -> dict[str, Any]:
        head = self.attributes(section, "name", "comment", "StepInitial", "StepFinal")
        steps = (
            self.step(each, ("steps", index)) for index, each in enumerate(self.children(section, "STEP"))
        )
        return {
            "name": head["name"].strip()[:256],
            "description": head["comment"],
            "initial_step": head["StepInitial"].strip(),
            "final_step": head["StepFinal"].strip(),
            "steps": tuple(steps),
        }

    def step(self, element: Element, place: Place) -> Step:
        self.elements[place] = element
        given = self.attributes(element, *STEP_ATTRIBUTES, upper=True)
        lists: dict[str, list[Output]] = {"entry": [], "exit": []}
        for group in self.children(element, "ONENTRY", "ONEXIT"):
            self.attributes(group)
            side = "entry" if group.tag == "ONENTRY" else "exit"
            for out in self.children(group, "OUT"):
                self.elements[(*place, side, len(lists[side]))] = out
                output = self.attributes(out, "name", "value")
                lists[side].append(Output(alias=output["name"].strip(), value=output["value"]))
        return Step(
            name=given["name"].strip(),
            condition=StepCondition(**self.condition(given["stepcondition"], (*place, "condition"))),
            jump=Condition(**self.condition(given["jumpcondition"], (*place, "jump"))),
            jump_to=given["jumptostepname"].strip(),
            entry=tuple(lists["entry"]),
            exit=tuple(lists["exit"]),
        )

    def condition(self, text: str, place: Place) -> dict[str, Any]:
        text = "|".join(part.strip() for part in text.split("|"))
        if not text:
            return {} if place[-1] == "jump" else {"code": ""}
        code, flag = text[:3], text[3:4]
        preset, _, trigger = text[4:].partition("|")
        if len(text) < SHORTEST_CONDITION:
            message = f"{text!r} is shorter than a condition such as 111!00:00:00:00|."
            self.unreadable.append(Fault(2009, place, message))
            return {}
        if code in CODES and flag not in "!|":
            self.unreadable.append(Fault(2007, place, f"After {code} comes ! or |, not {flag!r}."))
        return {"code": code, "write_on_exit": flag == "!", "preset": preset, "trigger": trigger}

    def aliases(self, section: Element) -> dict[str, Any]:
        self.attributes(section)
        aliases: list[StepAlias] = []
        for element in self.children(section, "ALIAS"):
            self.elements["aliases", len(aliases)] = element
            given = self.attributes(element, "name", "attr", upper=True)
            aliases.append(StepAlias(name=given["name"].strip(), reference=given["attr"]))
        return {"aliases": tuple(aliases)}

    def settings(self, section: Element) -> dict[str, Any]:
        self.attributes(section)
        settings: dict[str, Any] = {}
        for element in self.children(section, *SETTINGS_READ):
            self.elements["settings", element.tag] = element
            name, value = SETTINGS_READ[element.tag], self.attributes(element, "value")["value"].strip()
            choices = list(AFTER_RESET) if name == "initial_command" else ["0", "1"]
            if value in choices:
                settings[name] = value if name == "initial_command" else value == "1"
            elif value:
                message = f"{element.tag} is {value!r}, which is none of {', '.join(choices)}."
                self.unreadable.append(Fault(2003, ("settings", element.tag), message))
        return {"settings": Settings(**settings)}


def _root(content: bytes | str, notes: list[Finding]) -> Element:
    try:
        text = decode(content) if isinstance(content, bytes) else content
    except BadInput as failure:
        raise BadInput(*(each.model_copy(update={"code": 2002}) for each in failure.findings)) from None
    try:
        return parse_xml(text, 2000)
    except BadInput:
        mended, count = DOUBLED_QUOTES.subn(
            lambda found: 'value="' + f'"{found[1]}"'.replace('"', "&quot;") + '"', text
        )
        if not count:
            raise
    notes.append(warning("doubled-quotes", "file", 'Each ill-formed value=""text"" was read as quoted text.'))
    return parse_xml(mended, 2000)


def parse(content: bytes | str, file_name: str = "") -> Parsed:
    reader = _Reader()
    root = _root(content, reader.notes)
    if root.tag != ROOT:
        raise BadInput(error(2003, f"line {root.sourceline}", f"The root is <{root.tag}>, not <{ROOT}>."))
    reader.attributes(root)
    fields: dict[str, Any] = {}
    for element in reader.children(root, "STEPS", "ALIASES", "SETTINGS"):
        section = element.tag.lower()
        if (section,) in reader.elements:
            raise BadInput(error(2003, f"line {element.sourceline}", f"There is a second <{element.tag}>."))
        reader.elements[(section,)] = element
        fields |= getattr(reader, section)(element)
    stem = re.sub(r"[^\w ]+", " ", PurePath(file_name).stem)[:32].strip()
    default = stem if any(letter.isalpha() for letter in stem) else "Step program"
    program = StepProgram(**{**fields, "name": fields.get("name") or default})
    sections = tuple(section for section in SECTIONS if (section,) in reader.elements)
    return Parsed(
        program, sections, bool(fields.get("name")), reader.notes, reader.unreadable, reader.elements
    )


def is_broken(findings: list[Finding], tolerated: Collection[int | str] = UNFINISHED) -> bool:
    return any(each.severity is Severity.ERROR and each.code not in tolerated for each in findings)


def read(source: Source) -> Bundle:
    parsed = parse(source.data, source.name)
    program, notes = parsed.program, parsed.notes
    # A file that brings no alias list cannot be expected to define its aliases.
    if "aliases" not in parsed.sections and missing_aliases(program):
        undefined = (fault for fault in faults(program) if fault.code in UNDEFINED_ALIAS)
        notes += [
            replace(
                fault, severity=Severity.WARNING, message=f"{fault.message} It is created unbound."
            ).finding(program)
            for fault in undefined
        ]
        program = with_missing_aliases(program)
    findings = parsed.findings(program)
    if is_broken(findings, UNFINISHED | UNDEFINED_ALIAS):
        raise BadInput(*findings, *notes)
    return Bundle([program], findings=notes)


def to_xml(program: StepProgram, sections: Collection[Section] = SECTIONS) -> bytes:
    root = etree.Element(ROOT)
    try:
        if "steps" in sections:
            _write_steps(root, program)
        if "aliases" in sections:
            aliases = etree.SubElement(root, "ALIASES")
            for alias in program.aliases:
                etree.SubElement(aliases, "ALIAS", name=alias.name, attr=alias.reference)
    except ValueError:
        raise BadInput(
            error(2001, program.name, "A text holds a control character, which XML cannot.")
        ) from None
    if "settings" in sections:
        settings = etree.SubElement(root, "SETTINGS")
        for tag, name in SETTINGS.items():
            value = getattr(program.settings, name)
            etree.SubElement(settings, tag, value=value if isinstance(value, str) else str(int(value)))
    return etree.tostring(root, encoding="utf-8", xml_declaration=True, pretty_print=True)


def _write_steps(root: Element, program: StepProgram) -> None:
    head = {"name": program.name, "comment": program.description}
    steps = etree.SubElement(
        root, "STEPS", head, StepInitial=program.initial_step, StepFinal=program.final_step
    )
    for step in program.steps:
        values = (step.name, spell(step.condition), spell(step.jump), step.jump_to)
        element = etree.SubElement(steps, "STEP", dict(zip(STEP_ATTRIBUTES, values, strict=False)))
        for tag, outputs in (("ONENTRY", step.entry), ("ONEXIT", step.exit)):
            if outputs:
                group = etree.SubElement(element, tag)
                for output in outputs:
                    etree.SubElement(group, "OUT", name=output.alias, value=output.value)


def write(bundle: Bundle) -> Export:
    program, *others = (each for each in bundle.documents if isinstance(each, StepProgram))
    timeout = program.settings.initialization_timeout_ms != Settings().initialization_timeout_ms
    extras = {
        "the alarm settings": program.alarms,
        "the published attributes": program.published,
        "the template and locks": program.template or program.locks,
        "the initialization timeout": timeout,
        "the tags' types and nodes": bundle.plant.tags,
    }
    lost = [what for what, present in extras.items() if present]
    return Export(to_xml(program), lost + [f"the step program {each.name}" for each in others])


def recognises(source: Source) -> bool:
    """Also a file with our sections under a wrong root, so that its fault gets its proper number."""
    root = xml_root(source.data)
    if root is None or root.upper() == ROOT:
        return root is not None
    encoding = marked_encoding(source.data) or ""
    head = source.data[:2048].decode(encoding if encoding.startswith("utf") else "ascii", errors="ignore")
    return re.search(r"<(STEPS|ALIASES|SETTINGS)[\s/>]", head) is not None


FORMAT = Format(
    "seq-prg", "ArchestrA Sequencer (SEQ_PRG)", (".xml",), ("step-program",), recognises, read, write
)
