"""Expressions and calls."""

from dataclasses import replace
from typing import Any

from runtime.st import datatypes as t
from runtime.st import syntax as s
from runtime.st.datatypes import Family, Field, Type
from runtime.st.emit import Block, Code
from runtime.st.functions import FUNCTIONS, Standard, standard_function
from runtime.st.natives import VARIABLE, Native
from runtime.st.places import Place, Places, suggestion
from runtime.st.terms import Term, a

QUALITY_TESTS = {"VALID": "A not in rt.quality", "STALE": "rt.quality.get(A) == 'stale'"}
QUALITY_TESTS["QUALITY"] = "'' + rt.quality.get(A, 'good')"
CALLABLE = ("FUNCTION", "METHOD", "ACTION")
_INPUTS = ("VAR_INPUT", "VAR_IN_OUT")
_SPILL = 8  # After so many operators a chain goes through a variable, so that its tree stays shallow.


class Expressions(Places):
    pausing = False  # Whether the code may yield to a scheduler.

    def term(self, node: s.Node, hint: Type | None = None) -> Term:
        """`hint` tells which enumeration a bare value belongs to."""
        match node:
            case s.Literal():
                return self._literal(node)
            case s.Group():
                return replace(self.term(node.inner, hint), at=node.at)
            case s.Unary():
                return self.unary(node.operator, self.term(node.operand), node.at)
            case s.Chain():
                return self._chain(node)
            case s.Call():
                result = self.call(node, hint)
                if result is None:
                    raise node.at.error(
                        "This call gives no value. Call it first, then read an output.", "type"
                    )
                return result
        if place := self.find(node):
            return self.load(place, node.at)
        return self._enumerated(node, hint)

    def _literal(self, node: s.Literal) -> Term:
        value = node.value
        if isinstance(value, str):
            if len(value) > t.LONGEST_STRING:
                raise node.at.error(f"A string holds at most {t.LONGEST_STRING} characters.", "limit")
            return self.constant(value, t.TEXT, node.at)
        if isinstance(value, int) and not t.LINT.low <= value <= t.ULINT.high:
            raise node.at.error("This number is too large for any type.", "range")
        term = self.constant(value, t.FRACTION if isinstance(value, float) else t.WHOLE, node.at)
        if node.type is None:
            return term
        kind = self.linker.layout.named(node.type, node.at)
        try:
            return self.constant(kind.accept(value), kind, node.at)
        except ValueError as failure:
            raise node.at.error(f"{failure}.", "range") from None

    def _enumerated(self, node: s.Node, hint: Type | None) -> Term:
        layout, links = self.linker.layout, s.dotted(node) or []
        if isinstance(node, s.EnumLiteral):
            name, kinds = node.name, [layout.named(node.type, node.at)]
        elif len(links) == 2 and links[0].name.casefold() in layout.declared:
            name, kinds = links[1].name, [layout.named(links[0].name, node.at)]
        elif len(links) == 1:
            name = links[0].name
            hinted = hint and name.casefold() in map(str.casefold, hint.values)
            kinds = [hint] if hint and hinted else layout.enumerations_with(name)
        else:
            raise self.unknown(node)
        found = {
            number: kind
            for kind in kinds
            for each, number in kind.values.items()
            if each.casefold() == name.casefold()
        }
        if len(found) > 1:
            raise node.at.error(f"{name} is in several enumerations. Write {kinds[0]}#{name}.", "type")
        if not found:
            raise (
                node.at.error(f"{kinds[0]} has no value {name}.", "unknown-name")
                if kinds
                else self.unknown(node)
            )
        return self.constant(*found.popitem(), node.at)

    def _chain(self, node: s.Chain) -> Term:
        terms = [self.term(node.operands[0])]
        effects = self.facts.effects
        for operand in node.operands[1:]:
            terms.append(self.term(operand, terms[-1].type))
        word = node.operators[0]
        if word in ("AND", "OR") and effects == self.facts.effects and all(x.type is t.BOOL for x in terms):
            return Term(self.junction(word, [term.code for term in terms]), t.BOOL, node.at)
        return self.reduce(terms, node.operators)

    def reduce(self, terms: list[Term], signs: list[str]) -> Term:
        result, steps = terms[0], []
        self.work += len(signs) // 4
        for count, (sign, term) in enumerate(zip(signs, terms[1:], strict=True), 1):
            result = self.binary(sign, result, term)
            if count % _SPILL == 0 and result.value is None:
                kept = self.temporary()
                steps.append(self.py("(A := B)", kept, self.exact(result)))
                result = Term(kept, result.type, result.at)
        return replace(result, code=self.last_of([*steps, result.code]))

    # Calls

    def call(self, node: s.Call, hint: Type | None = None) -> Term | None:
        """A function or a method. None if it gives no value; its code is then in `self.procedure`."""
        callee = node.callee
        if isinstance(callee, s.Member):
            instance = self.place(callee.of)
            if self.linker.layout.member(instance.type, callee.name):
                return self._enabled(node, lambda given: self._routine(node, given, callee.name, instance))
        if not isinstance(callee, s.Name):
            raise node.at.error(f"{self.place(callee).path} is not a function.", "type")
        name, own = callee.name, self.own_instance()
        if own and self.linker.layout.member(own.type, name):
            return self._enabled(node, lambda given: self._routine(node, given, name, own))
        if (pou := self.linker.layout.pous.get(name.casefold())) and pou.kind in CALLABLE:
            return self._enabled(node, lambda given: self._routine(node, given, name, None))
        if native := self.linker.natives.get(name.upper()):
            return self._enabled(node, lambda given: self._native(native, node, given))
        if name.upper() in QUALITY_TESTS:
            return self._quality(name.upper(), node)
        if standard := standard_function(name):
            return self._enabled(
                node, lambda given: self._standard(standard, name.upper(), node, given, hint)
            )
        if place := self.find(callee):
            advice = " Call it in a statement, then read an output." if place.type.pou else ""
            raise node.at.error(f"{place.path} is {a(place.type)}, not a function.{advice}", "type")
        if pou or self.linker.layout.is_standard_block(name):
            raise node.at.error(f"{name} is a function block. Declare an instance, and call that.", "type")
        known = [*FUNCTIONS, *self.linker.natives, *(each.name for each in self.linker.layout.pous.values())]
        raise callee.at.error(
            f"There is no function or block {name}.{suggestion(name, known)}", "unknown-block"
        )

    def gate(
        self, node: s.Call, declared: dict[str, Field]
    ) -> tuple[list[s.Argument], Code | None, list[s.Argument]]:
        """The ordinary arguments, the value of EN, and what ENO goes to."""
        given, enable, done = [], None, []
        for each in node.arguments:
            key = (each.name or "").casefold()
            if key not in ("en", "eno") or key in declared:
                given.append(each)
            elif each.value and each.output:
                done.append(each)
            elif each.value:
                enable = self.coerce(self.term(each.value), t.BOOL, "EN")
        return given, enable, done

    def _output(self, argument: s.Argument, term: Term) -> list[Code]:
        if argument.value is None:
            return []
        term = self.unary("NOT", term, argument.at) if argument.negated else term
        self.facts.effects += 1
        return self.store_inline(self.place(argument.value), replace(term, at=argument.at), argument.at)

    def _enabled(self, node: s.Call, make: Any) -> Term | None:
        given, enable, done = self.gate(node, {})
        result: Term = make(given)
        if enable is not None or done:
            flag = self.temporary()
            steps = [self.py("(A := B)", flag, True if enable is None else enable)]
            steps += [step for each in done for step in self._output(each, Term(flag, t.BOOL, each.at))]
            idle = (
                self.py("A", result.type.initial[0]) if result.type.scalar else self.keep(result.type.initial)
            )
            steps.append(self.py("A if B else C", self.exact(result), flag, idle))
            result = Term(self.last_of(steps), result.type, node.at)
        self.procedure = result.code
        return None if result.type is NOTHING else result

    def bind(self, name: str, parameters: list[str], given: list[s.Argument]) -> dict[str, s.Argument]:
        """The arguments that are inputs, by the casefolded name of their parameter."""
        keys, bound = [each.casefold() for each in parameters], {}
        for position, each in enumerate(argument for argument in given if not argument.output):
            if each.name is None and position >= len(keys):
                raise each.at.error(f"{name} takes only {len(keys)} argument(s).", "arguments")
            key = keys[position] if each.name is None else each.name.casefold()
            if key not in keys:
                cause = f"{name} has no input {each.name}. Its inputs: {', '.join(parameters) or 'none'}."
                raise each.at.error(cause, "arguments")
            if key in bound:
                raise each.at.error(f"{parameters[keys.index(key)]} is given twice.", "arguments")
            bound[key] = each
        return {key: each for key, each in bound.items() if each.value is not None}

    def _required(
        self, name: str, parameters: list[str], node: s.Call, given: list[s.Argument]
    ) -> list[s.Node]:
        bound = self.bind(name, parameters, given)
        if missing := [each for each in parameters if each.casefold() not in bound]:
            raise node.at.error(f"{name} needs a value for {', '.join(missing)}.", "arguments")
        return [value for each in parameters if (value := bound[each.casefold()].value)]

    def _standard(
        self, function: Standard, name: str, node: s.Call, given: list[s.Argument], hint: Type | None
    ) -> Term:
        parameters = list(function.parameters)
        outputs = [each for each in given if each.output]
        if function.extensible:
            last = int(parameters[-1][2:])
            parameters += [f"IN{last + n + 1}" for n in range(len(given) - len(outputs) - len(parameters))]
        terms: list[Term] = []
        for value in self._required(name, parameters, node, given):
            terms.append(self.term(value, terms[-1].type if terms else None))
        if name in ("ROL", "ROR") and terms[0].type is t.WHOLE and hint and hint.family is Family.INTEGER:
            terms[0] = self.convert(terms[0], hint)  # A plain number has no width of its own.
        self.work += 1
        result = replace(function.make(self, terms, node.at), at=node.at)
        if not outputs:
            return result
        if wrong := next((each for each in outputs if (each.name or "").upper() != "OUT"), None):
            raise wrong.at.error(f"{name} has no output {wrong.name}.", "arguments")
        kept = Term(self.temporary(), result.type, node.at)
        steps = [self.py("(A := B)", kept.code, self.exact(result))]
        steps += [step for each in outputs for step in self._output(each, kept)]
        return replace(kept, code=self.last_of([*steps, kept.code]))

    def _fixed(self, name: str, node: s.Node) -> Place:
        place = self.place(node)
        if not place.static or place.moving is not None:
            raise node.at.error(f"{name} needs a tag or a variable of the program.", "arguments")
        self.varying += 1
        self.facts.uses += [place.use] if place.use else []
        return place

    def _quality(self, name: str, node: s.Call) -> Term:
        place = self._fixed(name, self._required(name, ["IN"], node, node.arguments)[0])
        return Term(
            self.py(QUALITY_TESTS[name], place.offset), t.TEXT if name == "QUALITY" else t.BOOL, node.at
        )

    def _native(self, native: Native, node: s.Call, given: list[s.Argument]) -> Term:
        if wrong := next((each for each in given if each.output), None):
            raise wrong.at.error(f"{native.name} has no output {wrong.name}.", "arguments")
        values = self._required(native.name, list(native.parameters), node, given)
        codes, kinds = [], {"": NOTHING}
        for value, (parameter, kind) in zip(values, native.parameters.items(), strict=True):
            if kind == VARIABLE:
                place = self._fixed(native.name, value)
                if place.bit is not None or not (place.type.scalar or native.takes_structures):
                    raise value.at.error(f"{native.name} needs a single whole variable.", "arguments")
                kinds[parameter] = place.type
                codes.append(self.keep(place.slots))
            else:
                wanted = kinds.get(kind) or self.linker.layout.named(kind, node.at)
                codes.append(self.coerce(self.term(value, wanted), wanted, parameter))
        self.facts.effects += 1
        self.varying += 1
        self.work += 4
        code = self.risky("A(rt.owner, B)", self.keep(native.call), codes)
        result = kinds.get(native.returns) or self.linker.layout.named(native.returns, node.at)
        return Term(self.py("(yield from A)", code) if native.pauses else code, result, node.at)

    def passed(self, parameter: Field, argument: s.Argument) -> Code:
        """The value for an input, or the reference for a VAR_IN_OUT."""
        name, value = parameter.variable.name, argument.value or argument
        if not parameter.by_reference:
            return self.coerce(self.term(value, parameter.type), parameter.type, name)
        place = self.place(value)
        if place.bit is not None or not t.same(place.type, parameter.type):
            raise value.at.error(
                f"{name} is a VAR_IN_OUT, and needs a variable of type {parameter.type}.", "type"
            )
        if place.locked and not parameter.variable.constant:
            raise value.at.error(f"{place.locked[:-1]}, and cannot be given to a VAR_IN_OUT.", "read-only")
        self.note(place)
        self.note(place, write=True)
        return self.py("(A, B)", place.memory, self.address(place))

    def inputs(self, kind: Type, node: s.Call, given: list[s.Argument]) -> list[tuple[Field, Code]]:
        inputs = [each for each in kind.fields.values() if each.variable.section in _INPUTS]
        bound = self.bind(kind.name, [each.variable.name for each in inputs], given)
        needed = [each for each in inputs if each.by_reference or (given and given[0].name is None)]
        if missing := [each.variable.name for each in needed if each.variable.name.casefold() not in bound]:
            raise node.at.error(f"{kind} needs a value for {', '.join(missing)}.", "arguments")
        return [(kind.fields[key], self.passed(kind.fields[key], each)) for key, each in bound.items()]

    def outputs(self, instance: Place, given: list[s.Argument]) -> list[Code]:
        steps = []
        for each in (argument for argument in given if argument.output):
            found = instance.type.fields.get((each.name or "").casefold())
            if found is None or found.variable.section != "VAR_OUTPUT":
                raise each.at.error(f"{instance.type} has no output {each.name}.", "arguments")
            output = replace(self.member(instance, found.variable.name, each.at), use=None)
            steps += self._output(each, self.load(output, each.at))
        return steps

    def invoke(self, kind: Type, instance: Place | None, frame: Code | None, at: s.Span) -> Code:
        routine = self.linker.routine(kind, instance, at)
        self.facts.slots |= routine.facts.slots
        self.facts.written |= routine.facts.written
        self.varying += 1
        self.work += 8 if kind.standard else 2
        owner = [instance.memory, self.address(instance)] if instance else [self.py("None"), self.py("0")]
        code = self.risky("A(m, rt, d + 1, B, C)", self.name(routine.name), owner, frame)
        return self.py("(yield from A)", code) if routine.pausing else code

    def _routine(self, node: s.Call, given: list[s.Argument], name: str, instance: Place | None) -> Term:
        kind = self.linker.layout.frame_of(name, instance.type if instance else None, node.at)
        steps: list[Code] = []
        if instance:
            self.note(instance, write=True)
            instance, steps = self.pinned(instance)
        if instance and kind.pou and kind.pou.kind == "ACTION" and given:
            # An action has no parameters of its own: the arguments are those of its block.
            steps += [self.py("put(A, B, C)", *each) for each in self._handed(instance, node, given)]
            steps.append(self.invoke(kind, instance, self.py("[]"), node.at))
            self.facts.effects += 1
            return Term(self.last_of(steps + self.outputs(instance, given)), NOTHING, node.at)
        inputs = self.inputs(kind, node, given)
        keys = tuple(
            each.offset
            if each.type.scalar or each.by_reference
            else slice(each.offset, each.offset + each.type.size)
            for each, _ in inputs
        )
        own = Place(kind, self.temporary(), 0, path=kind.name)
        codes = [code for _, code in inputs]
        frame = self.py("(A := frame(B, C, D))", own.memory, self.keep(kind.initial), self.keep(keys), codes)
        self.facts.effects += 1
        self.work += kind.size // 16
        steps += [self.invoke(kind, instance, frame, node.at), *self.outputs(own, given)]
        if not (kind.pou and kind.pou.returns):
            return Term(self.last_of(steps), NOTHING, node.at)
        result = self.load(self.member(own, kind.pou.name, node.at), node.at)
        return Term(self.last_of([*steps, result.code]), result.type, node.at)

    def _handed(
        self, instance: Place, node: s.Call, given: list[s.Argument]
    ) -> list[tuple[Code, Code, Code]]:
        """The list, key and value of each input that a call gives to a block."""
        handed = []
        for parameter, code in self.inputs(instance.type, node, given):
            slot = replace(instance, offset=instance.offset + parameter.offset)
            slot.type = t.BOOL if parameter.by_reference else parameter.type
            handed.append((slot.memory, self.key(slot), code))
        return handed

    def call_statement(self, node: s.Call) -> Block:
        callee = node.callee
        method = (
            isinstance(callee, s.Member)
            and (owner := self.find(callee.of))
            and self.linker.layout.member(owner.type, callee.name)
        )
        instance = None if method else self.find(callee)
        if instance is None or instance.type.family is not Family.BLOCK:
            result = self.call(node)
            return self.run_all([self.procedure if result is None else self.exact(result)])
        if instance.locked:
            raise node.at.error(f"{instance.locked[:-1]}, and cannot be called.", "read-only")
        self.note(instance, write=True)
        instance, setup = self.pinned(instance)
        given, enable, done = self.gate(node, instance.type.fields)
        given = [self.linker.layout.respelt(instance.type, each) for each in given]
        block = self.run_all(setup)
        for each in self._handed(instance, node, given):
            block += self.do("A[B] = C", *each)
        call = self.run_all(
            [self.invoke(instance.type, instance, None, node.at), *self.outputs(instance, given)]
        )
        if enable is None and not done:
            return block + call
        flag = self.temporary()
        block += self.do("A = B\nif A: C", flag, True if enable is None else enable, call)
        return block + self.run_all(
            [x for each in done for x in self._output(each, Term(flag, t.BOOL, each.at))]
        )


NOTHING = Type("nothing", Family.ANY, [None])
