"""How a tag names its node and the part of it. Namespaces go by URI: indexes change on a PLC download."""

import base64
import re
from collections.abc import Sequence
from dataclasses import dataclass
from uuid import UUID

Path = tuple[str | int, ...]

NODE = re.compile(r"(?:nsu=(?P<uri>[^;]+);|ns=(?P<index>\d{1,5});)?(?P<kind>[isgb])=(?P<id>.+)", re.DOTALL)
PART = re.compile(
    r'\[ *(?P<indexes>\d{1,9}(?: *, *\d{1,9})*) *\]|\.(?:"(?P<quoted>[^"]+)"|(?P<name>[^.\["\]]+))'
)


class Unusable(ValueError):
    """A node or member cannot serve a tag. The text says why, to an engineer."""


@dataclass(frozen=True)
class Address:
    namespace: str | int  # An index only as typed; 0 is the standard's own and never moves.
    identifier: int | str | UUID | bytes

    def index(self, namespaces: Sequence[str]) -> int:
        if isinstance(self.namespace, int):
            return self.namespace
        if self.namespace not in namespaces:
            raise Unusable(f"The server has no namespace {self.namespace}.")
        return namespaces.index(self.namespace)

    def by_uri(self, namespaces: Sequence[str]) -> "Address":
        if isinstance(self.namespace, str) or self.namespace == 0:
            return self
        if self.namespace >= len(namespaces):
            raise Unusable(f"The server has no namespace {self.namespace}.")
        return Address(namespaces[self.namespace], self.identifier)

    @property
    def by_index(self) -> bool:
        return isinstance(self.namespace, int) and self.namespace != 0

    def __str__(self) -> str:
        match self.identifier:
            case bytes(raw):
                tail = f"b={base64.b64encode(raw).decode()}"
            case other:
                tail = f"{'i' if isinstance(other, int) else 's' if isinstance(other, str) else 'g'}={other}"
        if isinstance(self.namespace, str):
            return f"nsu={self.namespace.replace('%', '%25').replace(';', '%3B')};{tail}"
        return f"ns={self.namespace};{tail}" if self.namespace else tail


def parse_node(text: str) -> Address:
    match = NODE.fullmatch(text)
    try:
        if match is None:
            raise ValueError(text)
        identifier: int | str | UUID | bytes = match["id"]
        if match["kind"] == "i":
            identifier = int(match["id"])
            if not 0 <= identifier < 1 << 32:
                raise ValueError(text)
        elif match["kind"] == "g":
            identifier = UUID(match["id"])
        elif match["kind"] == "b":
            identifier = base64.b64decode(match["id"], validate=True)
        if match["uri"]:
            return Address(re.sub("%3[Bb]", ";", match["uri"]).replace("%25", "%"), identifier)
        if int(match["index"] or 0) >= 1 << 16:
            raise ValueError(text)
        return Address(int(match["index"] or 0), identifier)
    except ValueError:
        raise Unusable("Write the node as nsu=<namespace URI>;s=<name>, or with i=, g= or b=.") from None


def parse_member(text: str) -> Path:
    """`Motors[2].Speed` gives ("Motors", 2, "Speed"). Indexes count from 0, as on the wire."""
    rest = text if text.startswith(("[", ".")) or not text else f".{text}"
    path: list[str | int] = []
    while rest:
        match = PART.match(rest)
        if match is None:
            raise Unusable("Write the member as [3], Speed or Motors[2].Speed.")
        if match["indexes"]:
            path += map(int, match["indexes"].split(","))
        else:
            path.append(match["quoted"] or match["name"])
        rest = rest[match.end() :]
    return tuple(path)


def member_text(path: Path) -> str:
    def part(each: str | int) -> str:
        if isinstance(each, int):
            return f"[{each}]"
        return f'."{each}"' if re.search(r"[.\[\]]", each) else f".{each}"

    return "".join(map(part, path)).removeprefix(".")
