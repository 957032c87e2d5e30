"""Values between a tag's type and its node's."""

import struct
from typing import Any

from asyncua import ua

from runtime.core.values import TagType, Value, fit
from runtime.opcua.addresses import Unusable

VT = ua.VariantType
TAG_TYPES: dict[Any, TagType] = {
    VT.Boolean: TagType.BOOL,
    VT.SByte: TagType.SINT,
    VT.Int16: TagType.INT,
    VT.Int32: TagType.DINT,
    VT.Int64: TagType.LINT,
    VT.Byte: TagType.USINT,
    VT.UInt16: TagType.UINT,
    VT.UInt32: TagType.UDINT,
    VT.UInt64: TagType.ULINT,
    VT.Float: TagType.REAL,
    VT.Double: TagType.LREAL,
    VT.String: TagType.STRING,
    VT.LocalizedText: TagType.STRING,
}
NODE_TYPES: dict[TagType, Any] = {kind: builtin for builtin, kind in reversed(TAG_TYPES.items())} | {
    TagType.BYTE: VT.Byte,
    TagType.WORD: VT.UInt16,
    TagType.DWORD: VT.UInt32,
    TagType.LWORD: VT.UInt64,
    TagType.TIME: VT.Int64,
}


def check_alike(builtin: Any, kind: TagType) -> None:
    natural = TAG_TYPES.get(builtin)
    if natural is None:
        raise Unusable(f"The node holds a {builtin.name}, which no tag can.")
    if natural is not kind and not (natural.numeric and kind.numeric):
        raise Unusable(f"The node holds a {builtin.name}, but the tag is a {kind}.")


def from_node(value: Any, builtin: Any, kind: TagType) -> Value:
    """Raises ValueError for a value that the tag cannot hold, such as NaN."""
    check_alike(builtin, kind)
    if kind is TagType.STRING:
        return str((value.Text if builtin is VT.LocalizedText else value) or "")
    if builtin is VT.Float:
        value = _shortest(value)
    if kind is TagType.TIME and isinstance(value, float):
        value = round(value, 0)
    return fit(value, kind)


def to_node(value: Value, builtin: Any) -> Any:
    """Raises ValueError for a value that the node cannot hold."""
    fitted = fit(value, TAG_TYPES[builtin])
    if isinstance(fitted, str):
        fitted.encode()  # A lone surrogate must fail here, not in the middle of a request.
    return ua.LocalizedText(fitted) if builtin is VT.LocalizedText else fitted


def _shortest(single: float) -> float:
    """The shortest decimal that is this 32-bit number, so that 0.1 reads back as 0.1."""
    if not abs(single) < 3.4e38:
        return single
    bits = struct.pack("f", single)
    for digits in (6, 7, 8):
        short = float(f"{single:.{digits}g}")
        if struct.pack("f", short) == bits:
            return short
    return single
