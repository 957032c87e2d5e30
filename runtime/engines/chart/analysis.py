"""Criteria analysis: why a step does not go on, and why its outputs are off."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict

from runtime import st
from runtime.core.values import Json
from runtime.engines.chart import evolution
from runtime.engines.chart.sequence import Sequence
from runtime.engines.protocol import Criterion, Wait
from runtime.equipment.tags import Tag

TagOf = Callable[[str], Tag | None]


@contextmanager
def untouched(sequence: Sequence) -> Iterator[None]:
    """Looking at a chart sets AutoEn and Done for the element at hand."""
    slots = [slot for slot in (sequence.code.auto_en, sequence.code.done) if slot is not None]
    before = [sequence.memory[slot] for slot in slots]
    try:
        yield
    finally:
        for slot, value in zip(slots, before, strict=True):
            sequence.memory[slot] = value


class Analyst:
    def __init__(self, sequence: Sequence, tag_of: TagOf) -> None:
        self.sequence, self.tag_of = sequence, tag_of
        self.chart, self.code, self.machine = sequence.chart, sequence.code, sequence.machine
        self.variables = {each.name.casefold(): each for each in self.chart.variables}

    def criterion(self, found: st.Criterion) -> Json:
        variable = self.variables.get((found.name or "").casefold())
        tag = self.tag_of(variable.name) if variable else None
        return asdict(found) | {
            "quality": found.quality.value,
            "tag": tag and tag.name,
            "unit": tag.unit if tag else "",
            "address": (variable.address if variable else "") or (tag.node if tag else ""),
            "comment": (variable.comment if variable else "") or (tag.description if tag else ""),
        }

    def blockers(self, transition: int) -> list[st.Criterion]:
        evolution.show_done(self.sequence, transition)
        condition = self.code.conditions[transition]
        if condition is None:
            return []
        found = condition.criteria(self.machine)
        if not found and not condition.met(self.machine):
            found = [st.Criterion(condition.source, quality=condition.evaluate(self.machine).quality)]
        return found

    def bodies(self, step: int) -> Iterator[tuple[str, st.Body]]:
        """The step's body, its shared blocks and its actions, each with AutoEn as it sees it."""
        sequence, own = self.sequence, self.chart.steps[step]
        owners = [(own.id, frozenset({step}))]
        owners += [
            (each.id, sequence.positions(each.steps)) for each in self.chart.blocks if own.id in each.steps
        ]
        owners += [
            (self.code.actions[each].element or "", frozenset({step}))
            for each in self.code.steps[step].actions
        ]
        for element, steps in owners:
            if body := self.code.bodies.get(element):
                if self.code.auto_en is not None:
                    sequence.memory[self.code.auto_en] = not steps.isdisjoint(sequence.enabled)
                yield element, body

    def of_step(self, step: int) -> Json:
        room = self.chart.options.criteria_limit
        cut = False

        def listed(found: list[st.Criterion]) -> list[Json]:
            nonlocal room, cut
            kept, cut = found[:room], cut or len(found) > room
            room -= len(kept)
            return [self.criterion(each) for each in kept]

        with untouched(self.sequence):
            transitions = [self._transition(each, listed) for each in self.code.structure.following[step]]
            lock = self.code.steps[step].interlock
            interlock = listed(lock.criteria(self.machine)) if lock else []
            off = [
                {"element": element, "target": target, "criteria": listed(found)}
                for element, body in self.bodies(step)
                for target, found in body.criteria(self.machine)
            ]
        return {"transitions": transitions, "interlock": interlock, "assignments": off, "cut": cut}

    def _transition(self, transition: int, listed: Callable[[list[st.Criterion]], list[Json]]) -> Json:
        link, sources = self.chart.transitions[transition], self.code.structure.sources[transition]
        found = self.blockers(transition)
        return {
            "id": link.id,
            "name": self.chart.label(transition),
            "title": link.title,
            "condition": link.condition,
            "holds": not found,
            "missing": [self.chart.steps[step].name for step in sources if step not in self.sequence.visits],
            "criteria": listed(found),
        }

    def logic(self, element: str) -> list[Json]:
        """The Boolean logic of an element as trees with live values, for ladder and block diagrams."""
        sequence, code, rungs = self.sequence, self.code, []
        with untouched(sequence):
            if condition := code.formulas.get((element, "condition")):
                evolution.show_done(sequence, code.structure.transition_index[element])
                rungs.append({"role": "condition", "target": "", "tree": condition.explain(self.machine)})
            if lock := code.formulas.get((element, "interlock")):
                rungs.append({"role": "interlock", "target": "", "tree": lock.explain(self.machine)})
            if code.auto_en is not None:
                block = next((each for each in self.chart.blocks if each.id == element), None)
                steps = [code.structure.index.get(each) for each in (block.steps if block else (element,))]
                on = bool(block and block.all_steps) or not sequence.enabled.isdisjoint(steps)
                sequence.memory[code.auto_en] = on
            for target, formula in code.assignments(element):
                rungs.append({"role": "assignment", "target": target, "tree": formula.explain(self.machine)})
        return rungs

    def waits(self, step: int, offset: int, hindrance: str) -> Iterator[Wait]:
        """`hindrance` is what keeps the whole chart from moving, if anything does."""
        sequence, own = self.sequence, self.chart.steps[step]
        if hindrance:
            yield Wait(element=own.id, step=own.name, reason=hindrance, operator=True)
            return
        if step in sequence.timeouts:
            cause = (
                "its monitoring time has run out"
                if sequence.timeouts[step] == "monitoring"
                else "its condition came too early"
            )
            yield Wait(
                element=own.id,
                step=own.name,
                reason=f"Timeout: {cause}. Mend the cause, then acknowledge",
                operator=True,
            )
        if (timer := sequence.visits[step].waiting) and not timer.elapsed(sequence.now):
            until = None if timer.due is None else timer.due + offset
            yield Wait(element=own.id, step=own.name, reason="Its waiting time runs", until_ms=until)
        for each in self.of_step(step)["transitions"]:
            shown = ("text", "name", "tag", "value", "quality", "unit")
            criteria = tuple(Criterion(**{key: found[key] for key in shown}) for found in each["criteria"])
            if each["missing"]:
                reason = f"{each['name']} waits for the other lanes: {', '.join(each['missing'])}"
                yield Wait(element=own.id, step=own.name, reason=reason)
            elif not each["holds"]:
                reason = f"Waiting for {each['name']} {each['title']}".strip()
                yield Wait(element=own.id, step=own.name, reason=reason, criteria=criteria)
