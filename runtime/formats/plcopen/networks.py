"""Ladder and function block diagrams to ST.

A wire becomes an expression. Statements come only from coils, output variables, block instances and
edges, and from a wire that feeds several elements, which must not be worked out again after a write.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from runtime import st
from runtime.core import limits
from runtime.formats.iec_text.instructions import OPERATORS
from runtime.formats.iec_text.project import Names, Untranslatable, when, with_jumps
from runtime.formats.plcopen import elements as xml
from runtime.formats.text import Element

SINKS = ("outVariable", "inOutVariable", "coil", "jump", "return", "label")
KNOWN = frozenset(
    {
        *SINKS,
        "block",
        "inVariable",
        "contact",
        "leftPowerRail",
        "rightPowerRail",
        "connector",
        "continuation",
        "comment",
    }
)
COMPARISONS = frozenset({"GT", "GE", "EQ", "NE", "LE", "LT"})
LONGEST = 100_000
PLAIN = re.compile(r"[\w.#%]+(?:\[[\w, ]+\])?")
LOOSE, OR, AND, TIGHT = range(4)


@dataclass(frozen=True)
class Wire:
    text: str
    rank: int = TIGHT  # How tightly its outermost operator binds.
    type: str = ""  # Where it is known.
    guard: str = "TRUE"  # The EN of the function that it comes from.

    def within(self, rank: int) -> str:
        return self.text if self.rank >= rank else f"({self.text})"


TRUE, FALSE = Wire("TRUE", type="BOOL"), Wire("FALSE", type="BOOL")


def negated(wire: Wire) -> Wire:
    inner = wire.within(TIGHT)
    return replace(wire, text=f"NOT ({inner})" if inner.startswith("NOT ") else f"NOT {inner}", rank=TIGHT)


def joined(operator: str, wires: list[Wire]) -> Wire:
    rank = {"AND": AND, "OR": OR}.get(operator, LOOSE)
    if operator == "AND":
        wires = [each for each in wires if each != TRUE] or [TRUE]
    if len(wires) == 1:
        return wires[0]
    text = f" {operator} ".join(each.within(rank or TIGHT) for each in wires)
    if len(text) > LONGEST:
        raise Untranslatable(f"a network whose expression is longer than {LONGEST:,} characters")
    return Wire(text, rank, next((each.type for each in wires if each.type), ""))


def is_decoration(element: Element) -> bool:
    """CODESYS keeps the titles and comments of networks in vendor elements that nothing is wired to."""
    kind = "".join(xml.text(each) for each in element.iter("{*}ElementType"))
    return xml.tag(element) == "vendorElement" and (
        kind == "networktitle"
        or any("fbdattributes" in xml.value(each, "name").lower() for each in element.iter("{*}data"))
        or next(element.iter("{*}fbdattributes"), None) is not None
    )


class Network:
    def __init__(self, body: Element, names: Names, pous: dict[str, st.Pou], owner: str) -> None:
        self.body, self.names, self.pous, self.owner = body, names, pous, owner
        self.elements = {xml.value(each, "localId"): each for each in body}
        self.lines: list[str] = []
        self.may_store = True  # False for a condition, which must stay one expression.
        self._done: dict[Element, dict[str, Wire]] = {}
        self._busy: set[Element] = set()
        self._fan_out = Counter(
            xml.value(each, "refLocalId")
            for element in body
            if xml.tag(element) != "rightPowerRail"
            for each in element.iter("{*}connection")
        )
        self._labels: dict[str, int] = {}
        self._counter = ""

    def ordered(self) -> list[Element]:
        """By execution order where the file gives one, else from top to bottom."""
        found = [
            each
            for each in self.body
            if xml.tag(each) in SINKS or (xml.tag(each) == "block" and self._is_last(each))
        ]
        return sorted(found, key=lambda each: (xml.number(each, "executionOrderId") or 1e18, xml.place(each)))

    def _is_last(self, block: Element) -> bool:
        """Whether no other element would bring this block to run, or the file fixes when it does."""
        fixed = xml.number(block, "executionOrderId") and xml.value(block, "instanceName")
        return bool(fixed) or not self._fan_out[xml.value(block, "localId")]

    def check(self) -> None:
        for each in self.body:
            if xml.tag(each) not in KNOWN and not is_decoration(each):
                raise Untranslatable(f"the element {xml.described(each)}")

    def statements(self) -> str:
        self.check()
        order = self.ordered()
        for each in order:
            if xml.tag(each) == "label":
                self._labels.setdefault(xml.value(each, "label").casefold(), len(self._labels) + 1)
        if self._labels:
            self._counter = self.names.declare(f"{self.owner}_part", "INT")
        parts = [self.lines]
        for each in order:
            if xml.tag(each) != "label":
                self.outputs(each)
            elif self._labels[xml.value(each, "label").casefold()] == len(parts):
                self.lines = []
                parts.append(self.lines)
        for each in self.body:  # Instances that only feed each other.
            if xml.tag(each) == "block" and xml.value(each, "instanceName"):
                self.outputs(each)
        return "\n".join(with_jumps(parts, self._counter) if self._labels else self.lines)

    def condition(self, name: str) -> str:
        """The expression that is wired to the variable `name`, or to the only output."""
        self.check()
        self.may_store = False
        sinks = [each for each in self.ordered() if xml.tag(each) in ("coil", "outVariable")]
        own = [each for each in sinks if self._target(each).casefold() == name.casefold()] or sinks
        if len(own) != 1 or xml.value(own[0], "storage") in ("set", "reset"):
            raise Untranslatable(f"a diagram with no single output named {name}")
        for each in self.ordered():
            if each is not own[0]:
                self.outputs(each)
        return self.modified(self.input(own[0]) or FALSE, own[0]).text

    def input(self, element: Element | None) -> Wire | None:
        """What arrives at an element or pin. Parallel rungs are ORed."""
        point = xml.find(element, "connectionPointIn")
        point = element if point is None else point
        if expression := (point is not element and xml.text(xml.find(point, "expression"))):
            return self.variable(expression)
        wires = [self._arriving(each) for each in xml.every(point, "connection")]
        return joined("OR", wires) if wires else None

    def _arriving(self, connection: Element) -> Wire:
        source = self.elements.get(xml.value(connection, "refLocalId"))
        if source is None:
            raise Untranslatable(f"the wire in line {connection.sourceline}, which comes from nowhere")
        outputs = self.outputs(source)
        pin = xml.value(connection, "formalParameter").casefold()
        found = outputs.get(pin) or next((wire for key, wire in outputs.items() if key != "eno"), None)
        if found is None:
            raise Untranslatable(f"the wire from {xml.described(source)}, which has no output")
        return found

    def variable(self, text: str) -> Wire:
        return Wire(
            text, TIGHT if PLAIN.fullmatch(text) else LOOSE, self.names.types.get(text.casefold(), "")
        )

    def modified(self, wire: Wire, element: Element, side: str = "") -> Wire:
        if xml.flag(element, f"negated{side}"):
            wire = negated(wire)
        if (edge := xml.value(element, f"edge{side}")) in ("rising", "falling"):
            trigger = self.names.declare(f"{self.owner}_edge", "R_TRIG" if edge == "rising" else "F_TRIG")
            self.lines.append(f"{trigger}(CLK := {wire.text});")
            return Wire(f"{trigger}.Q", type="BOOL")
        return wire

    def outputs(self, element: Element) -> dict[str, Wire]:
        if element in self._done:
            return self._done[element]
        if element in self._busy:
            return self._fed_back(element)
        if len(self._busy) >= limits.NESTING:
            raise Untranslatable(f"a network nested deeper than the limit of {limits.NESTING}")
        self._busy.add(element)
        try:
            if xml.tag(element) == "block":
                self._done[element] = self._block(element)
            else:
                wire = self._simple(element)
                self._done[element] = {"": wire} if wire else {}
        finally:
            self._busy.discard(element)
        return self._done[element]

    def _fed_back(self, element: Element) -> dict[str, Wire]:
        """A loop sees what the last scan left."""
        if xml.tag(element) == "inOutVariable":
            return {"": self.modified(self.variable(self._target(element)), element, "Out")}
        if xml.tag(element) == "block" and xml.value(element, "instanceName"):
            return self._instance_outputs(element)
        raise Untranslatable(f"a loop through {xml.described(element)} with no variable in it")

    def _target(self, element: Element) -> str:
        found = xml.text(xml.find(element, "expression")) or xml.text(xml.find(element, "variable"))
        if not found:
            raise Untranslatable(f"{xml.described(element)}, which names no variable")
        return found

    def _shared(self, wire: Wire, element: Element, more: int = 0) -> Wire:
        users = self._fan_out[xml.value(element, "localId")] + more
        if (
            users < 2
            or not (self.may_store and wire.type)
            or wire == TRUE
            or (PLAIN.fullmatch(wire.text) and xml.tag(element) == "block")
        ):
            return wire
        name = self.names.declare(f"{self.owner}_wire", wire.type)
        self.lines.append(when(wire.guard, f"{name} := {wire.text};"))
        return replace(wire, text=name, rank=TIGHT)

    def _simple(self, element: Element) -> Wire | None:
        kind = xml.tag(element)
        if kind == "leftPowerRail":
            return TRUE
        if kind == "inVariable":
            return self.modified(self.variable(self._target(element)), element)
        if kind == "continuation":
            name = xml.value(element, "name").casefold()
            ends = (
                each
                for each in xml.every(self.body, "connector")
                if xml.value(each, "name").casefold() == name
            )
            if (wire := self.input(next(ends, None))) is None:
                raise Untranslatable(f"the continuation {name}, which has no connector")
            return wire
        if kind not in KNOWN:
            raise Untranslatable(f"the element {xml.described(element)}")
        wire = self.input(element)
        if kind == "contact":
            state = self.modified(self.variable(self._target(element)), element)
            return self._shared(replace(joined("AND", [wire or FALSE, state]), type="BOOL"), element)
        if kind in ("jump", "return"):
            self.lines.append(when((wire or TRUE).text, self._leap(element)))
            return None
        if kind == "coil":
            wire = self._shared(replace(wire or FALSE, type="BOOL"), element, 1)
        if wire and kind in SINKS:
            self._store(wire, element, "In" if kind == "inOutVariable" else "")
        return self._fed_back(element)[""] if kind == "inOutVariable" else wire

    def _leap(self, element: Element) -> str:
        if xml.tag(element) == "return":
            return "RETURN;"
        label = xml.value(element, "label")
        if label.casefold() not in self._labels:
            raise Untranslatable(f"the jump to {label}, which is no label")
        return f"{self._counter} := {self._labels[label.casefold()]}; CONTINUE;"

    def _store(self, wire: Wire, element: Element, side: str) -> None:
        target, value = self._target(element), self.modified(wire, element, side).text
        storage = xml.value(element, f"storage{side}")
        if storage in ("set", "reset"):
            statement = when(value, f"{target} := {'TRUE' if storage == 'set' else 'FALSE'};")
        else:
            statement = f"{target} := {value};"
        self.lines.append(when(wire.guard, statement))

    def _pins(self, block: Element, group: str) -> Iterator[tuple[str, Wire]]:
        for pin in xml.every(block, f"{group}/variable"):
            if (wire := self.input(pin)) is not None:
                yield xml.value(pin, "formalParameter"), self.modified(wire, pin)

    def _instance_outputs(self, block: Element) -> dict[str, Wire]:
        instance = xml.value(block, "instanceName")
        return {
            name.casefold(): self.modified(Wire(f"{instance}.{name}"), pin)
            for pin in xml.every(block, "outputVariables/variable")
            if (name := xml.value(pin, "formalParameter")).upper() != "ENO"
        }

    def _block(self, block: Element) -> dict[str, Wire]:
        both_ways = list(self._pins(block, "inOutVariables"))
        pins = [*self._pins(block, "inputVariables"), *both_ways]
        enable = joined("AND", [wire for name, wire in pins if name.upper() == "EN"])
        pins = [(name, wire) for name, wire in pins if name.upper() != "EN"]
        if instance := xml.value(block, "instanceName"):
            given = ", ".join(f"{name} := {wire.text}" for name, wire in pins)
            self.lines.append(when(enable.text, f"{instance}({given});"))
            outputs = self._instance_outputs(block)
        else:
            guards = [
                Wire(each, LOOSE) for each in dict.fromkeys(wire.guard for _, wire in pins) if each != "TRUE"
            ]
            outputs = self._function(
                block, pins, joined("AND", [enable, *(g for g in guards if g.text != enable.text)]).text
            )
        return outputs | {name.casefold(): wire for name, wire in both_ways} | {"eno": enable}

    def _function(self, block: Element, pins: list[tuple[str, Wire]], guard: str) -> dict[str, Wire]:
        name = xml.value(block, "typeName")
        results = [
            pin
            for pin in xml.every(block, "outputVariables/variable")
            if xml.value(pin, "formalParameter").upper() != "ENO"
        ]
        outputs: dict[str, Wire] = {}
        if own := self.pous.get(name.casefold()):
            given = [f"{pin} := {wire.text}" for pin, wire in pins]
            for each in own.variables:
                if each.section == "VAR_OUTPUT" and each.name.upper() != "ENO":
                    kept = self.names.declare(f"{self.owner}_{each.name}", each.type)
                    given.append(f"{each.name} => {kept}")
                    outputs[each.name.casefold()] = Wire(kept, type=each.type, guard=guard)
            wire = Wire(f"{name}({', '.join(given)})", type=own.returns, guard=guard)
            if outputs or any(each.section == "VAR_IN_OUT" for each in own.variables):
                kept = self.names.declare(f"{self.owner}_{name}", own.returns) if own.returns else ""
                self.lines.append(when(guard, f"{kept} := {wire.text};" if kept else f"{wire.text};"))
                wire = replace(wire, text=kept)
        else:
            wire = replace(_standard(name, [wire for _, wire in pins]), guard=guard)
        if len(wire.text) > LONGEST:
            raise Untranslatable(f"a network whose expression is longer than {LONGEST:,} characters")
        wire = self._shared(wire, block)
        main = next(
            (pin for pin in results if xml.value(pin, "formalParameter").casefold() not in outputs), None
        )
        return {"": wire if main is None else self.modified(wire, main)} | outputs


def _standard(name: str, inputs: list[Wire]) -> Wire:
    word = name.upper()
    if len(inputs) == 1 and word in ("NOT", "MOVE"):
        return negated(inputs[0]) if word == "NOT" else inputs[0]
    if word in COMPARISONS and len(inputs) == 2:
        return replace(joined(OPERATORS[word], inputs), type="BOOL")
    if word in OPERATORS and word not in COMPARISONS and len(inputs) > 1:
        return joined(OPERATORS[word], inputs)
    type_ = ""
    if word in COMPARISONS:
        type_ = "BOOL"
    elif "_TO_" in word and "BCD" not in word:
        type_ = word.rpartition("_TO_")[2]
    elif word in ("SEL", "MUX", "MIN", "MAX", "LIMIT", "ABS"):
        type_ = next((each.type for each in inputs[word in ("SEL", "MUX") :] if each.type), "")
    elif word in ("SHL", "SHR", "ROL", "ROR") and inputs:
        type_ = inputs[0].type
    return Wire(f"{name}({', '.join(each.text for each in inputs)})", type=type_)
