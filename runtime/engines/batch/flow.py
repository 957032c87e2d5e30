"""Moving a batch's paths from step to step."""

from collections.abc import Iterable

from runtime.engines.batch.batch import Batch, Token
from runtime.engines.batch.elements.base import Active
from runtime.engines.batch.elements.passive import (
    AllocationRun,
    BlockRun,
    JoinRun,
    Passage,
    TransitionRun,
    as_actuals,
    work_out_reports,
)
from runtime.engines.batch.elements.people import AdditionRun, InstructionRun, PromptRun, SyncRun, TimerRun
from runtime.engines.batch.elements.phase import PhaseRun
from runtime.engines.batch.elements.step import StepRun
from runtime.engines.batch.plan import Node
from runtime.engines.batch.states import State
from runtime.engines.batch.structure import jump_targets, mark_strands

RUNS: dict[str, type[Active]] = {
    "phase": PhaseRun,
    "instruction": InstructionRun,
    "prompt": PromptRun,
    "addition": AdditionRun,
    "timer": TimerRun,
    "sync": SyncRun,
    "transition": TransitionRun,
    "join": JoinRun,
    "allocation": AllocationRun,
    "block": BlockRun,
}


class Flow:
    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        self._entered: set[Node] = set()  # In this scan. A loop goes round at most once per cycle.
        self._ready: list[tuple[Token, Node]] = []

    def start(self) -> None:
        self._leave(self.batch.layout.plan.top.begin, [])

    def advance(self) -> None:
        batch = self.batch
        self._entered = set()
        while batch.state == State.RUNNING:
            for step in batch.steps():
                if step.finished and not step.handed_on:
                    step.handed_on = True
                    self._leave(step.node, [step.serial])
            self._ready = []
            queue = batch.tokens[::-1]
            while queue and batch.state == State.RUNNING:
                token = queue.pop()
                if self._is_live(token) and self._may_move(token):
                    queue += self._move(token)[::-1]
            if not self._ready or batch.state != State.RUNNING:
                break
            self._hand_over()
        if batch.state == State.RUNNING:
            self._pause_at_positions()

    def end(self, complete: bool) -> None:
        """Inner elements go before the blocks around them."""
        batch = self.batch
        batch.tokens = []
        for element in sorted(batch.active.values(), key=_innermost_first):
            element.deactivate(complete)
        for key, _ in list(batch.holdings):
            batch.release(key)

    # One path

    def _is_live(self, token: Token) -> bool:
        return any(each is token for each in self.batch.tokens)

    def _drop(self, tokens: Iterable[Token]) -> None:
        gone = {id(token) for token in tokens}
        self.batch.tokens = [token for token in self.batch.tokens if id(token) not in gone]

    def steps_behind(self, token: Token) -> list[StepRun]:
        return [step for serial in token.behind if (step := self.batch.active[serial].as_step())]

    def _may_move(self, token: Token) -> bool:
        return not token.gate and all(step.state == State.RUNNING for step in self.steps_behind(token))

    def _leave(self, node: Node, behind: list[int], stop: bool = True) -> list[Token]:
        gate = stop and node.stops and self.batch.mode != "automatic"
        tokens = [Token(each.path, node.path, list(behind), gate=gate) for each in node.outputs]
        self.batch.tokens += tokens
        self.batch.moved()
        return tokens

    def _pass(self, token: Token, node: Node, passed: Active | None = None, stop: bool = True) -> list[Token]:
        self._drop([token])
        if passed:
            passed.finished = True
        return self._leave(node, [*token.behind, *([passed.serial] if passed else [])], stop)

    def _activate(self, node: Node) -> Active:
        element = RUNS[node.type](self.batch, node)
        element.activate()
        return element

    def _move(self, token: Token) -> list[Token]:
        """Take a path through the element that it stands at, and return what goes on from there."""
        batch, node = self.batch, self.batch.nodes[token.at]
        if node.type == "join":
            return self._join(token, node)
        if not token.inside:
            if node in self._entered:
                batch.moved()
                return []
            self._entered.add(node)
            if node.type in ("transition", "allocation", "block", "branch"):
                token.inside = [
                    self._activate(each).serial
                    for each in (node.outputs if node.type == "branch" else [node])
                ]
        if token.inside:
            return self._try(token)
        if node.type == "end":
            return self._reach_end(token, node)
        if node.is_step:
            self._ready.append((token, node))
            return []
        return self._pass(token, node, stop=node.type == "split")

    def _try(self, token: Token) -> list[Token]:
        waiting = [self.batch.active[serial] for serial in token.inside]
        for element in [each for each in waiting if each.skipping] or waiting:
            assert isinstance(element, Passage)
            verdict = element.passes()
            if verdict is None:
                break
            if not verdict:
                continue
            for other in waiting:
                if other is not element:
                    other.deactivate(complete=False)
            if element.node.inner:
                self._drop([token])
                return self._leave(element.node.inner.begin, token.behind, stop=False)
            if element.node.type == "transition":
                element.emit("transition.passed", condition=getattr(element.node.element, "condition", ""))
            return self._pass(token, element.node, element)
        return []

    def _join(self, token: Token, node: Node) -> list[Token]:
        batch = self.batch
        there = [each for each in batch.tokens if each.at == node.path and (each.inside or each is token)]
        if not token.inside:
            token.inside = next((each.inside for each in there if each.inside), [])[:] or [
                self._activate(node).serial
            ]
            batch.moved()
        if len(there) < len(node.inputs) or not all(map(self._may_move, there)):
            return []
        self._drop(there)
        token.behind = sorted({serial for each in there for serial in each.behind})
        return self._pass(token, node, batch.active[token.inside[0]])

    def _reach_end(self, token: Token, node: Node) -> list[Token]:
        batch = self.batch
        if node.level.block is None:
            batch.reports = work_out_reports(batch, node.level)
            self.end(complete=True)
            if batch.reports:
                batch.io.emit("batch.reported", values=as_actuals(node.level, batch.reports))
            batch.enter(State.COMPLETE)
            return []
        block = batch.latest(node.level.path)
        assert isinstance(block, BlockRun)
        block.finish()
        return self._pass(token, block.node, block, stop=False)

    def _hand_over(self) -> None:
        """The new steps are Running before their predecessors end, and only then begin their work."""
        batch = self.batch
        self._drop(token for token, _ in self._ready)
        steps = [self._activate(node) for _, node in self._ready]
        over = {serial for token, _ in self._ready for serial in token.behind}
        for token in batch.tokens:
            token.behind = [serial for serial in token.behind if serial not in over]
        for element in sorted((batch.active[serial] for serial in sorted(over)), key=_innermost_first):
            element.deactivate()
        for step in steps:
            assert isinstance(step, StepRun)
            step.serve()

    # Outside automatic mode

    def _pause_at_positions(self) -> None:
        tokens = self.batch.tokens
        going = {serial for token in tokens if not token.gate for serial in token.behind}
        for token in tokens:
            for step in self.steps_behind(token) if token.gate else ():
                if step.serial not in going and step.obey("Pause"):
                    step.settle()

    def positions(self) -> dict[str, Token]:
        """By the element that each stands behind or, at the head of a parallel branch, before."""
        batch = self.batch
        if batch.state not in (State.RUNNING, State.PAUSING, State.PAUSED):
            return {}
        return {
            token.at if batch.nodes[token.via].type == "split" else token.via: token
            for token in batch.tokens
            if token.gate and all(_at_rest(step) for step in self.steps_behind(token))
        }

    def targets(self, token: Token) -> list[Node]:
        via = self.batch.nodes[token.via]
        if via.strand is None:
            mark_strands(via.level)
        branch = [each.path for each in via.outputs].index(token.at) if via.type == "split" else None
        return jump_targets(via, via.strand if branch is None else frozenset({(via.path, branch)}))

    def step_on(self, token: Token, target: Node | None = None) -> None:
        token.gate = False
        if target:
            token.at = target.path
        for step in self.steps_behind(token):
            step.obey("Resume")
        self.batch.moved()

    def rewind(self, step: StepRun) -> None:
        """Call back the paths that have gone on from a finished step, so that it can run again."""
        batch = self.batch
        recalled = [token for token in batch.tokens if step.serial in token.behind]
        self._drop(recalled)
        shared = {serial for token in batch.tokens for serial in (*token.behind, *token.inside)}
        for token in recalled:
            entered = (batch.latest(block.path) for block in batch.nodes[token.at].blocks())
            for element in [
                *(batch.active.get(serial) for serial in (*token.inside, *token.behind)),
                *entered,
            ]:
                if element is None or element.serial in shared or element.serial not in batch.active:
                    continue
                if other := element.as_step():
                    other.handed_on = False
                elif isinstance(element, BlockRun) and any(
                    element.node in each.node.blocks() and each.serial > element.serial
                    for each in batch.steps()
                ):
                    element.finished = False
                else:
                    element.deactivate(complete=False)

    def may_rewind(self, step: StepRun) -> bool:
        """Not once its path has joined one that has no step of its own left to come back from."""
        if not step.handed_on:
            return True
        batch = self.batch
        ours = [token for token in batch.tokens if step.serial in token.behind]
        for token in ours:
            passed = [batch.active[serial] for serial in token.behind]
            joins = [each.node for each in passed if each.node.type == "join"]
            if sum(len(join.inputs) - 1 for join in joins) + 1 != len(self.steps_behind(token)):
                return False
        return bool(ours)


def _at_rest(step: StepRun) -> bool:
    cut_off = isinstance(step, PhaseRun) and step.watch.blocked
    return step.state in (State.PAUSED, State.RUNNING) and not cut_off


def _innermost_first(element: Active) -> tuple[bool, int]:
    is_block = isinstance(element, BlockRun)
    return is_block, -element.serial if is_block else element.serial
