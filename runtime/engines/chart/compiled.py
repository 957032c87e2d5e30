"""A chart with all its texts compiled. Runs of the same document share one."""

from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache

from runtime import st
from runtime.core.findings import Finding, error
from runtime.engines.chart.model import QUALIFIERS, TIMED, Chart, Text
from runtime.engines.chart.source import declared, mentions, untranslated
from runtime.engines.chart.structure import Structure
from runtime.st import syntax

# What texts can read of the runtime, apart from Step.X, Step.T and Action.Q.
CONTEXT = ("AutoEn", "ManEn", "Done", "Generated")
OUTPUTS = {
    "Mode": "STRING",
    "ActiveSteps": "STRING",
    "AtS0": "BOOL",
    "AtEnd": "BOOL",
    "SeveralActive": "BOOL",
    "Timeout": "BOOL",
    "ShownStep": "INT",
    "ShownTimeout": "BOOL",
    "SyncUnique": "BOOL",
    "SyncDone": "BOOL",
    "PhaseState": "STRING",
}
FIELDS = {
    "waiting_time": "TW",
    "monitoring_time": "TM",
    "sync_positive": "positive condition",
    "sync_negative": "negative condition",
}


@dataclass(slots=True)
class StepCode:
    body: st.Body | None
    interlock: st.Formula | None
    waiting: st.Formula | None
    monitoring: st.Formula | None
    x: int | None  # The slots of Step.X and Step.T, if a text reads them.
    t: int | None
    actions: list[int] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class Use:
    """One association of an action with a step."""

    key: str
    step: int
    qualifier: str
    duration: st.Formula | None


@dataclass(slots=True)
class ActionCode:
    name: str
    element: str | None = None  # Of an action with a body; a Boolean action has none.
    body: st.Body | None = None
    switch: tuple[st.Body, st.Body] | None = None  # Writes FALSE, TRUE.
    q: int | None = None
    uses: list[Use] = field(default_factory=list)


class Compiled:
    def __init__(self, chart: Chart) -> None:
        self.chart = chart
        self.structure = Structure(chart)
        self.findings: list[Finding] = []
        self.texts = list(chart.texts())
        self.mentioned = frozenset().union(*(mentions(each.text) for each in self.texts))
        self.internals = {each.name.casefold(): each for each in self._internals()}
        members = [st.Pou("ACTION", each.name, body=st.Text(each.body)) for each in chart.actions]
        own = [declared(each) for each in chart.variables]
        self.module = st.Module([*own, *self.internals.values()], chart.library, members=members)
        self.findings += map(self._declaration_fault, self.module.errors)
        self.bodies: dict[str, st.Body] = {}
        self.formulas: dict[tuple[str, str], st.Formula] = {}
        self._assignments: dict[str, list[tuple[str, st.Formula]]] = {}
        for text in self.texts:
            self._compile(text)
        self.auto_en, self.man_en, self.done, self.generated = map(self.slot, CONTEXT)
        self.outputs = {name: slot for name in OUTPUTS if (slot := self.slot(f"Chart.{name}")) is not None}
        self.steps = [
            StepCode(
                self.bodies.get(step.id),
                self.formulas.get((step.id, "interlock")),
                self.formulas.get((step.id, "waiting_time")),
                self.formulas.get((step.id, "monitoring_time")),
                x=self.slot(f"{step.name}.X"),
                t=self.slot(f"{step.name}.T"),
            )
            for step in chart.steps
        ]
        self.conditions = [self.formulas.get((each.id, "condition")) for each in chart.transitions]
        self.actions = self._actions()
        switches = [each.switch[1] for each in self.actions if each.switch]
        self.written = frozenset().union(*(body.written for body in (*self.bodies.values(), *switches)))

    def slot(self, internal: str) -> int | None:
        try:
            return self.module.slot(internal) if internal.casefold() in self.internals else None
        except ValueError:
            return None

    def own_cells(self) -> list[st.Cell]:
        return [cell for cell in self.module.cells.values() if not cell.variable.read_only]

    def assignments(self, element: str) -> list[tuple[str, st.Formula]]:
        """The BOOL assignments that a body always makes: those that can be drawn as rungs."""
        if element not in self._assignments and (body := self.bodies.get(element)):
            found = self._assignments[element] = []
            for node in st.parse_body(body.text):
                if isinstance(node, syntax.Assign):
                    target, value = (body.text[n.at.start : n.at.end] for n in (node.targets[-1], node.value))
                    with suppress(st.StError):
                        if self.module.formula(target).type.name == "BOOL":
                            found.append((target, self.module.condition(value)))
        return self._assignments.get(element, [])

    def _internals(self) -> list[st.Variable]:
        """Only those that a text asks for, so that a step can share its name with a variable."""
        wanted = dict.fromkeys(CONTEXT, "BOOL") | {f"Chart.{name}": type_ for name, type_ in OUTPUTS.items()}
        for step in self.chart.steps:
            wanted |= {f"{step.name}.X": "BOOL", f"{step.name}.T": "TIME"}
        wanted |= {f"{action.name}.Q": "BOOL" for action in self.chart.actions}
        scalars = {each.name.casefold() for each in self.chart.variables}
        return [
            st.Variable(name, type_, read_only=True)
            for name, type_ in wanted.items()
            if name.casefold() in self.mentioned and name.casefold() not in scalars
        ]

    def _declaration_fault(self, failure: st.StError) -> Finding:
        if failure.pou:
            return failure.finding("library" if failure.pou != "library" else "", "library")
        return error(failure.code, "variables", failure.cause, "variables")

    def _compile(self, text: Text) -> None:
        key = text.field.partition(".")[0]
        named = FIELDS.get(key) or {"actions": "duration", "condition": "", "body": ""}.get(key, text.field)
        where = f"{text.where}, {named}" if named else text.where
        if causes := untranslated(text.text):
            self.findings += [
                error("not-translated", where, f"The import could not translate {cause}.", text.element)
                for cause in causes
            ]
            return
        try:
            if text.type is None:
                self.bodies[text.element] = self.module.body(text.text)
            else:
                self.formulas[text.element, text.field] = self.module.formula(text.text, text.type)
        except st.StError as failure:
            self.findings.append(failure.finding(where, text.element))

    def _actions(self) -> list[ActionCode]:
        """Boolean actions first, then those with bodies in the order of their declaration."""
        with_body = {
            each.name.casefold(): ActionCode(
                each.name, each.id, self.bodies.get(each.id), q=self.slot(f"{each.name}.Q")
            )
            for each in self.chart.actions
        }
        boolean: dict[str, ActionCode] = {}
        for position, step in enumerate(self.chart.steps):
            for index, each in enumerate(step.actions):
                key, where = each.action.casefold(), f"step {step.name}, action {each.action}"
                if each.qualifier not in QUALIFIERS:
                    message = f"The qualifier {each.qualifier} is none of {', '.join(QUALIFIERS)}."
                    self.findings.append(error("qualifier", where, message, step.id))
                elif each.qualifier in TIMED and not each.duration.strip():
                    self.findings.append(
                        error("qualifier", where, f"{each.qualifier} needs a duration.", step.id)
                    )
                if key not in with_body and key not in boolean:
                    boolean[key] = ActionCode(each.action, switch=self._switch(each.action, where, step.id))
                duration = self.formulas.get((step.id, f"actions.{index}.duration"))
                use = Use(f"{step.id}/{each.qualifier}", position, each.qualifier, duration)
                (with_body.get(key) or boolean[key]).uses.append(use)
        actions = [*boolean.values(), *with_body.values()]
        for number, action in enumerate(actions):
            for step_number in dict.fromkeys(use.step for use in action.uses):
                self.steps[step_number].actions.append(number)
        return actions

    def _switch(self, name: str, where: str, element: str) -> tuple[st.Body, st.Body] | None:
        try:
            if (target := self.module.formula(name)).type.name == "BOOL":
                return self.module.body(f"{target.source} := FALSE;"), self.module.body(
                    f"{target.source} := TRUE;"
                )
            cause = f"It is of type {target.type}."
        except st.StError as failure:
            cause = failure.cause
        message = f"It is neither an action of this chart nor a BOOL variable that can be written. {cause}"
        self.findings.append(error("unknown-action", where, message, element))
        return None


@lru_cache(maxsize=64)
def _compiled(content: str) -> Compiled:
    return Compiled(Chart.model_validate_json(content))


def compiled(chart: Chart) -> Compiled:
    return _compiled(chart.model_dump_json(exclude={"layout"}))
