"""What a source file declares. Types, initial values and bodies stay text, so they can be stored."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby

from runtime.st.lexer import quote


@dataclass(frozen=True, slots=True)
class Text:
    """A piece of a file, and where it begins there."""

    text: str = ""
    line: int = field(default=1, compare=False)
    column: int = field(default=1, compare=False)


@dataclass(frozen=True, slots=True)
class Variable:
    name: str
    type: str
    initial: str = ""
    section: str = "VAR"
    retain: bool = False
    constant: bool = False
    address: str = ""
    description: str = ""
    read_only: bool = False  # Changes, but not by the program's hand.
    edge: str = ""  # R_EDGE or F_EDGE.
    line: int = field(default=1, compare=False)
    column: int = field(default=1, compare=False)


@dataclass(frozen=True, slots=True)
class TypeDef:
    name: str
    type: str
    initial: str = ""
    line: int = field(default=1, compare=False)
    column: int = field(default=1, compare=False)


@dataclass(frozen=True, slots=True)
class Pou:
    kind: str  # PROGRAM, FUNCTION_BLOCK or FUNCTION; as a member, METHOD or ACTION.
    name: str
    returns: str = ""
    variables: tuple[Variable, ...] = ()
    body: Text = Text()
    language: str = "ST"
    members: tuple["Pou", ...] = ()
    extends: str = ""
    line: int = field(default=1, compare=False)
    column: int = field(default=1, compare=False)


@dataclass(frozen=True, slots=True)
class Task:
    name: str
    interval_ms: int | None = None
    priority: int = 0
    single: str = ""


@dataclass(frozen=True, slots=True)
class Instance:
    name: str
    type: str
    task: str = ""
    connections: tuple[tuple[str, str, str], ...] = ()  # Parameter, ":=" or "=>", and the other side.


@dataclass(frozen=True, slots=True)
class Configuration:
    """With the contents of all its resources."""

    name: str
    globals: tuple[Variable, ...] = ()
    tasks: tuple[Task, ...] = ()
    programs: tuple[Instance, ...] = ()


@dataclass(frozen=True, slots=True)
class Source:
    types: tuple[TypeDef, ...] = ()
    pous: tuple[Pou, ...] = ()
    globals: tuple[Variable, ...] = ()
    configurations: tuple[Configuration, ...] = ()

    @property
    def all_globals(self) -> tuple[Variable, ...]:
        return self.globals + tuple(each for one in self.configurations for each in one.globals)


def _typed(type_: str, initial: str) -> str:
    return f"{type_} := {initial}" if initial else type_


def variables_text(variables: Iterable[Variable]) -> list[str]:
    lines = []
    for (section, constant, retain), group in groupby(variables, lambda v: (v.section, v.constant, v.retain)):
        lines.append(section + " CONSTANT" * constant + " RETAIN" * retain)
        for each in group:
            at = f" AT {each.address}" if each.address else ""
            words = " ".join(each.description.split()).replace("(*", "( *").replace("*)", "* )")
            typed = _typed(f"{each.type} {each.edge}".strip(), each.initial)
            lines.append(f"  {quote(each.name)}{at} : {typed};" + (f" (* {words} *)" if words else ""))
        lines.append("END_VAR")
    return lines


def pou_text(pou: Pou) -> str:
    head = f"{pou.kind} {quote(pou.name)}"
    head += f" EXTENDS {quote(pou.extends)}" if pou.extends else ""
    head += f" : {pou.returns}" if pou.returns else ":" * (pou.kind == "ACTION")
    parts = [head, *variables_text(pou.variables), pou.body.text, *map(pou_text, pou.members)]
    return "\n".join([*filter(None, parts), f"END_{pou.kind}"])


def _configuration_text(configuration: Configuration) -> str:
    lines = [f"CONFIGURATION {quote(configuration.name)}", *variables_text(configuration.globals)]
    lines.append("RESOURCE Controller ON PLC")
    for task in configuration.tasks:
        settings = [f"SINGLE := {task.single}"] if task.single else []
        settings += [] if task.interval_ms is None else [f"INTERVAL := T#{task.interval_ms}ms"]
        lines.append(f"  TASK {quote(task.name)}({', '.join([*settings, f'PRIORITY := {task.priority}'])});")
    for each in configuration.programs:
        within = f" WITH {quote(each.task)}" if each.task else ""
        wired = f"({', '.join(map(' '.join, each.connections))})" if each.connections else ""
        lines.append(f"  PROGRAM {quote(each.name)}{within} : {quote(each.type)}{wired};")
    return "\n".join([*lines, "END_RESOURCE", "END_CONFIGURATION"])


def to_text(source: Source) -> str:
    parts = [f"TYPE\n  {quote(t.name)} : {_typed(t.type, t.initial)};\nEND_TYPE" for t in source.types]
    parts += ["\n".join(variables_text(source.globals))] if source.globals else []
    parts += [*map(pou_text, source.pous), *map(_configuration_text, source.configurations)]
    return "\n\n".join(parts) + "\n" * bool(parts)
