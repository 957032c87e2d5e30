"""Text to tokens. Written by hand because comments nest and keywords ignore letter case."""

import re
from collections.abc import Iterator, Mapping

from lark import Token

from runtime.st.errors import StError

SECTIONS = frozenset(
    [
        "VAR",
        "VAR_INPUT",
        "VAR_OUTPUT",
        "VAR_IN_OUT",
        "VAR_TEMP",
        "VAR_GLOBAL",
        "VAR_EXTERNAL",
        "VAR_STAT",
        "VAR_INST",
    ]
)
# Words such as STEP, TASK, ON and AT stay free as names: real programs use them so.
KEYWORDS = frozenset(
    [
        "IF",
        "THEN",
        "ELSIF",
        "ELSE",
        "END_IF",
        "CASE",
        "OF",
        "END_CASE",
        "FOR",
        "TO",
        "BY",
        "DO",
        "END_FOR",
        "WHILE",
        "END_WHILE",
        "REPEAT",
        "UNTIL",
        "END_REPEAT",
        "EXIT",
        "CONTINUE",
        "RETURN",
        "AND",
        "OR",
        "XOR",
        "NOT",
        "MOD",
        "TRUE",
        "FALSE",
        "ARRAY",
        "STRUCT",
        "END_STRUCT",
        "END_VAR",
        "END_TYPE",
        "END_PROGRAM",
        "END_FUNCTION",
        "END_FUNCTION_BLOCK",
        "END_METHOD",
        "END_ACTION",
        "END_CONFIGURATION",
        "END_RESOURCE",
    ]
)
_WORDS = {word: word for word in KEYWORDS} | dict.fromkeys(SECTIONS, "SECTION")
_WORDS |= {"AND_THEN": "AND", "OR_ELSE": "OR"}
SIGNS = {
    ":=": "ASSIGN", "[:=]": "ASSIGN", "=>": "ARROW", "..": "DOTS", "**": "POWER", "<=": "ORDER",
    ">=": "ORDER", "<>": "EQUAL", "<": "ORDER", ">": "ORDER", "=": "EQUAL", "+": "SIGN", "-": "SIGN",
    "*": "TIMES", "/": "TIMES", "&": "AND", "(": "LPAR", ")": "RPAR", "[": "LSQB", "]": "RSQB",
    ",": "COMMA", ";": "SEMI", ":": "COLON", ".": "DOT", "^": "CARET",
}  # fmt: skip

_NUMBER = r"[0-9][0-9_]*(?:\#\w+|(?:\.[0-9][0-9_]*)?(?:[eE][+-]?[0-9]+)?)"
_STRING = r"""'(?:[^'$\n]|\$.)*+'|"(?:[^"$\n]|\$.)*+" """
_TOKEN = re.compile(
    rf"""\s*+(?:
      (?P<NAME>[^\W\d]\w*+(?!\#))
    | (?P<COMMENT>\(\*|/\*|//|\{{)
    | (?P<MARK>{"|".join(map(re.escape, sorted(SIGNS, key=len, reverse=True)))})
    | (?P<NUMBER>{_NUMBER})
    | (?P<TYPED>(?i:L?(?:T|TIME))\#[+-]?(?:\w|\.(?=[0-9]))+
        | (?i:L?(?:DT|DATE_AND_TIME|TOD|TIME_OF_DAY|DATE|D))\#[0-9]+(?:[-:.][0-9]+)*
        | [^\W\d]\w*\#(?:[+-]?{_NUMBER}|\w+|{_STRING}))
    | (?P<STRING>{_STRING})
    | (?P<ADDRESS>%[A-Za-z]{{1,2}}(?:\*|[0-9]+(?:\.[0-9]+)*))
    | (?P<QUOTED>`[^`\n]+`)
    | (?P<OTHER>\S)
    )""",
    re.VERBOSE,
)
_PLAIN = re.compile(r"[^\W\d]\w*")
_NESTED = {"(*": re.compile(r"\(\*|\*\)"), "/*": re.compile(r"/\*|\*/")}


def _comment_end(text: str, opener: str, start: int) -> int:
    """Where the comment or pragma that opens before `start` ends, or -1."""
    if opener in ("//", "{"):
        end = text.find("\n" if opener == "//" else "}", start)
        return (len(text) if opener == "//" else -1) if end < 0 else end + (opener == "{")
    depth = 1
    for mark in _NESTED[opener].finditer(text, start):
        depth += 1 if mark.group() == opener else -1
        if not depth:
            return mark.end()
    return -1


def scan(text: str, line: int = 1, column: int = 1) -> Iterator[Token]:
    """The tokens without comments. What is no token comes as OTHER, for the parser to refuse."""
    position = counted = int(text.startswith("\ufeff"))
    line_start = position + 1 - column
    while match := _TOKEN.match(text, position):
        kind = match.lastgroup or "OTHER"
        start, position = match.span(kind)
        value = text[start:position]
        if breaks := text.count("\n", counted, start):
            line += breaks
            line_start = text.rfind("\n", counted, start) + 1
        counted = start
        if kind == "NAME":
            kind = _WORDS.get(value.upper(), kind)
        elif kind == "MARK":
            kind = SIGNS[value]
        elif kind == "QUOTED":
            kind, value = "NAME", value[1:-1]
        elif kind == "COMMENT":
            position = _comment_end(text, value, position)
            if position < 0:
                raise StError("This comment is never closed.", line, start - line_start + 1, "syntax")
            continue
        yield Token(kind, value, start, line, start - line_start + 1, line, None, position)


def tokens(text: str, line: int = 1, column: int = 1) -> list[Token]:
    return list(scan(text, line, column))


def quote(name: str) -> str:
    """The name as it must be written: in back-ticks unless it is made of plain identifiers."""
    plain = all(_PLAIN.fullmatch(part) and part.upper() not in _WORDS for part in name.split("."))
    return name if plain else f"`{name}`"


def rename(text: str, names: Mapping[str, str]) -> str:
    """Replace names, dotted ones too, all at once. Comments, strings, members and parameters stay."""
    wanted = {old.casefold(): new for old, new in names.items()}
    found = tokens(text)
    kinds = [token.type for token in found] + ["", ""]
    pieces, done, depth = [], 0, 0
    for index, token in enumerate(found):
        depth += (token.type == "LPAR") - (token.type == "RPAR")
        parameter = depth > 0 and kinds[index + 1] in ("ASSIGN", "ARROW")
        if token.type not in ("NAME", "ADDRESS") or kinds[index - 1] == "DOT" or parameter:
            continue
        last = index
        while kinds[last + 1] == "DOT" and kinds[last + 2] == "NAME":
            last += 2
        for end in range(last, index - 1, -2):
            new = wanted.get("".join(each.value for each in found[index : end + 1]).casefold())
            if new is not None:
                pieces += [text[done : token.start_pos], new if new.startswith("%") else quote(new)]
                done = found[end].end_pos or 0
                break
    return "".join([*pieces, text[done:]])
