"""Documents as one project, and a file that reads back as the same documents."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar

from runtime import st
from runtime.controller.program.importing import to_source
from runtime.controller.program.model import Program
from runtime.core.documents import Document
from runtime.core.findings import BadInput, error
from runtime.engines.chart.model import Action, Chart
from runtime.engines.chart.source import declared
from runtime.formats.base import Bundle, Export, Source
from runtime.formats.iec_text import extras
from runtime.formats.iec_text.project import Names, Project, member, program_name

Named = TypeVar("Named", st.Pou, st.TypeDef, st.Variable, st.Configuration)
OWN_FIELDS = {
    "body": "step bodies",
    "interlock": "interlocks",
    "waiting_time": "waiting times",
    "monitoring_time": "monitoring times",
    "calls": "calls of sub-charts",
}


def export(bundle: Bundle, write: Callable[[Project], bytes], read: Callable[[Source], Bundle]) -> Export:
    gathering = _Gathering(bundle.documents)
    data = write(gathering.project)
    try:
        back = {each.name: each for each in read(Source(data, "export")).documents}
    except BadInput as failure:
        raise BadInput(error("unwritable", "export", f"Mend this first: {failure}")) from None
    for name, document in gathering.exported:
        if name not in back or back[name].kind != document.kind:
            gathering.lost.append(f"the {document.kind} {document.name} as a document of its own")
        elif note := extras.between(back[name], document):
            gathering.project.extras[name] = note
    if bundle.plant.tags:
        gathering.lost.append("the definitions of the plant's tags")
    return Export(write(gathering.project) if gathering.project.extras else data, gathering.lost)


def _source_of(document: Document) -> str:
    assert isinstance(document, Program)
    return to_source(document)


def _parsed(text: str, name: str) -> st.Source:
    try:
        return st.parse_source(text)
    except st.StError as failure:
        raise BadInput(failure.finding(name)) from None


class _Gathering:
    def __init__(self, documents: list[Document]) -> None:
        self.lost: list[str] = []
        self.exported: list[tuple[str, Document]] = []
        self.project = Project()
        sources = [
            _parsed(each.library if isinstance(each, Chart) else _source_of(each), each.name)
            for each in documents
        ]
        pou_names = Names()
        own: list[st.Pou] = []
        for document, source in zip(documents, sources, strict=True):
            if isinstance(document, Chart):
                own.append(self._chart(document, name := pou_names.fresh(document.name)))
            else:
                name = program_name(source)
            self.exported.append((name, document))
            self.project.descriptions[name] = document.description
        charted = {pou.name.casefold() for pou in own}
        pous = self._merged(
            [pou for each in sources for pou in each.pous if pou.name.casefold() not in charted]
        )
        self.project.source = st.Source(
            self._merged([type_ for each in sources for type_ in each.types]),
            (
                *(pou for pou in pous if pou.kind != "PROGRAM"),
                *own,
                *(pou for pou in pous if pou.kind == "PROGRAM"),
            ),
            self._merged([variable for each in sources for variable in each.all_globals]),
            self._merged([replace(one, globals=()) for each in sources for one in each.configurations]),
        )

    def _merged(self, items: list[Named]) -> tuple[Named, ...]:
        kept: dict[str, Named] = {}
        for each in items:
            if kept.setdefault(each.name.casefold(), each) != each:
                self.lost.append(f"for other tools, a second and different declaration of {each.name}")
        return tuple(kept.values())

    def _chart(self, chart: Chart, name: str) -> st.Pou:
        step_names = Names()
        spelt = [step_names.fresh(step.name) for step in chart.steps]
        names = {step.id: new for step, new in zip(chart.steps, spelt, strict=True)}
        # The standard has no S0: going straight back to the start comes closest.
        start = tuple(
            names[step.id] for step in chart.steps if step.kind == "initial" and chart.profile == "graph"
        )
        transitions = tuple(
            each.model_copy(
                update={
                    "sources": tuple(names.get(step, step) for step in each.sources),
                    "targets": tuple(names.get(step, step) for step in each.targets) or start,
                    "jump": each.jump or bool(start and not each.targets),
                }
            )
            for each in chart.transitions
        )
        steps = tuple(
            step.model_copy(update={"id": new, "name": new})
            for step, new in zip(chart.steps, spelt, strict=True)
        )
        self.project.charts[name] = Chart(
            name=name, description=chart.description, steps=steps, transitions=transitions, profile="iec"
        )
        if beyond := list(_beyond_the_standard(chart)):
            self.lost.append(f"for other tools, in {chart.name}: {', '.join(beyond)}")
        return st.Pou(
            "PROGRAM" if chart.pou_type == "program" else "FUNCTION_BLOCK",
            name,
            variables=tuple(map(declared, chart.variables)),
            members=tuple(member(Action(name=each.name, body=each.body)) for each in chart.actions),
        )


def _beyond_the_standard(chart: Chart) -> Iterator[str]:
    if chart.profile == "graph":
        yield "operating modes and S0"
    yield from (words for key, words in OWN_FIELDS.items() if any(getattr(step, key) for step in chart.steps))
    if chart.blocks:
        yield "shared blocks"
