"""The faults of a step program, under the numbers that its users know."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from runtime.core.findings import Finding, Severity
from runtime.engines.relative import relative_name
from runtime.engines.steps import model
from runtime.engines.steps.conditions import CODES, TIMER_LETTERS, needs_trigger, preset_seconds
from runtime.engines.steps.model import Condition, Step, StepAlias, StepProgram, is_alias_name, is_name
from runtime.engines.steps.outputs import Copy, parse_value

# A program with only these faults is unfinished rather than broken, and imports as a draft.
UNFINISHED = frozenset({2012, 2013, 2015, 2016, 2019, 2021, 2022})
UNDEFINED_ALIAS = frozenset({2017, 2018, 2027, 2028})

NAME_RULE = "1 to 32 letters, digits, _ or ., with at least one letter and no . at the start"
_SEGMENT = r"""(?:[\w$#:=;/"-]|\[[\w, -]*\])+"""
REFERENCE = re.compile(rf"{_SEGMENT}(?:\.{_SEGMENT})*")

# ("steps",), ("steps", 2, "jump"), ("steps", 2, "entry", 0), ("aliases", 4), ("settings",)
Place = tuple[str | int, ...]


@dataclass(frozen=True)
class Fault:
    code: int | str
    place: Place
    message: str
    severity: Severity = Severity.ERROR

    def finding(self, program: StepProgram, line: int | None = None) -> Finding:
        where, element = _locate(program, self.place)
        return Finding(
            severity=self.severity,
            code=self.code,
            where=f"line {line}, {where}" if line else where,
            message=self.message,
            element=element,
            line=line,
        )


def _locate(program: StepProgram, place: Place) -> tuple[str, str | None]:
    match place:
        case ("steps", int(index), *rest):
            name = program.steps[index].name
            part = {"condition": "step condition", "jump": "jump condition"}.get(str(rest[:1] and rest[0]))
            if len(rest) == 2:
                part = f"{rest[0]} output {int(rest[1]) + 1}"
            where = f"step {index + 1}" + (f" ({name})" if name else "") + (f", {part}" if part else "")
            return where, "/".join([f"step:{name}", *map(str, rest)])
        case ("aliases", int(index)):
            name = program.aliases[index].name
            return f"alias {index + 1}" + (f" ({name})" if name else ""), f"alias:{name}"
    return {"steps": "program"}.get(str(place[0]), str(place[0])), None


def faults(program: StepProgram, tags: Collection[str] = ()) -> Iterator[Fault]:
    """In the order of the program. `tags` are the plant's, where there is a plant to look at."""
    steps = program.step_index()
    aliases = {alias.name.casefold() for alias in program.aliases}
    yield from _program_faults(program, steps)
    seen: set[str] = set()
    for index, step in enumerate(program.steps):
        place = ("steps", index)
        if not step.name:
            yield Fault(2008, place, "The step has no name.")
        elif not is_name(step.name):
            yield Fault(2010, place, f"A step name has {NAME_RULE}.")
        elif step.name.casefold() in seen:
            yield Fault(2011, place, f"Another step is already called {step.name}.")
        seen.add(step.name.casefold())
        yield from _condition_faults(step.condition, (*place, "condition"), aliases)
        yield from _condition_faults(step.jump, (*place, "jump"), aliases)
        if step.jump_to and step.jump_to.casefold() not in steps:
            yield Fault(2012, (*place, "jump_to"), f"There is no step {step.jump_to} to jump to.")
        elif not step.jump_to and step.jump.code != "000" and step.jump.code in CODES:
            yield Fault(2013, (*place, "jump_to"), "The jump has a condition but no target step.")
        yield from _output_faults(step, place, aliases)
    if len(program.aliases) > model.MAX_ALIASES:
        yield Fault(2005, ("aliases",), f"There are more than {model.MAX_ALIASES} aliases.")
    seen.clear()
    for index, alias in enumerate(program.aliases):
        yield from _alias_faults(alias, ("aliases", index), seen, tags)
        seen.add(alias.name.casefold())


def _program_faults(program: StepProgram, steps: Collection[str]) -> Iterator[Fault]:
    place = ("steps",)
    if not is_name(program.name, also=" "):
        yield Fault(2004, place, f"A program name has {NAME_RULE}; it may also hold spaces.")
    if not program.steps:
        yield Fault(2004, place, "The program has no steps.")
    if len(program.steps) > model.MAX_STEPS:
        yield Fault(2004, place, f"The program has more than {model.MAX_STEPS} steps.")
    if sum(1 for _ in program.outputs()) > model.MAX_OUTPUTS:
        yield Fault(2004, place, f"The program has more than {model.MAX_OUTPUTS:,} outputs.")
    for code, role, name in ((2021, "initial", program.initial_step), (2022, "final", program.final_step)):
        if name and name.casefold() not in steps:
            yield Fault(code, place, f"The {role} step {name} does not exist.")


def _condition_faults(condition: Condition, place: Place, aliases: Collection[str]) -> Iterator[Fault]:
    code, jump = condition.code, place[-1] == "jump"
    if not code and not jump:
        yield Fault(2014, place, "The step has no step condition.")
    elif len(code) < 3:
        yield Fault(2009, place, f"The type code {code!r} is too short.")
    elif code not in CODES and code[2] not in TIMER_LETTERS + "-":
        yield Fault(2020, place, f"{code[2]!r} in {code!r} is none of the timer letters {TIMER_LETTERS}.")
    elif code not in CODES:
        yield Fault(2007, place, f"{code!r} is not a condition type.")
    else:
        try:
            preset_seconds(condition.preset, code)
        except ValueError as fault:
            yield Fault(2019, place, str(fault))
        if needs_trigger(code) and not condition.trigger:
            yield Fault(2016 if jump else 2015, place, "The condition needs a trigger.")
        elif needs_trigger(code) and condition.trigger.casefold() not in aliases:
            yield Fault(2018 if jump else 2017, place, f"The trigger {condition.trigger} is not an alias.")


def _output_faults(step: Step, place: Place, aliases: Collection[str]) -> Iterator[Fault]:
    if len(step.entry) + len(step.exit) > model.MAX_STEP_OUTPUTS:
        yield Fault(2006, place, f"The step has more than {model.MAX_STEP_OUTPUTS} outputs.")
    for side, outputs in (("entry", step.entry), ("exit", step.exit)):
        written: set[str] = set()
        for index, output in enumerate(outputs):
            here, target = (*place, side, index), output.alias.casefold()
            if not target:
                yield Fault(2006, here, "The output has no target.")
            elif target in written:
                yield Fault(2006, here, f"{output.alias} is written twice in one list.")
            elif target not in aliases:
                yield Fault(2027, here, f"The target {output.alias} is not an alias.")
            written.add(target)
            value = parse_value(output.value)
            if isinstance(value, Copy) and value.alias.casefold() not in aliases:
                hint = "Text needs double quotes and can hold no tab or carriage return."
                yield Fault(2028, here, f"The value {value.alias} is not an alias. {hint}")


def _alias_faults(alias: StepAlias, place: Place, seen: set[str], tags: Collection[str]) -> Iterator[Fault]:
    if not alias.name:
        yield Fault(2023, place, "The alias has no name.")
    elif not is_alias_name(alias.name):
        yield Fault(2024, place, f"An alias name has {NAME_RULE}, and is neither True nor False.")
    elif alias.name.casefold() in seen:
        yield Fault(2025, place, f"Another alias is already called {alias.name}.")
    reference = alias.reference.strip()
    if not alias.bound:
        message = "The alias is unbound: the unit or the run must bind it."
        yield Fault("unbound-alias", place, message, Severity.WARNING)
    elif reference not in tags:
        if not REFERENCE.fullmatch(reference):
            yield Fault(2026, place, f"{reference!r} is not a reference such as Tank.Level.")
        elif tags and relative_name(reference) is None:
            yield Fault("unknown-tag", place, f"There is no tag {reference}.", Severity.WARNING)
