"""Data types. Every value lies flat in a list: one slot for each scalar."""

import math
import struct
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any

from runtime.core.values import INTEGER_RANGES, REAL_LIMITS, TagType, Value, fit
from runtime.st.declarations import Pou, Variable
from runtime.st.literals import DAY

LONGEST_STRING = 32_767
DEFAULT_STRING = 254
MOST_VALUES = 262_144  # In one program. A string counts once more for each 64 characters.
_SINGLE = struct.Struct("f")


class Family(Enum):
    BOOL = auto()
    INTEGER = auto()
    REAL = auto()
    TIME = auto()
    DATE = auto()
    TOD = auto()
    DT = auto()
    STRING = auto()
    ENUM = auto()
    ANY = auto()
    ARRAY = auto()
    STRUCT = auto()
    BLOCK = auto()


@dataclass(eq=False, slots=True)
class Field:
    """A variable's place in a structure, a block, a call's frame or the program's memory."""

    variable: Variable
    type: "Type"
    offset: int
    absolute: bool = False  # In the program's memory, wherever its owner lies.
    by_reference: bool = False  # The slot holds the list and the index of the real value.
    value: Value | None = None  # Of a constant.
    hidden: bool = False


@dataclass(eq=False, slots=True)
class Type:
    name: str
    family: Family
    initial: list[Any]  # One entry for each slot.
    bits: int = 0
    low: int = 0
    high: int = 0
    length: int = 0
    weight: int = 1
    base: "Type | None" = None  # Of a subrange.
    values: dict[str, int] = field(default_factory=dict)
    ranges: tuple[tuple[int, int], ...] = ()
    element: "Type | None" = None
    fields: dict[str, Field] = field(default_factory=dict)  # By casefolded name.
    pou: Pou | None = None
    standard: bool = False
    untyped: bool = False  # Of a plain number, which takes the type of its surroundings.

    def __str__(self) -> str:
        return self.name

    @property
    def size(self) -> int:
        return len(self.initial)

    @property
    def scalar(self) -> bool:
        return self.family not in (Family.ARRAY, Family.STRUCT, Family.BLOCK)

    @property
    def tag(self) -> TagType:
        """The type of a tag that can hold what `export` gives."""
        if self.family in (Family.STRING, Family.ENUM):
            return TagType.STRING
        fallback = TagType.LREAL if self.family is Family.REAL else TagType.LINT
        return TagType.__members__.get((self.base or self).name, fallback)

    def export(self, stored: Any) -> Value:
        value: Value = stored
        if self.family is Family.ENUM:
            return next((name for name, number in self.values.items() if number == stored), value)
        return value

    def accept(self, value: object) -> Value:
        """`value` as it is stored. Raises ValueError if it does not fit."""
        if self.family is Family.ENUM:
            wanted = value.rpartition("#")[2].casefold() if isinstance(value, str) else value
            for name, number in self.values.items():
                if wanted in (name.casefold(), number):
                    return number
            raise ValueError(f"{value!r} is none of {', '.join(self.values)}")
        fitted = fit(value, self.tag)
        if isinstance(fitted, str):
            if self.family is Family.STRING and len(fitted) > self.length:
                raise ValueError(f"the text is longer than {self.length} characters")
        elif self.low != self.high and not self.low <= fitted <= self.high:
            raise ValueError(f"{value} does not fit {self.name} ({self.low} to {self.high})")
        elif self.name == "REAL":
            return single(fitted)
        return fitted


def single(value: float) -> float:
    """Rounded to the precision of a REAL. Raises OverflowError past its range."""
    rounded: float = _SINGLE.unpack(_SINGLE.pack(value))[0]
    if not math.isfinite(rounded):
        raise OverflowError
    return rounded


def string_type(length: int) -> Type:
    name = "STRING" if length in (DEFAULT_STRING, LONGEST_STRING) else f"STRING[{length}]"
    return Type(name, Family.STRING, [""], length=length, weight=1 + length // 64)


def _whole(name: str, family: Family, low: int, high: int) -> Type:
    return Type(name, family, [0], bits=(high - low).bit_length(), low=low, high=high)


ELEMENTARY = {kind.value: _whole(kind.value, Family.INTEGER, *span) for kind, span in INTEGER_RANGES.items()}
BOOL = ELEMENTARY["BOOL"] = Type("BOOL", Family.BOOL, [False], bits=1)
REAL = ELEMENTARY["REAL"] = Type("REAL", Family.REAL, [0.0], bits=32)
LREAL = ELEMENTARY["LREAL"] = Type("LREAL", Family.REAL, [0.0], bits=64)
TIME = ELEMENTARY["TIME"] = _whole("TIME", Family.TIME, *INTEGER_RANGES[TagType.TIME])
_YEARS_1_TO_9999 = (-62_135_596_800_000, 253_402_300_799_999)
DATE = ELEMENTARY["DATE"] = _whole("DATE", Family.DATE, *_YEARS_1_TO_9999)
DT = ELEMENTARY["DT"] = _whole("DT", Family.DT, *_YEARS_1_TO_9999)
TOD = ELEMENTARY["TOD"] = _whole("TOD", Family.TOD, 0, DAY - 1)
STRING = ELEMENTARY["STRING"] = ELEMENTARY["WSTRING"] = string_type(DEFAULT_STRING)
ELEMENTARY |= {"CHAR": string_type(1), "WCHAR": string_type(1), "BIT": BOOL}
ELEMENTARY |= {"LTIME": TIME, "LDATE": DATE, "LDT": DT, "LTOD": TOD, "TIME_OF_DAY": TOD, "DATE_AND_TIME": DT}
ANY = ELEMENTARY["ANY"] = Type("ANY", Family.ANY, [0])
INT, DINT, LINT, ULINT = (ELEMENTARY[name] for name in ("INT", "DINT", "LINT", "ULINT"))
TEXT = string_type(LONGEST_STRING)
WHOLE = replace(LINT, name="whole number", untyped=True)
FRACTION = replace(LREAL, name="real number", untyped=True)
LARGEST = {32: REAL_LIMITS[TagType.REAL], 64: REAL_LIMITS[TagType.LREAL]}


def covering(low: int, high: int) -> Type:
    """The narrowest integer type that holds both numbers, signed if possible."""
    kinds = (ELEMENTARY["SINT"], INT, DINT, LINT, ULINT)
    return next((kind for kind in kinds if kind.low <= low and high <= kind.high), LINT)


def same(one: Type, other: Type) -> bool:
    """Whether a value of one can be copied, slot by slot, to the other."""
    if one.element and other.element:
        return one.ranges == other.ranges and same(one.element, other.element)
    if one.family in (Family.STRUCT, Family.BLOCK):
        return one.fields is other.fields
    if one.family is Family.ENUM:
        return one.values == other.values
    return (one.family, one.bits, one.low, one.high, one.length) == (
        other.family, other.bits, other.low, other.high, other.length,
    )  # fmt: skip
