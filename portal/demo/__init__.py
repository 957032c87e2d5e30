"""The demo's content. Each module beside `seed` has a `contribution()`, or a `furnish()` that runs last."""

from dataclasses import dataclass, field

from runtime.core.values import Json
from runtime.formats.base import Bundle

CONTROLLER = "Demo cell"
STATION = "Demo plant"


@dataclass(frozen=True)
class Deployment:
    """A released document that stands on a unit, or a program on its controller, from the first start."""

    document: str
    unit: str | None = None
    bindings: dict[str, str] = field(default_factory=dict)
    options: Json = field(default_factory=dict)
    commands: tuple[Json, ...] = ()  # Given once, as in the API: {"command": "Start"}.


@dataclass(frozen=True)
class Contribution:
    bundle: Bundle  # A unit named in several contributions gets the phases and aliases of all.
    deployments: tuple[Deployment, ...] = ()
    drafts: tuple[str, ...] = ()  # The names of documents to leave unreleased.
    controller: str = CONTROLLER
