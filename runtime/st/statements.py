"""Statements.

Code is either plain, and runs to its end or raises, or pausing: a generator that yields None when its
share of work is done, the exception of each statement that fails, and, if traced, each statement's place.
"""

from collections.abc import Callable
from dataclasses import replace
from types import FunctionType

from runtime.st import datatypes as t
from runtime.st import syntax as s
from runtime.st.datatypes import Family
from runtime.st.emit import Block, Code
from runtime.st.expressions import Expressions
from runtime.st.places import Frame
from runtime.st.support import DEEPEST_CALL
from runtime.st.terms import Term, a

_JUMPS = {"RETURN": 1, "EXIT": 2, "CONTINUE": 3}
_LONGEST_STRETCH = 250  # Of statements between two chances to pause.
_MOST_BLOCKS = 12  # Python allows 20 nested loops and handlers. Deeper code moves to a function of its own.


class Statements(Expressions):
    loops = 0  # Around the statement at hand.
    own_loops = 0  # Those of them in the same Python function.
    blocks = 0
    guards: tuple[set[range], ...] = ()

    def routine(self, body: list[s.Node], frame: Frame | None = None) -> FunctionType:
        """`frame` holds the variables of the block or function that the body belongs to."""
        code: Block = []
        if frame:
            code += self.do("if d > A: too_deep()", DEEPEST_CALL) + self._prologue(frame)
        # The standard blocks are short and never pause, so their callers pay for them.
        standard = frame and frame.block and frame.block.standard
        code += self.block(body, charged=not standard and (frame is not None or self.pausing))
        for written, read in self.facts.flows:
            self.facts.written |= written
            self.facts.slots |= read[-1]
        return self._finish(code)

    def _finish(self, code: Block) -> FunctionType:
        ending = self.do("return\nyield") if self.pausing else []
        return self.function(code + ending, self.linker.namespace, self.pou)

    def _prologue(self, frame: Frame) -> Block:
        code: Block = []
        for key, each in frame.fields.items():
            if each.variable.section == "VAR_TEMP" and frame.block:
                place = self.place_in(frame, each)
                fresh = frame.block.initial[each.offset : each.offset + each.type.size]
                self.work += len(fresh) // 16
                code += self.do(
                    "A[B] = C",
                    place.memory,
                    self.key(place),
                    fresh[0] if each.type.scalar else self.keep(fresh),
                )
            elif each.variable.edge:
                now, edge, before = (
                    self.place_in(frame, frame.fields[key + x]) for x in ("", " edge", " before")
                )
                test = "A[C] = A[B] > A[D]" if each.variable.edge == "R_EDGE" else "A[C] = A[B] < A[D]"
                code += self.do(test + "\nA[D] = A[B]", now.memory, *map(self.key, (now, edge, before)))
        return code

    def _charge(self, work: int) -> Block:
        template = "rt.fuel -= A\nif rt.fuel < 0: " + ("yield" if self.pausing else "runaway()")
        return self.do(template, work)

    def block(self, body: list[s.Node], charged: bool = False) -> Block:
        """If `charged`, the block pays for its own work; if not, the block around it does."""
        code: Block = []
        line, outside = self.line, self.work if charged else 0
        self.work -= outside
        for node in body:
            code += self._statement(node)
            if self.pausing and self.work >= _LONGEST_STRETCH:
                code += self._charge(self.work)
                self.work = 0
        if charged:
            # First, so that no CONTINUE or RETURN gets round it.
            self.line = line
            code = self._charge(self.work + 1) + code
            self.work = outside
        return code

    def _statement(self, node: s.Node) -> Block:
        if self.blocks >= _MOST_BLOCKS and not isinstance(node, s.Assign | s.Call | s.Jump):
            return self._outlined(node)
        self.line = node.at.line
        self.facts.lines.add(self.line)
        self.work += 1
        outer_risks, self.risks = self.risks, 0
        self.blocks += self.pausing
        code = self._followed(node)
        self.blocks -= self.pausing
        self.line = node.at.line
        if self.pausing and self.risks and code:
            code = self.do("try: A\nexcept faults as failure: yield failure", code)
        self.risks = outer_risks
        if self.pausing and self.linker.traced:
            code = self.do("if rt.watching and rt.stops_at(A): yield A", (self.pou, self.line)) + code
        return code

    def _followed(self, node: s.Node) -> Block:
        facts = self.facts
        outer = facts.slots, facts.written, self.guards
        facts.slots, facts.written = set(), set()
        self.guards = (*self.guards, facts.slots)
        facts.flows.append((facts.written, self.guards))
        code = self._translate(node)
        facts.slots, facts.written, self.guards = outer
        return code

    def _outlined(self, node: s.Node) -> Block:
        outer = self.blocks, self.own_loops
        self.blocks = self.own_loops = 0
        inner = self.keep(self._finish(self._statement(node)))
        self.blocks, self.own_loops = outer
        call = self.py("A(m, rt, d, v, b, f)", inner)
        code = self.do("t = A", self.py("(yield from A)", call) if self.pausing else call)
        if self.own_loops:
            code += self.do("if t == 2: break\nif t == 3: continue")
        return code + self.do("if t: return t")

    def _translate(self, node: s.Node) -> Block:
        match node:
            case s.Assign():
                return self._assign(node)
            case s.Call():
                return self.call_statement(node)
            case s.If():
                arms = [(self._test(arm.tests[0]), self.block(arm.body)) for arm in node.arms]
                return self.branches(arms, self.block(node.otherwise))
            case s.Case():
                return self._case(node)
            case s.For():
                return self._for(node)
            case s.While():
                return self._loop(
                    node.body, lambda body: self.do("while A: B", self._test(node.condition), body)
                )
            case s.Repeat():
                template, first = "A = True\nwhile A or not B:\n A = False\n C", self.temporary()
                return self._loop(
                    node.body, lambda body: self.do(template, first, self._test(node.until), body)
                )
        assert isinstance(node, s.Jump)
        if node.word != "RETURN" and not self.loops:
            raise node.at.error(f"{node.word} is only possible inside a loop.", "syntax")
        if node.word == "RETURN" or not self.own_loops:
            return self.do("return A", _JUMPS[node.word])
        return self.do("break" if node.word == "EXIT" else "continue")

    def _test(self, node: s.Node) -> Code:
        self.line = node.at.line
        return self.coerce(self.term(node), t.BOOL, "A condition")

    def _assign(self, node: s.Assign) -> Block:
        *others, last = node.targets
        place = self.place(last)
        term = self.term(node.value, place.type)
        if not others:
            return self.store(place, term, last.at)
        kept = Term(self.temporary(), term.type, term.at, term.value)
        code = self.do("A = B", kept.code, self.exact(term)) + self.store(place, kept, last.at)
        return code + [each for target in others for each in self.store(self.place(target), kept, target.at)]

    def _case(self, node: s.Case) -> Block:
        selector = self.term(node.selector)
        if not selector.type.scalar or selector.type.family is Family.REAL:
            raise node.selector.at.error(f"CASE cannot choose by {a(selector.type)}.", "type")
        kept = Term(self.temporary(), selector.type, selector.at)
        code = self.do("A = B", kept.code, self.exact(selector))

        def compare(sign: str, label: s.Node) -> Code:
            return self.binary(sign, replace(kept, at=label.at), self.term(label, kept.type)).code

        def matches(label: s.Node) -> Code:
            if isinstance(label, s.Range):
                return self.junction("AND", [compare(">=", label.low), compare("<=", label.high)])
            return compare("=", label)

        arms = [
            (self.junction("OR", list(map(matches, arm.tests))), self.block(arm.body)) for arm in node.arms
        ]
        return code + self.branches(arms, self.block(node.otherwise))

    def _loop(self, body: list[s.Node], around: Callable[[Block], Block]) -> Block:
        self.loops, self.own_loops, self.blocks = self.loops + 1, self.own_loops + 1, self.blocks + 1
        code = self.block(body, charged=True)
        self.loops, self.own_loops, self.blocks = self.loops - 1, self.own_loops - 1, self.blocks - 1
        before = self.work
        loop = around(code)
        if self.work > before:  # The test costs something too, in each pass.
            getattr(loop[-1], "body")[:0] = self._charge(self.work - before)  # noqa: B009
        return loop

    def _for(self, node: s.For) -> Block:
        counter = self.place(node.counter)
        kind = counter.type
        if kind.family is not Family.INTEGER or counter.bit is not None:
            raise node.counter.at.error(f"FOR counts with an integer, but {counter.path} is not one.", "type")
        if counter.locked:
            raise node.counter.at.error(f"{counter.locked[:-1]}, and cannot count.", "read-only")
        self.note(counter, write=True)
        first = self.coerce(self.term(node.first), kind, "The first value")
        last = self.coerce(
            self.term(node.last),
            t.LINT if kind.low else t.covering(0, max(kind.high, t.LINT.high)),
            "The last value",
        )
        step = self.coerce(self.term(node.step), t.LINT, "The step") if node.step else 1
        passes = self.py(
            "counting(A, B, C, D, E, F, G)",
            counter.memory,
            self.key(counter),
            first,
            last,
            step,
            kind.low,
            kind.high,
        )
        return self._loop(node.body, lambda body: self.do("for t in A: B", passes, body))
