"""Translating formulas over operands `X01` to `X99` into ST."""

import re
from collections.abc import Callable, Collection, Mapping

from runtime import st
from runtime.core import limits
from runtime.core.findings import BadInput, error

LONGEST = 4096
TOKEN = re.compile(
    r"\s*(X\d\d(?:\.\w+)?|0x[0-9A-F]+|\d+(?:\.\d+)?|<=|>=|<>|[-<>=&|()]|[A-Z]+)", re.IGNORECASE
)
COMPARISONS = ("<", "<=", ">", ">=", "=", "<>")
Term = tuple[str, bool]  # ST, and whether it is a truth value rather than a number.


def translate(formula: str, operands: Mapping[str, str], binary: Collection[str] = ()) -> str:
    """`operands` maps "X01" to a name, and `binary` lists the operands that are BOOL. Raises BadInput."""
    return _Translator(formula, operands, binary).condition() if formula.strip() else ""


def _truth(term: Term) -> str:
    return term[0] if term[1] else f"({term[0]} <> 0)"


def _number(term: Term) -> str:
    return f"BOOL_TO_INT({term[0]})" if term[1] else term[0]


class _Translator:
    """The ranks differ from ST's, so every operation comes out in parentheses."""

    def __init__(self, formula: str, operands: Mapping[str, str], binary: Collection[str]) -> None:
        self.operands = {key.upper(): name for key, name in operands.items()}
        self.binary = {key.upper() for key in binary}
        self.tokens: list[tuple[str, int]] = []
        self.at = self.depth = 0
        self.end = len(formula.rstrip())
        if len(formula) > LONGEST:
            raise self.fault(f"It is longer than {LONGEST} characters.", 0)
        position = 0
        while position < self.end:
            found = TOKEN.match(formula, position)
            if found is None:
                raise self.fault(f"{formula[position:].strip()[:10]!r} is not understood.", position)
            self.tokens.append((found[1].upper(), found.start(1)))
            position = found.end()

    def fault(self, message: str, position: int | None = None) -> BadInput:
        if position is None:
            position = self.tokens[self.at][1] if self.at < len(self.tokens) else self.end
        return BadInput(error("formula", f"column {position + 1}", message))

    def take(self, *words: str) -> str | None:
        if self.at < len(self.tokens) and self.tokens[self.at][0] in words:
            self.at += 1
            return self.tokens[self.at - 1][0]
        return None

    def condition(self) -> str:
        text = _truth(self.either())
        if self.at < len(self.tokens):
            raise self.fault("An operator is missing.")
        return text[1:-1] if text.startswith("(") else text

    def chain(self, inner: Callable[[], Term], *words: str) -> Term:
        left = inner()
        while word := self.take(*words):
            left = f"({_truth(left)} {word} {_truth(inner())})", True
        return left

    def either(self) -> Term:
        return self.chain(lambda: self.chain(self.negation, "AND"), "OR", "XOR")

    def negation(self) -> Term:
        count = 0
        while self.take("NOT"):
            count += 1
        term = self.comparison()
        return (f"(NOT {_truth(term)})" if count % 2 else _truth(term), True) if count else term

    def comparison(self) -> Term:
        left = self.bitwise()
        while word := self.take(*COMPARISONS):
            right = self.bitwise()
            if left[1] and word in ("=", "<>") and right[0] in ("0", "1"):
                left = left if (word == "=") == (right[0] == "1") else (f"(NOT {left[0]})", True)
            else:
                left = f"({_number(left)} {word} {_number(right)})", True
        return left

    def bitwise(self) -> Term:
        left = self.operand()
        while word := self.take("&", "|"):
            left = f"({_number(left)} {'AND' if word == '&' else 'OR'} {_number(self.operand())})", False
        return left

    def operand(self) -> Term:
        if self.take("("):
            self.depth += 1
            if self.depth > limits.NESTING // 4:
                raise self.fault(f"Parentheses nest deeper than {limits.NESTING // 4}.")
            term = self.either()
            if not self.take(")"):
                raise self.fault("A closing parenthesis is missing.")
            self.depth -= 1
            return term
        sign = self.take("-") or ""
        token = self.tokens[self.at][0] if self.at < len(self.tokens) else ""
        if token[:1].isdigit():
            term = (sign + token.replace("0X", "16#"), False)
        elif re.match(r"X\d\d", token) and not sign:
            term = self.reference(*token.partition(".")[::2])
        else:
            raise self.fault("An operand or a constant is missing.")
        self.at += 1
        return term

    def reference(self, key: str, member: str) -> Term:
        if key not in self.operands:
            raise self.fault(f"{key} is bound to no tag.")
        name = st.quote(self.operands[key])
        if member in ("", "VALUE"):
            return name, key in self.binary
        if member.isdecimal() and int(member) < 32:
            return (name if key in self.binary and not int(member) else f"{name}.{int(member)}"), True
        if member == "INVALID":
            return f"(NOT VALID({name}))", True
        if member == "STATUS":
            return f"BOOL_TO_INT(NOT VALID({name}))", False
        raise self.fault(f"{key}.{member} has no counterpart in an OPC UA quality.")
