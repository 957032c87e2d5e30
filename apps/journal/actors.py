"""Who does something."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, slots=True)
class Actor:
    username: str
    full_name: str = ""
    # `system` is the product itself, or its command line; it holds every right.
    kind: Literal["person", "token", "system"] = "person"
    address: str = ""
    account_id: int | None = None
    roles: frozenset[str] = frozenset()
    areas: frozenset[int] | None = None  # None: the whole plant.
    request_id: str = ""  # Groups the entries that one action leaves.

    @property
    def name(self) -> str:
        return self.username

    def in_area(self, area_id: int | None) -> bool:
        """What belongs to no area is open to every area."""
        return self.areas is None or area_id is None or area_id in self.areas

    def __str__(self) -> str:
        return self.username


SYSTEM = Actor("System", kind="system")
COMMAND_LINE = Actor("Command line", kind="system")
