"""Translating the free text that other programs have as conditions. What is not understood stays so."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from runtime import st
from runtime.engines.batch.model import Operand
from runtime.engines.batch.names import identifier
from runtime.formats.recipes import measures

LONGEST = 4096
DEEPEST = 30
BEGIN = ""  # In place of a step's ID: the begin, which is complete as soon as it is reached.


def _pattern(text: str) -> re.Pattern[str]:
    return re.compile(rf"\s*(?:{text})", re.IGNORECASE)


OR, AND, NOT = _pattern(r"or\b|\|\|"), _pattern(r"and\b|&&?"), _pattern(r"not\b|!(?!=)")
OPEN, CLOSE, END = _pattern(r"\("), _pattern(r"\)"), _pattern(r"\Z")
TRUTH = _pattern(r"(true|false)\b")
IS_TRUTH = _pattern(r"(?:==?|is\b)\s*(true|false)\b")
LEVEL = _pattern(r"(?:step|phase|operation|unit procedure)\b")
COMPLETE = _pattern(
    r"""["']?\s*[./]?\s*(?:(?:state|status)\b\s*)?(?:(?:==?|is\b|has\b)\s*)?"""
    r"""["']?(?:completed?|finished|done)\b["']?"""
)
ENDS_COMPLETE = re.compile(r"\s(?:is\s)?completed?\b", re.IGNORECASE)
COMPARISON = _pattern(r"(<=|>=|<>|!=|==?|<|>)")
NUMBER = _pattern(rf"({measures.NUMBER.pattern})(?![\w.])")
STRING = _pattern(r"""'([^']*)'|"([^"]*)\"""")
MEMBER = _pattern(r"[./]([^\W\d]\w*)")
DOTTED = _pattern(r"([^\W\d]\w*(?:\.[^\W\d]\w*)+)")
OPERATORS = {"==": "=", "!=": "<>"}


def squashed(name: str) -> str:
    """Spaces and punctuation differ between a step's name and its mention; signs of logic must not."""
    return "".join(each for each in name.casefold() if each.isalnum() or each in "()!=<>&|")


def _words(name: str) -> list[str]:
    return sorted(re.findall(r"\w+|[()!=<>&|]", name.casefold()))


@dataclass
class Vocabulary:
    """What the conditions of one procedure can name."""

    parameters: Mapping[str, str] = field(default_factory=dict)  # Squashed name to name.
    plant_tags: bool = False  # Whether any other dotted name is a tag of the plant.
    # Told of each value read from a step, and whether it is a text. Returns the value's name, or None.
    member: Callable[[str, str, bool], str | None] = lambda step, name, is_text: None
    steps: dict[str, list[str]] = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)

    def add_step(self, step: str, names: Iterable[str]) -> None:
        """The first name is the one that the translation uses."""
        for name in names:
            self.names.setdefault(step, name)
            if (key := squashed(name)) and step not in self.steps.setdefault(key, []):
                self.steps[key].append(step)


@dataclass
class Translation:
    condition: str  # Empty if it is always true.
    operands: dict[str, Operand]
    tags: list[str]
    guessed: list[tuple[str, str]]  # A mention whose words stand in another order, and the step's name.


class _NotUnderstood(Exception):
    pass


def translate(text: str, vocabulary: Vocabulary, before: Iterable[str] = ()) -> Translation | None:
    """Of several steps with one name, the one meant is that among `before`, the transition's inputs."""
    if not text.strip():
        return Translation("", {}, [], [])
    if len(text) > LONGEST:
        return None
    parser = _Parser(
        " ".join(text.split()) if "'" not in text and '"' not in text else text, vocabulary, set(before)
    )
    try:
        condition = parser.either(0)
        parser.need(END)
    except _NotUnderstood:
        return None
    # In "A Complete and B Complete = False", nobody can tell what is false.
    if parser.denied and parser.terms > 1:
        return None
    return Translation("" if condition == "TRUE" else condition, parser.operands, parser.tags, parser.guessed)


class _Parser:
    def __init__(self, text: str, vocabulary: Vocabulary, before: set[str]) -> None:
        self.text, self.vocabulary, self.before = text, vocabulary, before
        self.at = self.terms = 0
        self.denied = False
        self.operands: dict[str, Operand] = {}
        self.tags: list[str] = []
        self.guessed: list[tuple[str, str]] = []

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self.text, self.at):
            self.at = found.end()
        return found

    def need(self, pattern: re.Pattern[str]) -> re.Match[str]:
        if found := self.take(pattern):
            return found
        raise _NotUnderstood

    def either(self, depth: int) -> str:
        parts = [self.both(depth)]
        while self.take(OR):
            parts.append(self.both(depth))
        return " OR ".join(parts)

    def both(self, depth: int) -> str:
        parts = [self.term(depth)]
        while self.take(AND):
            parts.append(self.term(depth))
        return " AND ".join(parts)

    def term(self, depth: int) -> str:
        if depth > DEEPEST:
            raise _NotUnderstood
        if complete := self.completion():
            self.terms += 1
            return self.compared_with_truth(complete)
        if self.take(NOT):
            inner = self.term(depth + 1)
            return f"NOT ({inner})" if " " in inner and inner[0] != "(" else f"NOT {inner}"
        if self.take(OPEN):
            inner = self.either(depth + 1)
            self.need(CLOSE)
            return inner if inner == "TRUE" else f"({inner})"
        self.terms += 1
        if truth := self.take(TRUTH):
            return truth[1].upper()
        is_text = bool(re.match(r"""[^<>=]*[<>=]+\s*["']""", self.text[self.at :]))
        left, sign = self.value(is_text), self.need(COMPARISON)[1]
        return f"{left} {OPERATORS.get(sign, sign)} {self.value(is_text)}"

    def compared_with_truth(self, term: str) -> str:
        if (truth := self.take(IS_TRUTH)) and truth[1].casefold() == "false":
            self.denied = True
            return f"NOT {term}"
        return term

    def mentions(self, known: Mapping[str, object]) -> list[tuple[str, int]]:
        """Each known name that stands here, with its end; the longest first."""
        found, key = [], ""
        for end in range(self.at + 1, min(len(self.text), self.at + 600) + 1):
            part = squashed(self.text[end - 1])
            key += part
            following = self.text[end : end + 1]
            if part and key in known and not (part.isalnum() and (following.isalnum() or following == "_")):
                found.append((key, end))
        return found[::-1]

    def step(self, then: re.Pattern[str]) -> tuple[str, re.Match[str]] | None:
        for key, end in self.mentions(self.vocabulary.steps):
            named = self.vocabulary.steps[key]
            meant = named if len(named) == 1 else [each for each in named if each in self.before]
            if len(meant) == 1 and (rest := then.match(self.text, end)):
                self.at = rest.end()
                return meant[0], rest
        return None

    def completion(self) -> str | None:
        start = self.at
        found = self.step(COMPLETE) or (self.take(LEVEL) and self.step(COMPLETE))
        if not found:
            self.at = start
        step = found[0] if found else self.reordered()
        if step is None:
            return None
        return "TRUE" if step == BEGIN else self.operand(Operand(element=step), "Complete")

    def reordered(self) -> str | None:
        """A step just before the transition, named by its own words in another order."""
        rest = ENDS_COMPLETE.search(self.text, self.at, self.at + 300)
        mention = self.text[self.at : rest.start()].strip() if rest else ""
        names = self.vocabulary.names
        meant = [each for each in self.before if each in names and _words(names[each]) == _words(mention)]
        if not rest or len(meant) != 1 or not mention:
            return None
        self.at = rest.end()
        self.guessed.append((mention, names[meant[0]]))
        return meant[0]

    def operand(self, operand: Operand, suffix: str) -> str:
        name = re.sub("_+", "_", identifier(f"{self.vocabulary.names[operand.element]}_{suffix}"))
        while any(
            key.casefold() == name.casefold() and each != operand for key, each in self.operands.items()
        ):
            name += "2"
        self.operands[name] = operand
        return name

    def value(self, is_text: bool) -> str:
        if number := self.take(NUMBER):
            if (value := measures.number(number[1])) is None:
                raise _NotUnderstood
            return st.literal(value)
        if string := self.take(STRING):
            return st.literal(string[1] or string[2] or "")
        if truth := self.take(TRUTH):
            return truth[1].upper()
        if found := self.step(MEMBER):
            if found[0] == BEGIN or not (name := self.vocabulary.member(found[0], found[1][1], is_text)):
                raise _NotUnderstood
            return self.operand(Operand(element=found[0], tag=name), name)
        for key, end in self.mentions(self.vocabulary.parameters):
            if self.text[self.at : end].lstrip()[0] not in "+-":
                self.at = end
                return st.quote(self.vocabulary.parameters[key])
        if self.vocabulary.plant_tags and (dotted := self.take(DOTTED)):
            self.tags.append(dotted[1])
            return st.quote(dotted[1])
        raise _NotUnderstood
