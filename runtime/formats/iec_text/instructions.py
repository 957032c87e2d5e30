"""Instruction list to ST. The accumulator is followed as an expression, and stored only across jumps."""

import re
from dataclasses import dataclass

from lark import Token

from runtime import st
from runtime.engines.chart.source import mentions
from runtime.formats.iec_text.project import Names, Untranslatable, when, with_jumps

OPERATORS = {
    "AND": "AND", "OR": "OR", "XOR": "XOR", "ADD": "+", "SUB": "-", "MUL": "*", "DIV": "/", "MOD": "MOD",
    "GT": ">", "GE": ">=", "EQ": "=", "NE": "<>", "LE": "<=", "LT": "<",
}  # fmt: skip
NEGATING = {"ANDN": "AND", "ORN": "OR", "XORN": "XOR"}
BLOCK_INPUTS = frozenset({"S", "R", "S1", "R1", "CLK", "CU", "CD", "PV", "IN", "PT"})
CONDITIONAL = re.compile(r"(JMP|CAL|RET)(C|CN|NC)?")
OPERAND = frozenset({"NAME", "NUMBER", "TYPED", "STRING", "TRUE", "FALSE", "ADDRESS", "SIGN"})
SIMPLE = re.compile(r"[\w.#%]+")


@dataclass
class Instruction:
    word: str  # ":" is a label.
    operand: str = ""
    opens: bool = False  # The operator waits for a closing bracket.
    line: int = 0


def grouped(expression: str) -> str:
    return expression if SIMPLE.fullmatch(expression) else f"({expression})"


def translate(text: str, names: Names) -> tuple[list[str], str]:
    """The statements, and what the accumulator holds at the end. Raises Untranslatable."""
    try:
        program = _Reader(text).instructions()
    except st.StError as failure:
        raise Untranslatable(f"instruction list, {failure}") from None
    return _Translation(program, names).run()


def to_statements(text: str, names: Names) -> str:
    try:
        return "\n".join(translate(text, names)[0])
    except Untranslatable as failure:
        return failure.stand_in(text)


class _Reader:
    """Goes by words, not by lines, as XML tools reflow the text."""

    def __init__(self, text: str) -> None:
        self.text, self.tokens, self.at = text, st.tokens(text), 0

    def kind(self, ahead: int = 0) -> str:
        return self.tokens[self.at + ahead].type if self.at + ahead < len(self.tokens) else ""

    def since(self, first: int) -> str:
        return self.text[self.tokens[first].start_pos : self.tokens[self.at - 1].end_pos]

    def skip_brackets(self) -> None:
        depth, line = 0, self.tokens[self.at].line
        while kind := self.kind():
            depth += (kind in ("LPAR", "LSQB")) - (kind in ("RPAR", "RSQB"))
            self.at += 1
            if not depth:
                return
        raise Untranslatable(f"instruction list, line {line}: a bracket is never closed")

    def operand(self, after: Token) -> str:
        first = self.at
        self.at += self.kind() == "SIGN"
        if self.kind() not in OPERAND:
            raise Untranslatable(f"instruction list, line {after.line}: {after.value} has no operand")
        self.at += 1
        while self.kind() == "LSQB" or (self.kind() == "DOT" and self.kind(1)):
            if self.kind() == "DOT":
                self.at += 2
            else:
                self.skip_brackets()
        return self.since(first)

    def on_line_of(self, token: Token) -> bool:
        return self.kind() in OPERAND and self.tokens[self.at].line == token.line

    def instructions(self) -> list[Instruction]:
        found = []
        while self.kind():
            token = self.tokens[self.at]
            self.at += 1
            if token.type == "NAME" and self.kind() == "COLON":
                self.at += 1
                found.append(Instruction(":", token.value.casefold()))
            else:
                found.append(self.instruction(token))
        return found

    def instruction(self, token: Token) -> Instruction:
        word = token.value.upper().replace("&", "AND")
        if token.value == "&" and self.text[token.end_pos :][:2].upper() in ("N ", "N("):
            word, self.at = "ANDN", self.at + 1
        made = Instruction(word, line=token.line or 0)
        if word in (")", "NOT", "NOP") or (word.startswith("RET") and CONDITIONAL.fullmatch(word)):
            return made
        if (word in OPERATORS or word in NEGATING) and self.kind() == "LPAR":
            self.at += 1
            made.opens = True
            loads = self.on_line_of(token) and self.tokens[self.at].value.upper() not in ("LD", "LDN")
            made.operand = self.operand(token) if loads else ""
        elif word.startswith("CAL") and CONDITIONAL.fullmatch(word):
            made.operand = self.operand(token) + (self.arguments() or "()")
        elif word in {
            *OPERATORS,
            *NEGATING,
            *BLOCK_INPUTS,
            "LD",
            "LDN",
            "ST",
            "STN",
        } or CONDITIONAL.fullmatch(word):
            made.operand = self.operands(token)
        elif token.type != "NAME":
            raise Untranslatable(f"instruction list, line {token.line}: {token.value} is no instruction")
        else:
            made.word = token.value
            made.operand = self.arguments() or (self.operands(token) if self.on_line_of(token) else "")
        return made

    def operands(self, after: Token) -> str:
        found = [self.operand(after)]
        while self.kind() == "COMMA":
            self.at += 1
            found.append(self.operand(after))
        return ", ".join(found)

    def arguments(self) -> str:
        if self.kind() != "LPAR":
            return ""
        first = self.at
        self.skip_brackets()
        return self.since(first)


class _Translation:
    def __init__(self, program: list[Instruction], names: Names) -> None:
        self.program, self.names = program, names
        self.parts: list[list[str]] = [[]]
        self.value = ""
        self.waiting: list[tuple[str, str]] = []
        self.registers: dict[str, str] = {}
        self.counter = ""
        self.labels: dict[str, tuple[int, int]] = {}  # Part, and place in the program.
        for place, each in enumerate(program):
            if each.word == ":":
                self.labels[each.operand] = (
                    1 + max((part for part, _ in self.labels.values()), default=0),
                    place,
                )

    def run(self) -> tuple[list[str], str]:
        if self.labels:
            self.counter = self.names.declare("IL_part", "INT")
        for place, each in enumerate(self.program):
            self.step(place, each)
        if self.waiting:
            raise Untranslatable("instruction list: a bracket is never closed")
        return with_jumps(self.parts, self.counter) if self.labels else self.parts[0], self.value

    def emit(self, statement: str) -> None:
        self.parts[-1].append(statement)

    def register(self, type_: str) -> str:
        if type_ not in self.registers:
            self.registers[type_] = self.names.declare(f"IL_{type_}", type_)
        return self.registers[type_]

    def carried(self, place: int) -> str:
        """The variable that brings the accumulator to the label at `place`, if it is used there."""
        for each in self.program[place:]:
            if each.word in ("LD", "LDN", "JMP", "RET", "CAL"):
                return ""
            if CONDITIONAL.fullmatch(each.word) or each.word in ("S", "R"):
                return self.register("BOOL")
            if each.word != ":" and (type_ := self.names.types.get(each.operand.casefold())):
                return self.register(type_)
            if each.word.upper().split("_TO_")[0] != each.word.upper():
                return self.register(each.word.upper().split("_TO_")[0])
            if each.word in ("GT", "GE", "EQ", "NE", "LE", "LT"):
                return self.register("LREAL")
        return ""

    def hand_over(self, place: int) -> list[str]:
        register = self.carried(place)
        return [f"{register} := {self.value};"] if register and self.value not in ("", register) else []

    def step(self, place: int, each: Instruction) -> None:
        word, operand = each.word, each.operand
        if word == ":":
            self.parts[-1] += self.hand_over(place)
            self.parts.append([])
            self.value = self.carried(place)
        elif word in ("LD", "LDN"):
            self.value = f"NOT {operand}" if word == "LDN" else operand
        elif control := CONDITIONAL.fullmatch(word):
            self.control(control[1], control[2] or "", each)
        elif operand.startswith("("):
            self.value = word + operand
        elif word != "NOP":
            self.compute(each, self.accumulator(each))

    def accumulator(self, each: Instruction) -> str:
        if not self.value or len(self.value) > 100_000:
            fault = "the expression is too long" if self.value else f"nothing is loaded before {each.word}"
            raise Untranslatable(f"instruction list, line {each.line}: {fault}")
        return self.value

    def control(self, what: str, sense: str, each: Instruction) -> None:
        condition = "TRUE"
        if sense:
            condition = self.accumulator(each) if sense == "C" else f"NOT {grouped(self.accumulator(each))}"
        if what == "JMP":
            if each.operand.casefold() not in self.labels:
                raise Untranslatable(f"instruction list, line {each.line}: there is no label {each.operand}")
            part, place = self.labels[each.operand.casefold()]
            self.emit(when(condition, *self.hand_over(place), f"{self.counter} := {part}; CONTINUE;"))
        else:
            self.emit(when(condition, "RETURN;" if what == "RET" else f"{each.operand};"))
        if not sense and what != "CAL":
            self.value = ""

    def compute(self, each: Instruction, value: str) -> None:
        word, operand = each.word, each.operand
        if each.opens:
            self.waiting.append((value, word))
            self.value = operand
        elif word == ")":
            if not self.waiting:
                raise Untranslatable(f"instruction list, line {each.line}: this bracket was never opened")
            left, operator = self.waiting.pop()
            self.value = self.combined(left, operator, value)
        elif word == "NOT":
            self.value = f"NOT {grouped(value)}"
        elif (word in OPERATORS or word in NEGATING) and ", " not in operand:
            self.value = self.combined(value, word, operand)
        elif word in ("ST", "STN"):
            self.protect(operand)
            self.emit(f"{operand} := {value if word == 'ST' else 'NOT ' + grouped(value)};")
            if not SIMPLE.fullmatch(value) or value.casefold() == operand.casefold():
                self.value = operand if word == "ST" else f"NOT {operand}"
        elif word in ("S", "R") and self.names.types.get(operand.casefold(), "BOOL").upper() == "BOOL":
            if mentions(operand) & mentions(value):
                self.value = self.register("BOOL")
                self.emit(f"{self.value} := {value};")
            self.emit(when(self.value, f"{operand} := {'TRUE' if word == 'S' else 'FALSE'};"))
        elif word in BLOCK_INPUTS:
            self.emit(f"{operand}({word} := {value});")
        else:
            self.value = f"{word}({', '.join(filter(None, (value, operand)))})"

    def protect(self, target: str) -> None:
        """Work out what waits outside the brackets before a store inside them changes its operands."""
        for depth, (value, operator) in enumerate(self.waiting):
            if mentions(target) & mentions(value):
                logical = operator in ("AND", "OR", "XOR", *NEGATING)
                type_ = "BOOL" if logical else self.names.types.get(target.casefold(), "LREAL")
                kept = self.names.declare("IL_kept", type_)
                self.emit(f"{kept} := {value};")
                self.waiting[depth] = kept, operator

    @staticmethod
    def combined(left: str, word: str, right: str) -> str:
        if word in NEGATING:
            return f"{grouped(left)} {NEGATING[word]} NOT {grouped(right)}"
        return f"{grouped(left)} {OPERATORS[word]} {grouped(right)}"
