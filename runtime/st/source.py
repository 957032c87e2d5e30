"""Cutting a source file into its declarations. Bodies stay text, as they may be in other languages."""

import re

from lark import Token

from runtime.st import syntax as s
from runtime.st.declarations import Configuration, Instance, Pou, Source, Task, Text, TypeDef, Variable
from runtime.st.errors import StError
from runtime.st.lexer import tokens
from runtime.st.parser import parse_tokens, span

_POUS = ("PROGRAM", "FUNCTION_BLOCK", "FUNCTION")
_QUALIFIERS = ("CONSTANT", "RETAIN", "NON_RETAIN", "PERSISTENT")
_ACCESS = ("PUBLIC", "PRIVATE", "PROTECTED", "INTERNAL", "FINAL", "ABSTRACT", "OVERRIDE")
_ENDS = frozenset({"END_PROGRAM", "END_FUNCTION_BLOCK", "END_FUNCTION", "END_METHOD", "END_CONFIGURATION"})
_CHART_WORDS = frozenset({"END_STEP", "END_TRANSITION"})
_LOADS = frozenset({"LD", "LDN", "CAL", "JMP", "RET"})
_REMARK = re.compile(r"[ \t]*(?:\(\*(.*?)\*\)|//(.*))")


class _Reader:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = tokens(text)
        last = span(self.tokens[-1]) if self.tokens else s.Span(0, 0, 1, 1)
        self.end = Token(
            "$END", "", len(text), last.line, last.column + last.end - last.start, end_pos=len(text)
        )
        self.index = 0

    def peek(self, ahead: int = 0) -> Token:
        return self.tokens[self.index + ahead] if self.index + ahead < len(self.tokens) else self.end

    def word(self, ahead: int = 0) -> str:
        token = self.peek(ahead)
        return "" if self.text.startswith("`", span(token).start) else str(token.value).upper()

    def take(self) -> Token:
        self.index += 1
        return self.peek(-1)

    def accept(self, word: str) -> bool:
        found = self.word() == word
        self.index += found
        return found

    def missing(self, what: str) -> StError:
        found = "the text ends" if self.peek() is self.end else f"found {self.peek().value[:40]!r}"
        return span(self.peek()).error(f"Expected {what}, but {found}.", "syntax")

    def expect(self, word: str) -> None:
        if not self.accept(word):
            raise self.missing(word if word[0].isalpha() else repr(word))

    def name(self) -> str:
        if self.peek().type != "NAME":
            raise self.missing("a name")
        return str(self.take().value)

    def slice(self, node: s.Node | None) -> str:
        return self.text[node.at.start : node.at.end] if node else ""

    def until_semicolon(self) -> list[Token]:
        found: list[Token] = []
        depth = 0
        while depth or self.peek().type != "SEMI":
            if self.peek().type in ("$END", "END_VAR", "END_TYPE", "END_RESOURCE"):
                if found and found[-1].type in ("END_STRUCT", "RPAR"):
                    return found
                raise self.missing("END_STRUCT" if depth else "';'")
            found.append(self.take())
            depth += (found[-1].type == "STRUCT") - (found[-1].type == "END_STRUCT")
        self.take()
        return found

    def fields(self) -> s.Fields:
        start = span(self.peek())
        found = self.until_semicolon()
        for index, token in enumerate(found):
            word = token.value.upper()
            if word == "AT" and index + 1 < len(found) and found[index + 1].type == "ADDRESS":
                token.type = "AT"
            elif word in ("R_EDGE", "F_EDGE") and index and found[index - 1].type == "NAME":
                token.type = "EDGE"
            elif word in ("POINTER", "REFERENCE", "REF_TO") and index and found[index - 1].type == "COLON":
                raise span(token).error(
                    "Pointers and references are not supported: use VAR_IN_OUT.", "syntax"
                )
        fields: s.Fields = parse_tokens("_FIELDS", found, start.line, start.column)
        return fields

    def variables(self) -> list[Variable]:
        section = self.take().value.upper()
        marks = set()
        while self.word() in _QUALIFIERS and self.peek(1).type not in ("COLON", "COMMA"):
            marks.add(self.take().value.upper())
        found = []
        while not self.accept("END_VAR"):
            if self.accept(";"):
                continue
            if self.peek().type != "NAME":
                raise self.missing("a name or END_VAR")
            fields = self.fields()
            remark = _REMARK.match(self.text, span(self.peek(-1)).end)
            found += [
                Variable(
                    name.name,
                    self.slice(fields.type),
                    self.slice(fields.initial),
                    section,
                    retain=bool(marks & {"RETAIN", "PERSISTENT"}),
                    constant="CONSTANT" in marks,
                    address=fields.address,
                    description=(remark[1] or remark[2] or "").strip() if remark else "",
                    edge=fields.edge,
                    line=name.at.line,
                    column=name.at.column,
                )
                for name in fields.names
            ]
        return found

    def types(self) -> list[TypeDef]:
        found = []
        while not self.accept("END_TYPE"):
            if self.peek().type != "NAME":
                raise self.missing("a name or END_TYPE")
            fields = self.fields()
            type_, initial = self.slice(fields.type), self.slice(fields.initial)
            found += [
                TypeDef(name.name, type_, initial, name.at.line, name.at.column) for name in fields.names
            ]
        return found

    def language(self) -> str:
        for token in (self.peek(ahead) for ahead in range(len(self.tokens) - self.index)):
            if token.type in _ENDS:
                break
            if token.value.upper() in _CHART_WORDS:
                return "SFC"
        first = 2 if self.peek(1).type == "COLON" else 0
        operand = self.peek(first + 1).type in (
            "NAME",
            "NUMBER",
            "TYPED",
            "STRING",
            "TRUE",
            "FALSE",
            "ADDRESS",
            "SIGN",
        )
        return "IL" if self.word(first) in _LOADS and operand else "ST"

    def at_member(self) -> bool:
        return self.word() in ("METHOD", "ACTION") and self.peek(1).type == "NAME"

    def body(self, kind: str, chart: bool) -> Text:
        """From just after the last token taken, so that leading comments stay."""
        before = span(self.peek(-1))
        while self.peek().type not in ("$END", f"END_{kind}", *_ENDS) and (chart or not self.at_member()):
            self.take()
        raw = self.text[before.end : span(self.peek()).start]
        blank = raw[: len(raw) - len(raw.lstrip())]
        if "\n" in blank:
            return Text(raw[blank.rindex("\n") + 1 :].rstrip(), before.line + blank.count("\n"), 1)
        return Text(raw.strip(), before.line, before.column + before.end - before.start + len(blank))

    def pou(self) -> Pou:
        kind = self.take().value.upper()
        while self.word() in _ACCESS and self.peek(1).type == "NAME":
            self.take()
        at = span(self.peek())
        name = self.name()
        extends = self.name() if self.accept("EXTENDS") else ""
        returns = ""
        if self.accept(":") and kind != "ACTION":
            start = span(self.peek()).start
            self.name()
            if self.peek().type in ("LPAR", "LSQB") and self.peek(2).type in ("RPAR", "RSQB"):
                self.index += 3
            returns = self.text[start : span(self.peek(-1)).end]
            self.accept(";")
        variables: list[Variable] = []
        while self.peek().type == "SECTION":
            variables += self.variables()
        language = self.language()
        body = self.body(kind, language == "SFC")
        members = []
        while kind in _POUS and self.at_member():
            members.append(self.pou())
            later = self.body(kind, False)
            if not tokens(body.text):
                body = later if tokens(later.text) else body
            elif tokens(later.text):
                raise StError(
                    f"{name} has statements both before and after its methods.", later.line, 1, "syntax"
                )
        self.expect(f"END_{kind}")
        return Pou(
            kind, name, returns, tuple(variables), body, language, tuple(members), extends, at.line, at.column
        )

    def arguments(self) -> list[s.Argument]:
        """Those of a task or a program instance, whose name was the last token taken."""
        owner = self.peek(-1)
        node = parse_tokens("_EXPRESSION", [owner, *self.until_semicolon()])
        return node.arguments if isinstance(node, s.Call) else []

    def task(self) -> Task:
        name = self.name()
        given = {(each.name or "").upper(): each.value for each in self.arguments()}
        numbers = {
            key: node.value
            for key, node in given.items()
            if isinstance(node, s.Literal) and isinstance(node.value, int)
        }
        return Task(
            name, numbers.get("INTERVAL"), numbers.get("PRIORITY", 0), self.slice(given.get("SINGLE"))
        )

    def instance(self) -> Instance:
        self.index += self.word() in _QUALIFIERS
        name = self.name()
        task = self.name() if self.accept("WITH") else ""
        self.expect(":")
        type_ = self.name()
        wired = [(a.name or "", "=>" if a.output else ":=", self.slice(a.value)) for a in self.arguments()]
        return Instance(name, type_, task, tuple(wired))

    def configuration(self) -> Configuration:
        name = self.name()
        variables, tasks, programs = [], [], []
        while not self.accept("END_CONFIGURATION"):
            if self.peek().type == "SECTION":
                variables += self.variables()
            elif self.accept("RESOURCE"):
                self.name()
                self.expect("ON")
                self.name()
            elif self.accept("TASK"):
                tasks.append(self.task())
            elif self.accept("PROGRAM"):
                programs.append(self.instance())
            elif self.accept("VAR_ACCESS"):
                while not self.accept("END_VAR"):
                    self.until_semicolon()
            elif not self.accept("END_RESOURCE") and not self.accept(";"):
                raise self.missing("VAR_GLOBAL, RESOURCE, TASK, PROGRAM or END_CONFIGURATION")
        return Configuration(name, tuple(variables), tuple(tasks), tuple(programs))


def parse_source(text: str) -> Source:
    reader = _Reader(text)
    types, pous, variables, configurations = [], [], [], []
    while reader.peek() is not reader.end:
        if reader.word() in _POUS:
            pous.append(reader.pou())
        elif reader.word() == "VAR_GLOBAL":
            variables += reader.variables()
        elif reader.accept("TYPE"):
            types += reader.types()
        elif reader.accept("CONFIGURATION"):
            configurations.append(reader.configuration())
        elif not reader.accept(";"):
            raise reader.missing("PROGRAM, FUNCTION_BLOCK, FUNCTION, TYPE, VAR_GLOBAL or CONFIGURATION")
    return Source(tuple(types), tuple(pous), tuple(variables), tuple(configurations))
