"""How the apps above this one take part in the life cycle. Each hook runs inside the change's transaction."""

from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple

from apps.accounts.problems import Conflict
from apps.journal.actors import Actor
from apps.recipes.choices import Status
from apps.recipes.models import Version
from runtime.core.documents import Document
from runtime.core.values import Json
from runtime.engines.kinds import Context

Action = Literal["hide", "rename", "reopen", "submit"]
Veto = Callable[[Version, Action], str | None]
Listener = Callable[[Version], None]
Outdated = Callable[[Actor, Version], None]
BatchImporter = Callable[[Actor, list[Json]], list[Json]]
TrialFinder = Callable[[list[int]], dict[int, Json]]
Synchroniser = Callable[[Document, Context], Document]


class Settings(NamedTuple):
    """A part of the exported configuration. Each entry has a `name`, and holds no database ID."""

    dump: Callable[[], list[Json]]
    load: Callable[[Actor, list[Json]], None]  # Adds and changes, and removes nothing. Raises a Problem.


SETTINGS: dict[str, Settings] = {}  # By the name of its file.
SYNCHRONISERS: list[Synchroniser] = []
TRIAL_FINDERS: list[TrialFinder] = []
CREATED: list[Listener] = []
STORED: list[Listener] = []
VETOES: list[Veto] = []
OUTDATED: list[Outdated] = []
BATCH_IMPORTERS: list[BatchImporter] = []


def veto(check: Veto) -> Veto:
    """`check` returns a sentence that says why the action cannot be taken now, or None."""
    VETOES.append(check)
    return check


def on_created(listener: Listener) -> Listener:
    CREATED.append(listener)
    return listener


def on_stored(listener: Listener) -> Listener:
    """After any change of a version's content or status."""
    STORED.append(listener)
    return listener


def on_outdated(listener: Outdated) -> Outdated:
    OUTDATED.append(listener)
    return listener


def on_import(importer: BatchImporter) -> BatchImporter:
    """`importer` creates a file's control recipes, each by its `on_conflict`.

    It returns `{"id", "name"}` for each that it made, and raises a Problem to undo the whole import.
    """
    BATCH_IMPORTERS.append(importer)
    return importer


def on_synchronise(synchroniser: Synchroniser) -> Synchroniser:
    """`synchroniser` gives a draft what it takes from the live plant, whenever the draft is stored."""
    SYNCHRONISERS.append(synchroniser)
    return synchroniser


def on_list(finder: TrialFinder) -> TrialFinder:
    """`finder` takes the IDs of versions in test, and gives `{"id", "state", "mode"}` of their test runs."""
    TRIAL_FINDERS.append(finder)
    return finder


def trials(versions: Iterable[Version]) -> dict[int, Json]:
    ids = [each.pk for each in versions if each.status == Status.TEST]
    return {key: run for finder in TRIAL_FINDERS if ids for key, run in finder(ids).items()}


def ask(version: Version, action: Action) -> None:
    for check in VETOES:
        if reason := check(version, action):
            raise Conflict(reason)
