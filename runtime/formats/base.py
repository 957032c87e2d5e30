"""What every file format reads into and writes from."""

from collections.abc import Callable
from dataclasses import dataclass, field

from runtime.core.documents import Document
from runtime.core.findings import Finding
from runtime.engines.kinds import Context
from runtime.equipment.plant import Plant


@dataclass
class Bundle:
    """Documents with the phases and tags they need."""

    documents: list[Document]
    plant: Plant = field(default_factory=Plant)
    findings: list[Finding] = field(default_factory=list)  # Of reading; validation adds its own.
    format: str = "json"

    @property
    def context(self) -> Context:
        return Context(self.plant, tuple(self.documents))


@dataclass(frozen=True)
class Source:
    data: bytes
    name: str = "file"  # For messages and default names; never decides the format.
    sibling: Callable[[str], bytes | None] = lambda name: None  # Another file that came with it.


@dataclass(frozen=True)
class Export:
    data: bytes
    lost: list[str] = field(default_factory=list)  # Whatever the format cannot hold.


@dataclass(frozen=True)
class Format:
    name: str
    title: str
    extensions: tuple[str, ...]
    kinds: tuple[str, ...]  # Of the documents that it can hold.
    recognises: Callable[[Source], bool]  # Quick, and true also for a broken file of this format.
    read: Callable[[Source], Bundle]  # Raises BadInput when nothing can be made of the file.
    write: Callable[[Bundle], Export] | None = None
    media_type: str = "application/xml"
