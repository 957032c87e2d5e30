"""What every file format reads into and writes from."""

from collections.abc import Callable
from dataclasses import dataclass, field

from runtime.core.documents import Document
from runtime.core.findings import Finding
from runtime.core.model import Model
from runtime.core.values import Json
from runtime.engines.kinds import Context
from runtime.equipment.plant import Plant


class Signed(Model):
    meaning: str
    username: str
    full_name: str
    time: str  # ISO 8601, in UTC.


class Record(Model):
    """Where an exported document stood in its life cycle. An import is always a draft, whatever this says."""

    kind: str
    name: str
    id: int
    version: int
    source_version: int | None = None
    status: str
    content_hash: str
    signatures: tuple[Signed, ...] = ()


@dataclass
class Bundle:
    """Documents with the phases and tags they need."""

    documents: list[Document]
    plant: Plant = field(default_factory=Plant)
    findings: list[Finding] = field(default_factory=list)  # Of reading; validation adds its own.
    format: str = "json"
    records: list[Record] = field(default_factory=list)
    batches: list[Json] = field(default_factory=list)  # Control recipes, which only the recipe XML holds.

    def record_of(self, document: Document) -> Record | None:
        key = document.kind, document.name
        return next((each for each in self.records if (each.kind, each.name) == key), None)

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
    signed: bool = False  # Whether it holds the version and its signatures.
