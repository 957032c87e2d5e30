"""Finds the translation of a finished English text among templates with numbered gaps.

frontend/src/locales/teller.ts does the same for screens; tests/languages/cases.json binds the two.
"""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

GAP = re.compile(r"\{\d+\}")
MARKED_GAP = re.compile(r"\{(\d+)(?::(\w+))?\}")
JOINT = re.compile(r"[:;,] |(?<=[.?]) |\n| › ")
LIST_JOINT = re.compile(r"(, )|( )(or|and)( )")
DECIMAL_POINT = re.compile(r"((?:^|[\s(])[-+]?\d+)\.(?=\d+(?:e[-+]?\d+)?(?:$|[\s),]))")
MOST_JOINTS_IN_A_MESSAGE = 6
CONVINCING = 12
LONGEST = 2000
REMEMBERED = 5000


class Reading(NamedTuple):
    text: str
    score: int = 0  # The characters that templates account for. The best reading has the most.
    prose: int = 0  # What a user wrote does not help to choose a template, but is then not taken apart.


def gaps_in(text: str, literals: list[str]) -> list[str] | None:
    """Each gap ends at the first place that it can, so nothing is tried twice."""
    first, *middle, last = literals
    if not text.startswith(first) or not text.endswith(last):
        return None
    gaps, start = [], len(first)
    for literal in middle:
        if (at := text.find(literal, start)) < 0:
            return None
        gaps.append(text[start:at])
        start = at + len(literal)
    end = len(text) - len(last)
    return [*gaps, text[start:end]] if start <= end else None


class Teller:
    def __init__(self, catalogue: Mapping[str, str], decimal_separator: str) -> None:
        self._catalogue, self._separator = catalogue, decimal_separator
        # By the longest word that each text of the template must have.
        self._templates: dict[str, list[tuple[list[str], str]]] = {}
        for english, translation in catalogue.items():
            if GAP.search(english):
                anchor = max(
                    (word for word in english.split(" ") if not GAP.search(word)), key=len, default=""
                )
                self._templates.setdefault(anchor, []).append((GAP.split(english), translation))
        self._read = lru_cache(REMEMBERED)(self._as_many)

    def __call__(self, text: str) -> str:
        return text if len(text) > LONGEST or not self._catalogue else self._read(text).text

    def _filled(self, gap: str, mark: str | None) -> Reading:
        if mark == "number":
            return Reading(DECIMAL_POINT.sub(rf"\1{self._separator}", gap))
        if mark == "told":
            inner = self._read(gap.strip())
            return Reading(gap.replace(gap.strip(), inner.text, 1), inner.score)
        if mark == "words":
            words = [gap] if gap in self._catalogue else [*filter(None, LIST_JOINT.split(gap))]
            text = "".join(self._catalogue.get(word, word) for word in words)
            ours = all(word in self._catalogue or word in (", ", " ") for word in words)
            return Reading(text, len(gap) if ours else 0)
        return Reading(gap)

    def _fitted(self, text: str, literals: list[str], translation: str) -> Reading | None:
        if (gaps := gaps_in(text, literals)) is None:
            return None
        score = own = sum(map(len, literals))
        said, prose = [], 0
        for index, mark in MARKED_GAP.findall(translation):
            gap = gaps[int(index)]
            inner = self._filled(gap, mark)
            # A name ends no sentence; and a few letters prove nothing unless what they frame is known too.
            if mark not in ("told", "prose") and gap.endswith(".") and text.endswith(gap):
                return None
            if mark in ("told", "words") and gap and own < CONVINCING and not inner.score:
                return None
            said.append(inner.text)
            score += inner.score
            prose += len(gap) if mark == "prose" else 0
        return Reading(MARKED_GAP.sub(lambda _: said.pop(0), translation), score, prose)

    def _as_one(self, text: str) -> Reading:
        if text in self._catalogue and not GAP.search(text):
            return Reading(self._catalogue[text], len(text))
        best = Reading(text)
        for word in dict.fromkeys(["", *text.split(" ")]):
            for literals, translation in self._templates.get(word, ()):
                if (reading := self._fitted(text, literals, translation)) and reading.score > best.score:
                    best = reading
        best = Reading(best.text, best.score + best.prose)
        # The server makes a sentence of a cause by adding a full stop.
        bare = self._as_one(text[:-1]) if re.search(r"[^.]\.\Z", text) else best
        return Reading(f"{bare.text}.", bare.score) if best.score < bare.score >= CONVINCING else best

    def _as_part(self, text: str) -> Reading:
        """A word on its own among messages is more likely a name than one of ours."""
        return self._as_one(text) if " " in text or text.endswith(".") else Reading(text)

    def _as_many(self, text: str) -> Reading:
        whole, joints = self._as_one(text), list(JOINT.finditer(text))
        if not joints or whole.score >= len(text):
            return whole
        starts = [0, *(joint.end() for joint in joints)]
        ends = [*(joint.span() for joint in joints), (len(text), len(text))]
        rests = {len(starts): Reading("")}
        for first in reversed(range(len(starts))):
            readings = [whole] if first == 0 else []
            for last in reversed(range(first, min(first + MOST_JOINTS_IN_A_MESSAGE + 1, len(starts)))):
                (end, after), rest = ends[last], rests[last + 1]
                part = self._as_part(text[starts[first] : end])
                readings.append(Reading(part.text + text[end:after] + rest.text, part.score + rest.score))
            rests[first] = max(readings, key=lambda each: each.score)
        return rests[0]
