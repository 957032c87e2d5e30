"""A project as documents: one for each chart and each program, with all that it needs."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from pydantic import ValidationError

from runtime import st
from runtime.controller.program.importing import from_source
from runtime.core import limits
from runtime.core.documents import Document
from runtime.core.findings import BadInput, Finding, Severity, error, warning
from runtime.engines.chart.geometry import arrange
from runtime.engines.chart.model import Action, Chart, Transition
from runtime.engines.chart.source import declared, from_declared, mentions
from runtime.engines.chart.structure import Structure
from runtime.formats.base import Bundle
from runtime.formats.iec_text import extras
from runtime.formats.iec_text.globals import mentioned, owner_of, texts_of, with_plain_globals
from runtime.formats.iec_text.lowering import lower
from runtime.formats.iec_text.project import Names, Project, Untranslatable, program_name, rewritten


def to_bundle(project: Project, name: str) -> Bundle:
    for chart in project.charts.values():
        if len(chart.steps) > limits.STEPS:
            raise BadInput(error("step-limit", chart.name, f"It has more than {limits.STEPS:,} steps."))
    try:
        maker = _Maker(with_plain_globals(project))
        documents = [*maker.charts(), *maker.programs()] or list(maker.blocks_as_programs())
        if documents and isinstance(documents[0], Chart):
            documents[0] = maker.with_spare_parts(documents[0])
    except ValidationError as failure:
        raise BadInput.from_validation(failure, name) from None
    if not documents:
        raise BadInput(error("no-documents", name, "The file holds no chart, program or function block."))
    findings = project.findings + list(maker.leftovers())
    return Bundle([extras.restore(each, project.extras) for each in documents], findings=findings)


class _Maker:
    def __init__(self, project: Project) -> None:
        self.project = project
        self.source = project.source
        self.added: dict[str, list[st.Variable]] = {}  # By chart: the variables that it needs as ST.
        self.in_actions = {pou.name: self._lower_actions(pou) for pou in self.source.pous}
        self.pous = {
            pou.name.casefold(): self._lower_body(self.in_actions[pou.name]) for pou in self.source.pous
        }
        self.types = {each.name.casefold(): each for each in self.source.types}
        self.globals = {each.name.casefold(): each for each in self.source.all_globals}
        self.used: set[str] = set()

    def _lowered(self, chart: Chart, pou: st.Pou) -> tuple[st.Pou, st.Text]:
        bodies = [each.name for each in pou.members if each.kind == "ACTION"]
        names = Names(pou.variables, bodies)
        # An action can ask for a step's time too.
        actions = tuple(Action(name=each.name, body=each.body.text) for each in pou.members)
        text, renamed = lower(chart.model_copy(update={"actions": actions}), names, bodies)
        self.added[chart.name] = names.variables[len(pou.variables) :]
        own = {each.name.casefold() for each in pou.variables}
        renamed = {path: new for path, new in renamed.items() if path.split(".")[0].casefold() not in own}
        body = rewritten(st.Pou("ACTION", "", body=st.Text(text)), renamed).body
        if "." not in chart.name:
            pou = rewritten(pou, renamed)
        return replace(pou, variables=tuple(names.variables)), body

    def _lower_actions(self, pou: st.Pou) -> st.Pou:
        for index, action in enumerate(pou.members):
            if chart := self.project.charts.get(f"{pou.name}.{action.name}"):
                pou, body = self._lowered(chart, pou)
                members = (*pou.members[:index], replace(action, body=body), *pou.members[index + 1 :])
                pou = replace(pou, members=members)
        return pou

    def _lower_body(self, pou: st.Pou) -> st.Pou:
        if pou.name not in self.project.charts:
            return pou
        pou, body = self._lowered(self.project.charts[pou.name], pou)
        return replace(pou, body=body)

    def charts(self) -> Iterator[Chart]:
        for name, chart in self.project.charts.items():
            pou = self.in_actions[owner_of(name)]
            variables, members = list(pou.variables), list(pou.members)
            if "." in name:
                variables, members = self._share_of(chart, pou)
            else:
                self.used.add(name.casefold())
            for each in members:
                if each.kind != "ACTION":
                    message = f"The method {each.name} is not imported with this chart."
                    self.project.findings.append(warning("not-imported", name, message))
            members += _edge_inputs(variables)
            chart = chart.model_copy(
                update={
                    "profile": "iec",
                    "transitions": _with_jumps(chart),
                    # It starts by itself, so a cold restart would begin its work a second time.
                    "options": chart.options.model_copy(update={"restart": "warm"}),
                    "pou_type": "program" if pou.kind == "PROGRAM" else "function_block",
                    "variables": tuple(map(from_declared, variables)),
                    "actions": tuple(
                        Action(name=m.name, body=m.body.text) for m in members if m.kind == "ACTION"
                    ),
                }
            )
            library = self._needs(variables, [each.text for each in chart.texts()])
            yield chart.model_copy(update={"library": st.to_text(library)})

    def _share_of(self, chart: Chart, pou: st.Pou) -> tuple[list[st.Variable], list[st.Pou]]:
        """A chart inside an action takes the POU's own variables, and the actions that it leads to."""
        named = {each.name.casefold(): each for each in pou.members}
        pending = [each.action.casefold() for step in chart.steps for each in step.actions]
        reached: set[str] = set()
        while pending:
            if (key := pending.pop()) in named and key not in reached:
                reached.add(key)
                pending += mentions(named[key].body.text)
        spare = {
            variable.name
            for key, each in named.items()
            if key not in reached
            for variable in self.added.get(f"{pou.name}.{each.name}", ())
        }
        members = [each for each in pou.members if each.name.casefold() in reached]
        return [each for each in pou.variables if each.name not in spare], members

    def _needs(self, variables: Iterable[st.Variable], texts: Iterable[str]) -> st.Source:
        """The types, functions, blocks and globals that these lead to, each after those that it needs."""
        types: dict[str, st.TypeDef] = {}
        pous: dict[str, st.Pou] = {}
        shared: dict[str, st.Variable] = {}
        seen: set[object] = set()

        def visit(given: Iterable[st.Variable], bodies: Iterable[str], depth: int) -> None:
            if depth > limits.NESTING:
                message = f"Types and blocks are nested deeper than the limit of {limits.NESTING}."
                raise BadInput(error("nesting-limit", "file", message))
            listed = list(given)
            typed = mentioned(text for each in listed for text in (each.type, each.initial))
            external = {each.name.casefold() for each in listed if each.section == "VAR_EXTERNAL"}
            for key in sorted(typed | external | mentioned(bodies)):
                if (
                    (found := self.globals.get(key))
                    and key in typed | external
                    and ("global", key) not in seen
                ):
                    seen.add(("global", key))
                    visit([found], (), depth + 1)
                    shared[key] = found
                if (type_ := self.types.get(key)) and key not in seen:
                    seen.add(key)
                    visit([st.Variable(type_.name, type_.type, type_.initial)], (), depth + 1)
                    types[key] = type_
                if (
                    (pou := self.pous.get(key))
                    and key not in seen
                    and (key in typed or pou.kind == "FUNCTION")
                ):
                    seen.add(key)
                    inherited = st.Variable("", f"{pou.returns} {pou.extends}")
                    inner = [each for one in (pou, *pou.members) for each in one.variables]
                    visit([*inner, inherited], texts_of(pou), depth + 1)
                    pous[key] = pou

        visit(variables, texts, 0)
        self.used |= {*types, *pous}
        return st.Source(
            tuple(types.values()), tuple(pous.values()), tuple(shared[key] for key in sorted(shared))
        )

    def programs(self) -> Iterator[Document]:
        """The programs of one configuration share a document, as they share a controller."""
        alone = {
            key: pou
            for key, pou in self.pous.items()
            if pou.kind == "PROGRAM" and pou.name not in self.project.charts
        }
        free = dict(alone)
        for configuration in self.source.configurations:
            instances = tuple(each for each in configuration.programs if each.type.casefold() in alone)
            keys = [key for key in dict.fromkeys(each.type.casefold() for each in instances) if key in free]
            if keys:
                kept = replace(configuration, programs=instances, globals=())
                yield self._program([free.pop(key) for key in keys], kept)
        for pou in free.values():
            yield self._program([pou], None)

    def blocks_as_programs(self) -> Iterator[Document]:
        for pou in self.pous.values():
            if pou.kind == "FUNCTION_BLOCK":
                yield self._program([pou], None)

    def _program(self, pous: list[st.Pou], configuration: st.Configuration | None) -> Document:
        self.used |= {pou.name.casefold() for pou in pous}
        variables = [each for pou in pous for one in (pou, *pou.members) for each in one.variables]
        if configuration:
            wired = [side for each in configuration.programs for _, _, side in each.connections]
            named = mentioned([*wired, *(task.single for task in configuration.tasks)])
            variables += [st.Variable(key, "", section="VAR_EXTERNAL") for key in sorted(named)]
        needs = self._needs(variables, [text for pou in pous for text in texts_of(pou)])
        whole = replace(
            needs, pous=(*needs.pous, *pous), configurations=(configuration,) if configuration else ()
        )
        name = program_name(whole)
        document = from_source(name, st.to_text(whole))
        return document.model_copy(update={"description": self.project.descriptions.get(name, "")})

    def with_spare_parts(self, chart: Chart) -> Chart:
        """What nothing uses goes into the first chart's library, where it is kept but not compiled."""
        spare = [each.name for key, each in (self.types | self.pous).items() if key not in self.used]
        if not spare:
            return chart
        message = f"Nothing uses {', '.join(spare)}: kept in the library of {chart.name}."
        self.project.findings.append(
            Finding(severity=Severity.INFO, code="unused", where="file", message=message)
        )
        variables = [*map(declared, chart.variables), *(st.Variable("", name) for name in spare)]
        library = self._needs(variables, [each.text for each in chart.texts()])
        return chart.model_copy(update={"library": st.to_text(library)})

    def leftovers(self) -> Iterator[Finding]:
        unused = [pou.name for key, pou in self.pous.items() if key not in self.used]
        if unused:
            message = f"No chart or program uses {', '.join(unused)}: not imported."
            yield warning("not-imported", "file", message)
        for configuration in self.source.configurations:
            for each in configuration.programs:
                if each.connections and each.type.casefold() in map(str.casefold, self.project.charts):
                    message = (
                        "Its inputs and outputs are bound to tags when it is deployed, not to addresses."
                    )
                    yield Finding(
                        severity=Severity.INFO, code="not-imported", where=each.type, message=message
                    )


def _edge_inputs(variables: list[st.Variable]) -> Iterator[st.Pou]:
    for each in variables:
        if each.edge:
            fault = Untranslatable(f"the {each.edge} input {each.name} of a chart: use an R_TRIG or F_TRIG")
            yield st.Pou("ACTION", f"{each.name}_edge", body=st.Text(fault.stand_in()))


def _with_jumps(chart: Chart) -> tuple[Transition, ...]:
    """Whatever leads back up is a jump, so that a chart is the same document from every format."""
    backwards = {transition for transition, _ in arrange(Structure(chart)).jumps}
    return tuple(
        each.model_copy(update={"jump": position in backwards and len(each.targets) == 1})
        for position, each in enumerate(chart.transitions)
    )
