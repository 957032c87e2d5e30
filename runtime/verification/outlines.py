"""Each kind of document as a net."""

import re
from collections.abc import Iterator
from contextlib import suppress

from runtime import st
from runtime.core.documents import Document
from runtime.engines.batch import model as batch
from runtime.engines.batch.names import WORDS
from runtime.engines.batch.plan import Node
from runtime.engines.batch.slots import Layout
from runtime.engines.batch.validation import lay_out
from runtime.engines.chart.model import Chart
from runtime.engines.chart.model import Step as ChartStep
from runtime.engines.kinds import Context
from runtime.engines.steps import conditions
from runtime.engines.steps.model import Condition, StepProgram
from runtime.engines.unit import model as unit
from runtime.st import syntax
from runtime.verification.net import Move, Net, Operand, Place
from runtime.verification.programs import operands_of, statements

NAME_OR_TEXT = re.compile(rf"{WORDS.pattern}|'(?:\$.|[^'])*'")


def net_of(document: Document, context: Context) -> Net:
    """Empty for a kind without steps."""
    match document:
        case batch.Recipe():
            return recipe_net(lay_out(document, context))
        case Chart():
            return _chart_net(document)
        case StepProgram():
            return _step_net(document)
        case unit.UnitSequence():
            return _unit_net(document)
    return Net()


def recipe_net(layout: Layout) -> Net:
    net = Net(starts=[(layout.plan.top.begin.path,)])
    for node in layout.plan.nodes.values():
        net.places[node.path] = Place(
            node.drawn_path, node.name, node.where, node.is_step, _phase_writes(layout, node)
        )
        net.moves += _recipe_moves(layout, node)
    return net


def _exit_of(node: Node) -> str:
    """A block is left from the end of its body."""
    ends = (each for each in node.inner.nodes.values() if each.type == "end") if node.inner else ()
    return next(iter(ends), node).path


def _recipe_moves(layout: Layout, node: Node) -> Iterator[Move]:
    def move(about: Node, sources: tuple[str, ...], targets: tuple[str, ...]) -> Move:
        return Move(about.drawn_path, about.name, about.where, False, sources, targets, competes=False)

    if node.inner:
        yield move(node, (node.path,), (node.inner.begin.path,))
    if node.type == "join":
        yield move(node, tuple(map(_exit_of, node.inputs)), (node.path,))
    onward = [each for each in node.outputs if each.type != "join"]
    if node.type == "split":
        yield move(node, (node.path,), tuple(each.path for each in onward))
        return
    for target in onward:
        step = move(target, (_exit_of(node),), (target.path,))
        if isinstance(target.element, batch.Transition):
            step.shown, step.competes = True, node.type == "branch"
            step.condition, step.operands = _recipe_condition(layout, target)
        yield step


def _recipe_condition(layout: Layout, node: Node) -> tuple[str, dict[str, Operand]]:
    """With each name replaced by what it stands for, as two transitions may use one name differently."""
    text, operands = getattr(node.element, "condition", ""), {}
    names = {}
    for name, source in layout.names.condition(node).sources.items():
        key = names[name.casefold()] = f"x{f'{source.kind}/{source.owner}/{source.name}'.encode().hex()}"
        operands[key] = Operand(source.type)
        for level in layout.plan.levels if source.kind == "parameter" else ():
            for given in level.body.parameters:
                if (level.path, given.name) == (source.owner, source.name):
                    operands[key] = Operand(source.type, given.minimum, given.maximum)
    return NAME_OR_TEXT.sub(
        lambda found: names.get((found[1] or found[2] or "").casefold(), found[0]), text
    ), operands


def _phase_writes(layout: Layout, node: Node) -> dict[str, str]:
    if not isinstance(node.element, batch.PhaseStep) or not node.element.phase:
        return {}
    on_each = [
        {tag.name for slot in layout.slots(node, each) for tag in slot.tags}
        for each in layout.units_for(node, {})
    ]
    # A tag that depends on the choice of unit clashes only with steps on the same choice.
    certain = set.intersection(*on_each)
    tags = [*sorted(certain), *(f"{tag} of {node.unit}" for tag in sorted(set.union(*on_each) - certain))]
    return dict.fromkeys(tags, f"{node.unit}/{node.element.phase}")


def _chart_net(chart: Chart) -> Net:
    operands = operands_of(chart.variables)
    net = Net(starts=[tuple(step.id for step in chart.steps if step.kind == "initial")])
    bodies = {action.name.casefold(): action.body for action in chart.actions}
    for step in chart.steps:
        net.places[step.id] = Place(
            step.id, step.name, f"step {step.name}", True, dict(_chart_writes(chart, step, bodies))
        )
    for position, each in enumerate(chart.transitions):
        sources, targets = (
            tuple(dict.fromkeys(key for key in keys if key in net.places))
            for keys in (each.sources, each.targets)
        )
        label = chart.label(position)
        net.moves.append(
            Move(each.id, label, f"transition {label}", True, sources, targets, each.condition, operands)
        )
    return net


def _chart_writes(chart: Chart, step: ChartStep, actions: dict[str, str]) -> Iterator[tuple[str, str]]:
    """Boolean actions are ORed, and one action runs once, so neither can clash with itself."""
    own = [(step.body, step.id)] if step.kind == "selective" or chart.profile == "iec" else []
    named = [
        (actions.get(each.action.casefold(), ""), each.action)
        for each in step.actions
        if each.qualifier != "R"
    ]
    for body, writer in (*own, *named):
        with suppress(st.StError):
            for node in statements(st.parse_body(body)) if body.strip() else ():
                for target in node.targets if isinstance(node, syntax.Assign) else ():
                    yield body[target.at.start : target.at.end].upper(), writer.casefold()


def _step_net(program: StepProgram) -> Net:
    names, index = [step.name for step in program.steps], program.step_index()
    if not names:
        return Net()
    first = names[index.get(program.initial_step.casefold(), 0)]
    net = Net({name: Place(f"step:{name}", name, f"step {name}") for name in names}, starts=[(first,)])
    wrap = first if program.final_step else names[0]
    for step, following in zip(program.steps, [*names[1:], wrap], strict=True):
        final = step.name.casefold() == program.final_step.casefold()
        jump = tuple(names[index[key]] for key in [step.jump_to.casefold()] if key in index)
        for label, cell, condition, targets in (
            ("step", "condition", step.condition, () if final else (following,)),
            ("jump", "jump", step.jump, jump),
        ):
            if condition.code != "000":
                name, text = f"the {label} condition", _step_condition(condition)
                net.moves.append(
                    Move(
                        f"step:{step.name}/{cell}",
                        name,
                        f"step {step.name}, {label} condition",
                        True,
                        (step.name,),
                        targets,
                        text,
                    )
                )
    return net


def _step_condition(condition: Condition) -> str:
    if condition.code == "111":
        return "TRUE"
    letter, joint, timer = tuple(condition.code)
    level, edge = (f"{what}{condition.trigger.casefold().encode().hex()}" for what in ("level", "edge"))
    trigger = {
        "T": level,
        "F": f"NOT {level}",
        "t": f"({level} AND {edge})",
        "f": f"(NOT {level} AND {edge})",
        "c": edge,
    }.get(letter)
    seconds = conditions.preset_seconds(condition.preset, condition.code)
    if joint == "D":
        delay = f"delay_{'TFtfc'.index(letter)}{timer}_{level} >= {seconds}"
        return delay if timer == "S" else f"{trigger} AND {delay}"
    elapsed = f"elapsed >= {seconds}" if timer == "S" else f"instant{conditions.CYCLIC.find(timer)}_{seconds}"
    if trigger is None or timer == "-":
        return trigger or elapsed
    return f"{trigger} {'AND' if joint == 'A' else 'OR'} {elapsed}"


def _unit_net(matrix: unit.UnitSequence) -> Net:
    net = Net(place_of=lambda event: f"{event.data.get('sequence')}/{event.data.get('position')}")
    steps, ports = {step.name: step for step in matrix.steps}, {port.name: port for port in matrix.ports}
    for route, positions in matrix.routes():
        keys = [f"{route}/{number}" for number in range(1, len(positions) + 1)]
        first = {position.step: key for key, position in reversed(list(zip(keys, positions, strict=True)))}
        net.starts.append(tuple(keys[:1]))
        for number, (key, position) in enumerate(zip(keys, positions, strict=True), 1):
            step, where = steps[position.step], f"sequence {route}, step {position.step}"
            net.places[key] = Place(f"step:{step.name}", step.name, where)
            end = _step_end(step, position, ports)
            net.moves.append(
                Move(
                    f"step:{step.name}",
                    "its end",
                    where,
                    True,
                    (key,),
                    tuple(keys[number : number + 1]),
                    end,
                    competes=False,
                )
            )
            for event, target in step.jumps.items():
                if target in first:
                    jump = f"{where}, event {event}"
                    net.moves.append(
                        Move(
                            f"step:{step.name}/jumps/{event}",
                            f"event {event}",
                            jump,
                            event.isdigit(),
                            (key,),
                            (first[target],),
                            competes=False,
                        )
                    )
    used = {place.name for place in net.places.values()}
    net.places |= {name: Place(f"step:{name}", name, f"step {name}") for name in steps if name not in used}
    return net


def _step_end(
    step: unit.Step, position: unit.Position, ports: dict[str, unit.Module | unit.Parameter]
) -> str:
    plain, any_of = ["TRUE"], list[str]()
    for name, code in step.commands.items():
        action, port = unit.ACTIONS[code], ports[name]
        result = f"x{(port.feedback or name).encode().hex()}"
        if isinstance(port, unit.Parameter) and port.type is not unit.ParameterType.FUNCTION_OFF:
            actual, setpoint = f"x{port.input.encode().hex()}", position.setpoints.get(name, 0)
            low, high = setpoint - port.hysteresis, setpoint + port.hysteresis
            result = {
                unit.ParameterType.AT_LEAST: f"{actual} >= {setpoint:f}",
                unit.ParameterType.AT_MOST: f"{actual} <= {setpoint:f}",
                unit.ParameterType.HYSTERESIS: f"{actual} >= {low:f} AND {actual} <= {high:f}",
            }.get(port.type, f"own{port.port}")
        if action.check:
            (any_of if action.any_of else plain).append(f"({result})" if action.value else f"NOT ({result})")
    return " AND ".join([*plain, f"({' OR '.join(any_of) or 'TRUE'})"])
