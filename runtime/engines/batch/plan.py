"""A recipe laid out as graphs for checking and running: matrices unfolded, implied connectors made."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from runtime.core import limits
from runtime.core.findings import BadInput, Finding, error, warning
from runtime.engines.batch.model import (
    Block,
    Cell,
    Connector,
    Element,
    Matrix,
    PhaseStep,
    Procedure,
    Recipe,
    Setting,
)

STEP_TYPES = frozenset({"phase", "block", "instruction", "prompt", "addition", "timer", "sync"})
Overrides = Mapping[str, Mapping[str, Setting]]
Strand = frozenset[tuple[str, int]]  # The parallel branches that an element stands for; empty outside any.


@dataclass(eq=False)
class Node:
    path: str
    element: Element
    level: "Level"
    unit: str = ""  # Its own, or that of the block or recipe around it.
    implied: bool = False  # Not drawn.
    stops: bool = True  # Outside automatic mode, a position follows it.
    row: int = 0
    inner: "Level | None" = None
    strand: Strand | None = None
    inputs: list["Node"] = field(default_factory=list, repr=False)
    outputs: list["Node"] = field(default_factory=list, repr=False)

    @property
    def type(self) -> str:
        return self.element.type

    @property
    def is_step(self) -> bool:
        return self.element.type in STEP_TYPES

    @property
    def name(self) -> str:
        return self.element.name or getattr(self.element, "phase", "") or self.element.id

    @property
    def drawn_path(self) -> str:
        """The path of the element on screen that this node belongs to."""
        return self.path.rpartition("~")[0] if self.implied else self.path

    @property
    def where(self) -> str:
        own = f"{'step' if self.type == 'phase' else getattr(self.element, 'level', self.type)} {self.name}"
        if self.row:
            own = f"row {self.row}, {own}"
        return f"{self.level.block.where} › {own}" if self.level.block else own

    def error(self, code: str, message: str) -> Finding:
        return error(code, self.where, message, self.drawn_path)

    def warning(self, code: str, message: str) -> Finding:
        return warning(code, self.where, message, self.drawn_path)

    def blocks(self) -> Iterator["Node"]:
        """Those around it, the innermost first."""
        block = self.level.block
        while block:
            yield block
            block = block.level.block


@dataclass(eq=False)
class Level:
    """One procedure: the recipe's own, or a block's."""

    body: Procedure
    block: Node | None = None
    nodes: dict[str, Node] = field(default_factory=dict, repr=False)  # By ID.

    @property
    def path(self) -> str:
        return self.block.path if self.block else ""

    @property
    def where(self) -> str:
        return self.block.where if self.block else "recipe"

    @property
    def begin(self) -> Node:
        return next(node for node in self.nodes.values() if node.type == "begin")

    def error(self, code: str, message: str) -> Finding:
        return error(code, self.where, message, self.path or None)


class Plan:
    def __init__(self, recipe: Recipe) -> None:
        self.recipe = recipe
        self.nodes: dict[str, Node] = {}
        self.levels: list[Level] = []
        self.findings: list[Finding] = []
        self._steps = 0
        self.top = self._level(recipe.body, None, recipe.unit, {})

    def phase_steps(self) -> Iterator[tuple[Node, PhaseStep]]:
        return ((node, node.element) for node in self.nodes.values() if isinstance(node.element, PhaseStep))

    def _level(self, body: Procedure, block: Node | None, unit: str, overrides: Overrides) -> Level:
        level = Level(body, block)
        self.levels.append(level)
        if body.matrix is not None:
            if any(each.type not in ("begin", "end") for each in body.elements):
                self.findings.append(
                    level.error("two-forms", "It is a matrix, but holds chart elements too.")
                )
            self._unfold(level, body.matrix, unit, overrides)
            return level
        for element in body.elements:
            self._add(level, element, unit, overrides)
        for link in body.links:
            self._link(level, link.source, link.target)
        for node in list(level.nodes.values()):
            self._imply(node)
        return level

    def _add(self, level: Level, element: Element, unit: str, overrides: Overrides, **more: Any) -> Node:
        if isinstance(element, PhaseStep | Block) and element.id in overrides:
            element = element.model_copy(update={"settings": {**element.settings, **overrides[element.id]}})
        path = f"{level.path}/{element.id}" if level.block else element.id
        if isinstance(element, PhaseStep | Block):
            unit = element.unit or unit
        node = Node(path, element, level, unit, **more)
        if path in self.nodes:
            self.findings.append(node.error("duplicate-id", f"Another element has the ID {element.id}."))
            return node
        self._steps += node.is_step
        if self._steps > limits.STEPS:
            raise BadInput(error("too-many-steps", "recipe", f"It has more than {limits.STEPS} steps."))
        self.nodes[path] = level.nodes[element.id] = node
        if isinstance(element, Block):
            prefix = f"{element.id}/"
            passed = {key[len(prefix) :]: each for key, each in overrides.items() if key.startswith(prefix)}
            node.inner = self._level(element.body, node, unit, _merged(element.overrides, passed))
        return node

    def _link(self, level: Level, source_id: str, target_id: str) -> None:
        source, target = level.nodes.get(source_id), level.nodes.get(target_id)
        if source is None or target is None:
            message = f"A link names {target_id if source else source_id}, which does not exist."
            self.findings.append((source or target or level).error("dangling-link", message))
        elif source is target:
            self.findings.append(source.error("bad-link", "A link leads from it to itself."))
        elif source.type == "end" or target.type == "begin":
            message = (
                "A link leads out of the end." if source.type == "end" else "A link leads into the begin."
            )
            self.findings.append(source.error("bad-link", message))
        elif target in source.outputs:
            self.findings.append(source.warning("double-link", f"Two links lead to {target.name}."))
        else:
            _connect(source, target)

    def _connector(self, level: Level, beside: str, kind: Any, name: str, **more: Any) -> Node:
        element = Connector.model_construct(id=f"{beside}~{kind}", type=kind, name=name)
        return self._add(level, element, "", {}, implied=True, **{"stops": False, **more})

    def _imply(self, node: Node) -> None:
        """Other tools draw branches and joins as several links on one element."""
        if len(node.outputs) > 1 and node.type not in ("branch", "split"):
            ways = [each.outputs[0] if each.implied else each for each in node.outputs]
            kind = "branch" if any(each.type == "transition" for each in ways) else "split"
            fork = self._connector(node.level, node.element.id, kind, f"after {node.name}")
            fork.outputs, node.outputs = node.outputs, []
            for target in fork.outputs:
                target.inputs[target.inputs.index(node)] = fork
            _connect(node, fork)
        if len(node.inputs) > 1 and node.type not in ("merge", "join", "target"):
            kind = "join" if node.type == "transition" else "merge"
            funnel = self._connector(node.level, node.element.id, kind, f"before {node.name}")
            funnel.inputs, node.inputs = node.inputs, []
            for source in funnel.inputs:
                source.outputs[source.outputs.index(node)] = funnel
            _connect(funnel, node)

    def _unfold(self, level: Level, matrix: Matrix, unit: str, overrides: Overrides) -> None:
        last = self._connector(level, "begin", "begin", "begin", stops=True)
        known = {column.id for column in matrix.columns}
        for number, row in enumerate(matrix.rows, 1):
            for stray in sorted(row.cells.keys() - known):
                self.findings.append(
                    level.error("stray-cell", f"Row {number} has a cell in no column ({stray}).")
                )
            cells = [
                self._add(level, _cell(row.id, column, cell), unit, overrides, row=number)
                for column in matrix.columns
                if (cell := row.cells.get(column.id)) and cell.active
            ]
            if len(cells) == 1:
                _connect(last, cells[0])
                last = cells[0]
            elif cells:
                name = row.name or str(number)
                split = self._connector(level, row.id, "split", name, row=number)
                _connect(last, split)
                last = self._connector(level, row.id, "join", name, row=number, stops=True)
                for node in cells:
                    node.stops = False
                    _connect(split, node)
                    _connect(node, last)
        _connect(last, self._connector(level, "end", "end", "end"))


def _connect(source: Node, target: Node) -> None:
    source.outputs.append(target)
    target.inputs.append(source)


def _merged(below: Overrides, above: Overrides) -> Overrides:
    return {key: {**below.get(key, {}), **above.get(key, {})} for key in {**below, **above}}


def _cell(row: str, column: PhaseStep | Block, cell: Cell) -> PhaseStep | Block:
    update: dict[str, object] = {"id": f"{row}.{column.id}", "settings": {**column.settings, **cell.settings}}
    if isinstance(column, Block):
        update["overrides"] = _merged(column.overrides, cell.overrides)
    else:
        update["durations"] = {**column.durations, **cell.durations}
        if cell.strategy not in (None, column.strategy):
            update.update(strategy=cell.strategy, settings=cell.settings)
    return column.model_copy(update=update)
