"""What PLCopen, textual IEC and L5X files are read into and written from."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from runtime import st
from runtime.core.findings import Finding
from runtime.core.values import Json
from runtime.engines.chart.model import Action, Chart, Transition
from runtime.engines.chart.source import UNTRANSLATED


@dataclass
class Project:
    """Every body is ST by now, except those that are charts, which stand empty in their POU."""

    source: st.Source = field(default_factory=st.Source)
    charts: dict[str, Chart] = field(default_factory=dict)  # By POU or POU.action; steps and transitions.
    lists: dict[str, list[str]] = field(default_factory=dict)  # The names in each list of globals.
    descriptions: dict[str, str] = field(default_factory=dict)
    extras: Json = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)


class Untranslatable(ValueError):
    """A body that we cannot turn into ST. The message names the cause."""

    def stand_in(self, original: str = "", end: str = ";") -> str:
        """ST that never compiles, so that the document cannot run, and that keeps the original."""
        cause = re.sub(r"[$'\s]+", " ", str(self))
        kept = re.sub(r"\(\*|\*\)", lambda mark: " ".join(mark[0]), original.strip())
        return f"{UNTRANSLATED}('{cause}'){end}" + (f"\n(* {kept} *)" if kept else "")


class Names:
    """The variables of one POU, and new ones that clash with none of them."""

    def __init__(self, variables: Iterable[st.Variable] = (), others: Iterable[str] = ()) -> None:
        self.variables = list(variables)
        self.types = {each.name.casefold(): each.type for each in self.variables}
        self._taken = {*self.types, *map(str.casefold, others)}
        self._counts: dict[str, int] = {}

    def fresh(self, wanted: str) -> str:
        name = base = identifier(wanted)
        while name.casefold() in self._taken:
            self._counts[base] = self._counts.get(base, 1) + 1
            name = f"{base}_{self._counts[base]}"
        self._taken.add(name.casefold())
        return name

    def declare(self, wanted: str, type_: str, initial: str = "") -> str:
        name = self.fresh(wanted)
        self.variables.append(st.Variable(name, type_, initial))
        self.types[name.casefold()] = type_
        return name


def identifier(text: str) -> str:
    name = re.sub(r"\W", "_", text)
    return name if st.quote(name) == name else f"_{name}"


def member(action: Action) -> st.Pou:
    return st.Pou("ACTION", action.name, body=st.Text(action.body))


def indented(lines: Iterable[str]) -> list[str]:
    return [f"  {line}" for text in lines for line in text.split("\n")]


def when(condition: str, *statements: str) -> str:
    if condition == "TRUE":
        return "\n".join(statements)
    if len(statements) == 1 and "\n" not in statements[0]:
        return f"IF {condition} THEN {statements[0]} END_IF;"
    return "\n".join([f"IF {condition} THEN", *indented(statements), "END_IF;"])


def with_jumps(parts: list[list[str]], counter: str) -> list[str]:
    """ST has no GOTO. Each part may set `counter` to the number of the part that is to follow it."""
    lines = [f"{counter} := 0;", f"WHILE {counter} < {len(parts)} DO", f"  CASE {counter} OF"]
    for number, part in enumerate(parts):
        lines += [f"  {number}:", *indented(indented([f"{counter} := {number + 1};", *part]))]
    return [*lines, "  END_CASE;", "END_WHILE;"]


def identified(links: Iterable[tuple[Transition, int | None, float]]) -> tuple[Transition, ...]:
    """Order alternatives by priority, else from left to right, and give IDs that a new import repeats."""
    found = list(links)
    rivals: dict[str, list[int]] = {}
    for position, (transition, _, _) in enumerate(found):
        rivals.setdefault(transition.sources[0] if transition.sources else "", []).append(position)
    ordered = [transition for transition, _, _ in found]
    for places in rivals.values():
        ranked = sorted(
            (found[at] for at in places), key=lambda each: (each[1] is None, each[1] or 0, each[2])
        )
        for place, (transition, _, _) in zip(places, ranked, strict=True):
            ordered[place] = transition
    seen: dict[str, int] = {}
    for position, each in enumerate(ordered):
        key = f"{','.join(each.sources)}>{','.join(each.targets)}"[:1000]
        seen[key] = seen.get(key, 0) + 1
        ordered[position] = each.model_copy(update={"id": key if seen[key] == 1 else f"{key}~{seen[key]}"})
    return tuple(ordered)


def rewritten(pou: st.Pou, names: dict[str, str]) -> st.Pou:
    try:
        body = replace(pou.body, text=st.rename(pou.body.text, names))
    except st.StError:
        body = pou.body  # Validation reports it.
    return replace(pou, body=body, members=tuple(rewritten(each, names) for each in pou.members))


def program_name(source: st.Source) -> str:
    """Several programs that run together go by the name of their configuration."""
    for configuration in source.configurations:
        if len(configuration.programs) > 1:
            return configuration.name
    run = {each.type.casefold() for configuration in source.configurations for each in configuration.programs}
    programs = [pou.name for pou in source.pous if pou.kind == "PROGRAM"]
    blocks = [pou.name for pou in reversed(source.pous)]
    return next(iter([name for name in programs if name.casefold() in run] + programs + blocks), "Program")
