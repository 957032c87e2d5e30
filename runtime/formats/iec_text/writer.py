"""Writing IEC 61131-3 text."""

import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from runtime import st
from runtime.engines.chart.model import Chart
from runtime.engines.chart.structure import Structure
from runtime.formats.iec_text.project import Project, identifier, indented


def to_bytes(project: Project) -> bytes:
    source = project.source
    pous = tuple(
        replace(pou, body=st.Text("\n".join(_chart(project.charts[pou.name], pou))), members=())
        if pou.name in project.charts
        else pou
        for pou in source.pous
    )
    if source.configurations:  # The standard declares globals there.
        first = replace(source.configurations[0], globals=source.globals)
        source = replace(source, globals=(), configurations=(first, *source.configurations[1:]))
    text = st.to_text(replace(source, pous=pous))
    if project.extras:
        note = json.dumps(project.extras, separators=(",", ":")).replace("*", "\\u002a")
        text += f"(* phaseline {note} *)\n"
    return text.encode(errors="replace")


def _steps(names: tuple[str, ...]) -> str:
    spelt = [name if name == "?" else st.quote(name) for name in names]
    return spelt[0] if len(spelt) == 1 else f"({', '.join(spelt)})"


def _chart(chart: Chart, pou: st.Pou) -> Iterator[str]:
    for step in chart.steps:
        yield f"\n{'INITIAL_STEP' if step.kind == 'initial' else 'STEP'} {step.name}:"
        for each in step.actions:
            yield f"  {each.action}({', '.join(filter(None, (each.qualifier, each.duration)))});"
        yield "END_STEP"
    structure = Structure(chart)
    uses = Counter(each.name.casefold() for each in chart.transitions)
    for position, transition in enumerate(chart.transitions):
        head = ["TRANSITION"]
        if identifier(transition.name) == transition.name and uses[transition.name.casefold()] == 1:
            head.append(transition.name)
        # Without a priority, other compilers fire every alternative that holds.
        if any(len(structure.following[step]) > 1 for step in structure.sources[position]):
            head.append(f"(PRIORITY := {position + 1})")
        yield f"\n{' '.join(head)} FROM {_steps(transition.sources)} TO {_steps(transition.targets)}"
        condition = transition.condition.strip() or "TRUE"
        yield f"  := {condition}" + ("\n;" if "//" in condition else ";")
        yield "END_TRANSITION"
    for action in pou.members:
        yield f"\nACTION {st.quote(action.name)}:"
        yield from indented([action.body.text] if action.body.text else [])
        yield "END_ACTION"
