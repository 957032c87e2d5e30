"""Functions that the owner of a machine supplies, such as a controller's system functions."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

VARIABLE = "VARIABLE"  # As a parameter's type: the function gets the range of the variable's slots.


@dataclass(frozen=True, slots=True)
class Native:
    name: str
    parameters: Mapping[str, str]  # Name to type. The name of a VARIABLE parameter stands for its type.
    returns: str
    call: Callable[..., Any]  # Gets `Machine.owner` first.
    pauses: bool = False  # It is a generator, whose yields go to the scheduler.
    takes_structures: bool = False
    help: str = ""
