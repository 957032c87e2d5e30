"""Reading IEC 61131-3 text."""

import re
from collections import Counter
from dataclasses import replace

from lark import Token
from pydantic import ValidationError

from runtime import st
from runtime.controller.program.importing import from_source
from runtime.core import limits
from runtime.core.findings import BadInput, Finding, error
from runtime.engines.chart.model import Association, Chart, Step, Transition
from runtime.engines.chart.source import words
from runtime.formats.base import Bundle, Source
from runtime.formats.iec_text import extras, instructions
from runtime.formats.iec_text.documents import to_bundle
from runtime.formats.iec_text.project import Names, Project, Untranslatable, identified, program_name
from runtime.formats.text import decode, parse_json

NOTE = re.compile(r"^\(\* phaseline (\{.*\}) \*\)\n?", re.MULTILINE)
UNIT_END = re.compile("END_PROGRAM|END_FUNCTION_BLOCK")
LOADS = ("LD", "LDN", "CAL", "JMP")


def read(source: Source) -> Bundle:
    text = decode(source.data)
    # Counted before parsing, so that a huge file is refused at once.
    if any(unit.count("END_STEP") > limits.STEPS for unit in UNIT_END.split(text.upper())):
        raise BadInput(error("step-limit", source.name, f"A chart has more than {limits.STEPS:,} steps."))
    project = Project()
    if note := NOTE.search(text):
        project.extras = parse_json(note[1])
        text = text[: note.start()] + text[note.end() :]
    try:
        parsed = st.parse_source(text)
        programs = [pou.name for pou in parsed.pous if pou.kind == "PROGRAM"]
        plain = all(each.language == "ST" for pou in parsed.pous for each in (pou, *pou.members))
        if plain and (len(programs) == 1 or (programs and len(parsed.configurations) == 1)):
            # Kept as typed, so that errors name the file's own lines.
            document = extras.restore(from_source(program_name(parsed), text), project.extras)
            return Bundle([document], findings=project.findings)
        project.source = replace(parsed, pous=tuple(_translated(pou, project) for pou in parsed.pous))
    except st.StError as failure:
        raise BadInput(failure.finding()) from None
    except ValidationError as failure:
        raise BadInput.from_validation(failure, source.name) from None
    return to_bundle(project, source.name)


def _translated(pou: st.Pou, project: Project) -> st.Pou:
    names = Names(pou.variables)
    members = [
        replace(each, body=st.Text(instructions.to_statements(each.body.text, names)), language="ST")
        if each.language == "IL"
        else each
        for each in pou.members
    ]
    body = pou.body
    if pou.language == "IL":
        body = st.Text(instructions.to_statements(body.text, names))
    elif pou.language == "SFC":
        if pou.name in project.charts:
            raise BadInput(error("duplicate-pou", f"line {pou.line}", f"{pou.name} is declared twice."))
        reader = _ChartReader(pou, names)
        project.charts[pou.name] = reader.chart()
        members, body = members + reader.actions, st.Text()
    return replace(pou, variables=tuple(names.variables), body=body, members=tuple(members), language="ST")


def _is_instruction_list(text: str) -> bool:
    first = words(text)[:4]
    if len(first) > 2 and first[1].type == "COLON":
        first = first[2:]
    return len(first) > 1 and first[0].value.upper() in LOADS and first[1].type in instructions.OPERAND


def _dedented(text: str) -> str:
    """Without the margin of its lines, unless it begins on the line of its heading."""
    if not text.lstrip(" \t").startswith("\n"):
        return text.strip()
    lines = text.lstrip(" \t").strip("\n").rstrip().split("\n")
    margin = min((len(line) - len(line.lstrip()) for line in lines if line.strip()), default=0)
    return "\n".join(line[margin:] for line in lines)


class _ChartReader:
    def __init__(self, pou: st.Pou, names: Names) -> None:
        self.pou, self.names = pou, names
        self.text = pou.body.text
        self.tokens = st.tokens(self.text, pou.body.line, pou.body.column)
        self.at = 0
        self.steps: list[tuple[Step, int]] = []
        self.links: list[tuple[Transition, int | None, float]] = []
        self.actions: list[st.Pou] = []

    def word(self, ahead: int = 0) -> str:
        at = self.at + ahead
        return str(self.tokens[at].value).upper() if at < len(self.tokens) else ""

    def accept(self, word: str) -> bool:
        found = self.word() == word
        self.at += found
        return found

    def missing(self, what: str) -> st.StError:
        token = self.tokens[min(self.at, len(self.tokens) - 1)]
        found = f"found {token.value[:40]!r}" if self.word() else f"{self.pou.name} ends"
        return st.StError(f"Expected {what}, but {found}.", token.line or 1, token.column or 1, "syntax")

    def expect(self, word: str) -> None:
        if not self.accept(word):
            raise self.missing(word if word[0].isalpha() else repr(word))

    def name(self) -> str:
        if not self.word() or self.tokens[self.at].type != "NAME":
            raise self.missing("a name")
        self.at += 1
        return str(self.tokens[self.at - 1].value)

    def until(self, *ends: str) -> str:
        """The text, with its comments, up to one of `ends` outside brackets."""
        start, depth = self.tokens[self.at - 1].end_pos, 0
        brackets = not ends[-1].startswith("END_")
        while depth or self.word() not in ends:
            if self.word() in ("", "END_STEP", "END_TRANSITION", "END_ACTION", "INITIAL_STEP"):
                raise self.missing(ends[-1])
            depth += brackets * ((self.word() in ("(", "[")) - (self.word() in (")", "]")))
            self.at += 1
        return self.text[start : self.tokens[self.at].start_pos]

    def chart(self) -> Chart:
        while word := self.word():
            token = self.tokens[self.at]
            self.at += 1
            if word in ("STEP", "INITIAL_STEP"):
                self.step(token)
            elif word == "TRANSITION":
                self.transition()
            elif word == "ACTION":
                self.action()
            elif word != ";":
                self.at -= 1
                raise self.missing("STEP, INITIAL_STEP, TRANSITION or ACTION")
        spelt = {step.name.casefold(): step.name for step, _ in self.steps}
        if len(spelt) < len(self.steps):
            raise BadInput(*self.clashes(spelt))
        for position, (each, priority, left) in enumerate(self.links):
            ends = {
                end: tuple(spelt.get(n.casefold(), n) for n in getattr(each, end))
                for end in ("sources", "targets")
            }
            self.links[position] = each.model_copy(update=ends), priority, left
        steps = tuple(step for step, _ in self.steps)
        return Chart(name=self.pou.name, profile="iec", steps=steps, transitions=identified(self.links))

    def clashes(self, spelt: dict[str, str]) -> list[Finding]:
        findings = []
        for key, count in Counter(step.name.casefold() for step, _ in self.steps).items():
            if count > 1:
                lines = [line for step, line in self.steps if step.name.casefold() == key]
                message = (
                    f"Step {spelt[key]} is declared {count} times, in lines {', '.join(map(str, lines))}."
                )
                findings.append(error("duplicate-step", f"{self.pou.name}, line {lines[1]}", message))
        named = dict.fromkeys(name for each, _, _ in self.links for name in (*each.sources, *each.targets))
        return findings + [
            error("unknown-step", self.pou.name, f"Step {name} is used, but never declared.")
            for name in named
            if name.casefold() not in spelt
        ]

    def step(self, first: Token) -> None:
        name = self.name()
        self.accept(":")
        associations = []
        while not self.accept("END_STEP"):
            if self.word() in ("STEP", "TRANSITION", "") and self.word(1) != "(":
                raise self.missing("END_STEP")
            if not self.accept(";"):
                associations.append(self.association())
        kind = "initial" if first.value.upper() == "INITIAL_STEP" else "permanent"
        step = Step.model_validate({"name": name, "kind": kind, "actions": associations})
        self.steps.append((step, first.line or 1))

    def association(self) -> Association:
        action = self.name()
        if self.word() in (".", "["):
            action += self.until("(").strip()
        self.expect("(")
        given = [self.until(",", ")").strip()]
        while self.accept(","):
            given.append(self.until(",", ")").strip())
        self.expect(")")
        qualifier = "".join(token.value for token in words(given[0])).upper() or "N"
        # Whatever follows the duration names indicator variables, which only displays use.
        timed = qualifier in ("L", "D", "SD", "DS", "SL") and len(given) > 1
        return Association(action=action, qualifier=qualifier, duration=given[1] if timed else "")

    def step_names(self) -> tuple[str, ...]:
        if not self.accept("("):
            return ("?" if self.accept("?") else self.name(),)
        names = []
        while not self.accept(")"):
            names.append("?" if self.accept("?") else self.name())
            if self.word() != ")":
                self.expect(",")
        return tuple(names)

    def transition(self) -> None:
        name = "" if self.word() in ("FROM", "(") else self.name()
        priority = None
        if self.accept("("):
            self.expect("PRIORITY")
            self.expect(":=")
            if not (self.word().isascii() and self.word().isdigit() and len(self.word()) < 10):
                raise self.missing("a whole number")
            priority, self.at = int(self.word()), self.at + 1
            self.expect(")")
        self.expect("FROM")
        sources = self.step_names()
        self.expect("TO")
        targets = self.step_names()
        if not self.accept(":=") and not self.accept(":"):
            raise self.missing("':=' and a condition")
        condition = condition_of(self.until("END_TRANSITION"), self.names)
        self.expect("END_TRANSITION")
        made = Transition(id="?", name=name, sources=sources, targets=targets, condition=condition)
        self.links.append((made, priority, 0))

    def action(self) -> None:
        name = self.name()
        self.accept(":")
        body = _dedented(self.until("END_ACTION"))
        self.expect("END_ACTION")
        if _is_instruction_list(body):
            body = instructions.to_statements(body, self.names)
        self.actions.append(st.Pou("ACTION", name, body=st.Text(body)))


def condition_of(text: str, names: Names) -> str:
    """The bare expression of `:= condition;`, or of an instruction list."""
    if _is_instruction_list(text):
        try:
            statements, value = instructions.translate(text, names)
            if statements or not value:
                raise Untranslatable("an instruction list that stores or jumps, used as a condition")
        except Untranslatable as failure:
            return failure.stand_in(text, end="")
        return value
    found = words(text)
    if found and found[-1].type == "SEMI":
        text = text[: found[-1].start_pos].rstrip(" \t") + text[found[-1].end_pos :]
    if found and found[0].type == "ASSIGN":
        text = text[: found[0].start_pos] + text[found[0].end_pos :]
    return text.strip()
