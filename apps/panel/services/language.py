"""What the editor asks about Structured Text."""

from functools import cache

from runtime import st
from runtime.controller.program.system import SYSTEM_FUNCTIONS
from runtime.core.findings import Finding
from runtime.core.values import Json
from runtime.st.expressions import QUALITY_TESTS
from runtime.st.functions import FUNCTIONS
from runtime.st.layout import standard_blocks

_TARGETS = (
    "BOOL",
    "INT",
    "DINT",
    "UINT",
    "UDINT",
    "BYTE",
    "WORD",
    "DWORD",
    "REAL",
    "LREAL",
    "TIME",
    "STRING",
)


def check(text: str, mode: str, names: list[Json] | None = None, expected: str = "") -> list[Finding]:
    """Without names, only the syntax of an expression or of statements is checked."""
    try:
        if mode == "source":
            module = st.Module(library=st.parse_source(text), natives=SYSTEM_FUNCTIONS, pausing=True)
            module.check_library()
            return [each.finding() for each in module.errors]
        if names is None:
            st.parse_expression(text) if mode == "expression" else st.parse_body(text)
        else:
            module = st.Module(scope=st.Scope({each["name"]: each["type"] for each in names}))
            module.formula(text, expected or None) if mode == "expression" else module.body(text)
    except st.StError as failure:
        return [failure.finding()]
    return []


@cache
def vocabulary() -> list[Json]:
    functions = {name: (*each.parameters, *["..."] * each.extensible) for name, each in FUNCTIONS.items()}
    functions |= dict.fromkeys((*QUALITY_TESTS, *(f"TO_{each}" for each in _TARGETS)), ("IN",))
    entries: list[Json] = [
        {"name": name, "kind": "function", "signature": f"({', '.join(parameters)})"}
        for name, parameters in functions.items()
    ]
    for native in SYSTEM_FUNCTIONS:
        signature = f"({', '.join(native.parameters)})"
        entries.append({"name": native.name, "kind": "system", "signature": signature, "help": native.help})
    for block in standard_blocks().values():
        public = [each for each in block.variables if each.section != "VAR"]
        inputs = ", ".join(each.name for each in public if each.section == "VAR_INPUT")
        members = [{"name": each.name, "type": each.type} for each in public]
        entries.append({"name": block.name, "kind": "block", "signature": f"({inputs})", "members": members})
    return [{"help": "", "members": [], **each} for each in entries]
