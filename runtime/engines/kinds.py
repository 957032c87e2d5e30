"""The kinds of document, and what the shared machinery needs to know of each."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

from pydantic import ValidationError

from runtime.core.documents import Change, Document
from runtime.core.findings import BadInput, Finding, error
from runtime.core.model import Model
from runtime.core.values import Json, TagType, Value
from runtime.engines.protocol import Command, CommandRule, Engine
from runtime.equipment.plant import Plant
from runtime.equipment.tags import Tag

if TYPE_CHECKING:
    from runtime.engines.protocol import Read

D = TypeVar("D", bound=Document)

# Each module has a `KIND`. They load on demand, as a batch may start any other engine for a phase.
MODULES = {
    "recipe": "runtime.engines.batch.kind",
    "formula": "runtime.engines.batch.formula_kind",
    "chart": "runtime.engines.chart.kind",
    "step-program": "runtime.engines.steps.kind",
    "unit-sequence": "runtime.engines.unit.kind",
    "program": "runtime.controller.program.kind",
}


@dataclass(frozen=True)
class Context:
    """What a document can refer to: the plant, and other documents by kind and name."""

    plant: Plant = field(default_factory=Plant)
    documents: tuple[Document, ...] = ()

    def find(self, kind: str, name: str) -> Document | None:
        return next((each for each in self.documents if each.kind == kind and each.name == name), None)


class Alias(Model):
    """A name through which a document reaches a tag."""

    name: str
    type: TagType = TagType.ANY
    tag: str | None = None  # Used unless the unit or the run binds the alias.
    writes: bool = False
    required: bool = True
    initial: Value | None = None  # For simulations.
    description: str = ""


@dataclass(frozen=True)
class RunSpec:
    """All that a run begins with. It keeps this copy, whatever is edited later."""

    id: str
    name: str
    document: Document
    context: Context = field(default_factory=Context)
    unit: str | None = None  # Where a run that is not a batch stands.
    bindings: Mapping[str, str] = field(default_factory=dict)  # Name in `Scan.read` to tag.
    options: Json = field(default_factory=dict)  # The kind's own.
    zone: str = "UTC"
    as_phase: bool = False

    def tag(self, name: str) -> Tag | None:
        return self.context.plant.tag_named.get(self.bindings.get(name, ""))

    def to_json(self) -> Json:
        return {
            "id": self.id,
            "name": self.name,
            "document": self.document.to_json(),
            "plant": self.context.plant.to_json(),
            "documents": [each.to_json() for each in self.context.documents],
            "unit": self.unit,
            "bindings": dict(self.bindings),
            "options": self.options,
            "zone": self.zone,
        }

    @classmethod
    def from_json(cls, data: Json) -> "RunSpec":
        context = Context(Plant.model_validate(data["plant"]), tuple(map(parse_document, data["documents"])))
        kept = {key: data[key] for key in ("id", "name", "unit", "bindings", "options", "zone")}
        return cls(document=parse_document(data["document"]), context=context, **kept)


# A stand-in for the PLC: given the tags and the time, it returns the tags that it changes.
# If it has a `wake_ms`, it promises to do nothing before then unless a tag changes.
Responder = Callable[["Read", int], Mapping[str, Value]]


@dataclass(frozen=True)
class Rehearsal:
    """How a document runs with no plant."""

    spec: RunSpec
    commands: tuple[Command, ...] = ()  # Given in scan 1, unless the scenario gives the same itself.
    responder: Responder | None = None
    companions: tuple[RunSpec, ...] = ()  # Runs on other units that it works with.


class Kind(ABC, Generic[D]):
    name: ClassVar[str]
    model: type[D]
    commands: ClassVar[Mapping[str, CommandRule]] = {}

    def blank(self, name: str) -> D:
        """What a new draft starts as."""
        return self.model(kind=self.name, name=name)

    @abstractmethod
    def validate(self, document: D, context: Context) -> list[Finding]:
        """Every fault. A document without errors can run."""

    @abstractmethod
    def counts(self, document: D) -> tuple[int, int]:
        """Steps and transitions."""

    def references(self, document: D, plant: Plant) -> Iterable[tuple[str, str]]:
        """Kind and name of each document that this one needs."""
        return ()

    def aliases(self, document: D) -> list[Alias]:
        return []

    def equipment(self, document: D, plant: Plant) -> Plant:
        """The part of the plant that an export carries and a run copies."""
        wanted = {alias.tag for alias in self.aliases(document)}
        return Plant(tags=tuple(tag for tag in plant.tags if tag.name in wanted))

    def freeze(self, document: D, context: Context) -> D:
        """Take in whatever must no longer follow engineering once the document is submitted."""
        return document

    def follow(self, document: D, context: Context) -> D:
        """A draft as it stands now: undo `freeze`, and take over changes of templates."""
        return document

    def diff(self, old: D, new: D) -> list[Change]:
        from runtime.core.diff import compare

        return compare(old, new)

    def prepare(self, draft: RunSpec) -> RunSpec:
        """Bind a run and cut its plant down to what it uses. Raises BadInput if it cannot run."""
        from runtime.engines.binding import bind

        return bind(self, draft)

    def faults_for_rehearsal(self, document: D, context: Context) -> list[Finding]:
        """`validate`, less whatever a simulation makes up for, such as steps not yet mapped to a unit."""
        return self.validate(document, context)

    def rehearse(self, document: D, context: Context, scenario: Json) -> Rehearsal:
        """Set up a simulation. Every tag in the spec's plant is then held in memory."""
        from runtime.engines.binding import bind_to_stand_ins

        return Rehearsal(bind_to_stand_ins(self, document, context, scenario))

    def create(self, spec: RunSpec) -> Engine:
        raise BadInput(error("not-runnable", spec.document.name, f"A {self.name} does not run by itself."))


@cache
def kind_named(name: str) -> Kind[Any]:
    if name not in MODULES:
        raise BadInput(error("unknown-kind", "kind", f"{name!r} is none of {', '.join(MODULES)}."))
    kind: Kind[Any] = import_module(MODULES[name]).KIND
    return kind


def all_kinds() -> list[Kind[Any]]:
    return [kind_named(name) for name in MODULES]


def parse_document(data: object) -> Document:
    if not isinstance(data, dict) or not isinstance(data.get("kind"), str):
        raise BadInput(error("invalid", "document", "A document is an object with a kind."))
    try:
        document: Document = kind_named(data["kind"]).model.model_validate(data)
    except ValidationError as failure:
        raise BadInput.from_validation(failure) from None
    return document


def create_engine(spec: RunSpec) -> Engine:
    return kind_named(spec.document.kind).create(spec)
