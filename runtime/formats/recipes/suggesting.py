"""Guessing which phase an imported step means. A person confirms every guess."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

from runtime.engines.batch.model import Parameter, PhaseStep, Recipe
from runtime.engines.batch.options import MINIMUM
from runtime.engines.batch.plan import Node, Plan
from runtime.engines.batch.structure import check_structure, side_by_side
from runtime.equipment.phases import Phase, PhaseTag
from runtime.equipment.plant import Plant, Unit
from runtime.formats.recipes import measures
from runtime.formats.recipes.mapping import Choice, Row, fits, given, is_report, unit_of

WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+|[0-9]+")
# Beginnings of words that mean the same in a process plant.
ALIKE = (
    ("stir", "mix", "agitat", "blend", "rühr", "misch"),
    ("heat", "warm", "heiz"),
    ("cool", "chill", "kühl"),
    ("dose", "dosi", "charg", "fill", "add", "feed"),
    ("drain", "empty", "discharg", "entleer"),
    ("transfer", "xfer", "transport", "pump"),
    ("rins", "clean", "wash", "flush", "cip"),
    ("time", "duration", "second", "period", "dauer", "zeit"),
    ("amount", "quantity", "volume", "mass", "weight", "menge"),
    ("speed", "rpm", "revolution", "drehzahl"),
    ("temp",),
)
FILLERS = frozenset(
    ["of", "the", "to", "in", "for", "and", "param", "instance", "step", "process", "set", "sp"]
)


@lru_cache(maxsize=8192)
def words(text: str) -> frozenset[str]:
    found = {each.casefold() for each in WORD.findall(text)} - FILLERS
    stems = (next((group[0] for group in ALIKE if each.startswith(group)), each[:5]) for each in found)
    return frozenset(each for each in stems if len(each) > 1 and not each.isdigit())


def likeness(imported: str, ours: str) -> float:
    if imported.casefold() == ours.casefold():
        return 2
    one, other = words(imported), words(ours)
    shared = len(one & other)
    # Our own word for it counts a little more than another with the same meaning.
    return shared and shared / len(other) + 0.2 * shared / len(one) + 0.1 * (
        ours.casefold() in imported.casefold()
    )


def _tag_score(parameter: Parameter, tag: PhaseTag) -> float:
    if not fits(parameter, tag) or is_report(parameter) != (tag.kind == "return"):
        return 0
    stated, wanted = unit_of(parameter), unit_of(tag)
    if measures.factor(stated, wanted) is None or (
        "duration" in (parameter.type, tag.type) and stated and not wanted
    ):
        return 0
    return likeness(parameter.name, tag.name) + bool(stated and wanted)


def parameters_for(step: PhaseStep, phase: Phase) -> dict[str, str]:
    tags = [each for each in phase.tags if each.name != phase.strategy_tag]
    scores = [(_tag_score(each, tag), each.name, tag.name) for each in given(step) for tag in tags]
    chosen: dict[str, str] = {}
    for score, name, tag in sorted(scores, key=lambda each: -each[0]):
        if score >= 0.5 and name not in chosen and tag not in chosen.values():
            chosen[name] = tag
    times = [each for each in given(step) if each.type == "duration" and each.value is not None]
    if len(times) == 1 and all(each.type != "duration" for each in tags):
        chosen.setdefault(times[0].name, MINIMUM)
    return chosen


def _best(step: PhaseStep, unit: Unit) -> tuple[float, Phase | None]:
    best: tuple[float, Phase | None] = 0, None
    for phase in unit.phases:
        if (named := likeness(step.imported_phase, phase.name)) >= 0.5:
            taken = [each for each in parameters_for(step, phase).values() if each != MINIMUM]
            score = named + 0.5 * len(taken) / max(len(given(step)), 1)
            best = max(best, (score, phase), key=lambda each: each[0])
    return best


def suggest(rows: Sequence[Row], plant: Plant) -> dict[str, Choice]:
    """Steps of one imported unit stay together, and different units stay apart where the plant allows."""
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(row.step.imported_unit, []).append(row)
    used = Counter(row.current.unit for row in rows if row.current)
    suggestions = {}
    for imported, group in groups.items():
        alike = {row.step.imported_phase: row.step for row in group}
        fit = {unit.name: {name: _best(step, unit) for name, step in alike.items()} for unit in plant.units}
        settled = {row.current.unit for row in group if row.current}
        rank = {
            name: sum(score for score, _ in fit[name].values())
            + 10 * (name in settled or name.casefold() == imported.casefold())
            + 0.2 * likeness(imported, name)
            - 0.01 * used[name]
            for name in fit
        }
        ranked = sorted(rank, key=lambda name: -rank[name])
        used.update(ranked[:1])
        for row in group:
            for unit in ranked:
                if phase := fit[unit][row.step.imported_phase][1]:
                    strategies = [
                        (likeness(row.step.imported_phase, each.name), each.name) for each in phase.strategies
                    ]
                    strategy = row.step.strategy or max(strategies, default=(0, None))[1]
                    suggestions[row.path] = Choice(
                        path=row.path,
                        unit=unit,
                        phase=phase.name,
                        strategy=strategy if phase.strategy_tag else None,
                        parameters=parameters_for(row.step, phase),
                    )
                    break
    return suggestions


def new_phase_names(recipe: Recipe, rows: Sequence[Row]) -> dict[str, str]:
    """A phase runs once at a time, so steps that run side by side on one unit each need their own."""
    plan = Plan(recipe)
    for level in plan.levels:
        check_structure(level)  # It also marks the parallel branches.
    users: dict[tuple[str, str], list[Node]] = {}
    names = {}
    for row in rows:
        node, name, number = plan.nodes.get(row.path), row.step.imported_phase, 1
        while node and any(
            side_by_side(node, each) for each in users.get((row.step.imported_unit, name), [])[-20:]
        ):
            name = f"{row.step.imported_phase[:240]} {(number := number + 1)}"
        users.setdefault((row.step.imported_unit, name), []).extend([node] if node else [])
        names[row.path] = name
    return names
