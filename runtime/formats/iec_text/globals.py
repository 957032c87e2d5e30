"""Global variables, as the standard has them."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from runtime import st
from runtime.engines.chart.model import Chart
from runtime.engines.chart.source import edited, mentions
from runtime.formats.iec_text.project import Names, Project, rewritten


def texts_of(pou: st.Pou) -> Iterator[str]:
    yield pou.body.text
    for each in pou.members:
        yield from texts_of(each)


def mentioned(texts: Iterable[str]) -> frozenset[str]:
    return frozenset().union(*map(mentions, texts))


def with_plain_globals(project: Project) -> Project:
    """CODESYS reads `List.x` and `Program.x` from anywhere; the standard knows only declared globals."""
    source = project.source
    charted = {
        pou.name: [
            text.text
            for key, chart in project.charts.items()
            if owner_of(key) == pou.name
            for text in chart.texts()
        ]
        + [
            a.action
            for key, chart in project.charts.items()
            if owner_of(key) == pou.name
            for s in chart.steps
            for a in s.actions
        ]
        for pou in source.pous
    }
    asked = {pou.name: mentioned([*texts_of(pou), *charted[pou.name]]) for pou in source.pous}
    own = {pou.name: {each.name.casefold() for each in pou.variables} for pou in source.pous}
    shared = list(source.globals)
    paths = {f"{key}.{name}": name for key, names in project.lists.items() for name in names}
    moved: dict[str, dict[str, str]] = {}
    fresh = Names(source.all_globals, set().union(*own.values()))
    outside = set().union(
        *({path for path in asked[key] if path.split(".")[0] not in own[key]} for key in own)
    )
    for program in (pou for pou in source.pous if pou.kind == "PROGRAM"):
        for variable in program.variables:
            if (path := f"{program.name}.{variable.name}").casefold() in outside:
                paths[path] = moved.setdefault(program.name, {})[variable.name] = fresh.fresh(path)
                shared.append(replace(variable, name=paths[path], section="VAR_GLOBAL"))
    known = {each.name.casefold(): each for each in (*source.all_globals, *shared)}
    pous, charts = [], dict(project.charts)
    for pou in source.pous:
        names = {
            path: new
            for path, new in paths.items()
            if path.casefold() in asked[pou.name]
            and own[pou.name].isdisjoint((path.split(".")[0].casefold(), new.casefold()))
        } | moved.get(pou.name, {})
        kept = [each for each in pou.variables if each.name not in moved.get(pou.name, {})]
        used = (asked[pou.name] | {new.casefold() for new in names.values()}) - own[pou.name]
        kept += [
            st.Variable(each.name, each.type, section="VAR_EXTERNAL", constant=each.constant)
            for key, each in known.items()
            if key in used
        ]
        pous.append(replace(rewritten(pou, names) if names else pou, variables=tuple(kept)))
        for key, chart in charts.items():
            if names and owner_of(key) == pou.name:
                charts[key] = _renamed(chart, names)
    return replace(project, source=replace(source, pous=tuple(pous), globals=tuple(shared)), charts=charts)


def owner_of(chart_name: str) -> str:
    return chart_name.partition(".")[0]


def _renamed(chart: Chart, names: dict[str, str]) -> Chart:
    def rename(text: str) -> str:
        return st.rename(text, names) if mentions(text) else text

    chart = edited(chart, lambda each: rename(each.text))
    steps = tuple(
        step.model_copy(
            update={"actions": tuple(a.model_copy(update={"action": rename(a.action)}) for a in step.actions)}
        )
        for step in chart.steps
    )
    return chart.model_copy(update={"steps": steps})
