"""IEC 61131-3 Structured Text: parsed once, type-checked, and compiled to Python code objects.

`compile_expression` serves conditions over tags. `Module` holds variables, and compiles statements and
conditions that run on a `Machine`. `parse_source` reads whole files.
"""

from runtime.st.declarations import (
    Configuration,
    Instance,
    Pou,
    Source,
    Task,
    Text,
    TypeDef,
    Variable,
    to_text,
)
from runtime.st.errors import Runaway, StError, StFault
from runtime.st.expression import Expression, compile_expression, constant
from runtime.st.formula import Criterion, Formula
from runtime.st.layout import Scope
from runtime.st.lexer import quote, rename, tokens
from runtime.st.literals import literal
from runtime.st.machine import Cell, Machine
from runtime.st.module import Body, Module
from runtime.st.natives import Native
from runtime.st.parser import parse_body, parse_expression, parse_type, parse_value
from runtime.st.places import Use
from runtime.st.source import parse_source

__all__ = [
    "Body", "Cell", "Configuration", "Criterion", "Expression", "Formula", "Instance", "Machine", "Module",
    "Native", "Pou", "Runaway", "Scope", "Source", "StError", "StFault", "Task", "Text", "TypeDef", "Use",
    "Variable", "compile_expression", "constant", "literal", "parse_body", "parse_expression", "parse_source",
    "parse_type", "parse_value", "quote", "rename", "to_text", "tokens",
]  # fmt: skip
