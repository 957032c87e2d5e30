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


class Settings(NamedTuple):
    """A part of the exported configuration. Each entry has a `name`, and holds no database ID."""

    dump: Callable[[], list[Json]]
    load: Callable[[Actor, list[Json]], None]  # Adds and changes, and removes nothing. Raises a Problem.


class Tests(NamedTuple):
    """The scenario tests of a version, by name. They travel with an exported configuration."""

    dump: Callable[[Version], dict[str, Json]]
    save: Callable[[Actor, Version, str, Json], None]


SETTINGS: dict[str, Settings] = {}  # By the name of its file.
TESTS: list[Tests] = []
# Returns a sentence that says why the action cannot be taken now, or None.
VETOES: list[Callable[[Version, Action], str | None]] = []
CREATED: list[Callable[[Version], None]] = []
# After any change of a version's content or status.
STORED: list[Callable[[Version], None]] = []
OUTDATED: list[Callable[[Actor, Version], None]] = []
# Creates a file's control recipes, each by its `on_conflict`, and returns `{"id", "name"}` for each that it
# made. A Problem undoes the whole import.
BATCH_IMPORTERS: list[Callable[[Actor, list[Json]], list[Json]]] = []
# Gives a draft what it takes from the live plant, whenever the draft is stored.
SYNCHRONISERS: list[Callable[[Document, Context], Document]] = []
# Takes the IDs of versions in test, and gives `{"id", "state", "mode"}` of their test runs.
TRIAL_FINDERS: list[Callable[[list[int]], dict[int, Json]]] = []

veto = VETOES.append
on_created = CREATED.append
on_stored = STORED.append
on_outdated = OUTDATED.append
on_import = BATCH_IMPORTERS.append
on_synchronise = SYNCHRONISERS.append
on_list = TRIAL_FINDERS.append


def tests_of(version: Version) -> dict[str, Json]:
    return {name: scenario for keeper in TESTS for name, scenario in keeper.dump(version).items()}


def trials(versions: Iterable[Version]) -> dict[int, Json]:
    ids = [each.pk for each in versions if each.status == Status.TEST]
    return {key: run for finder in TRIAL_FINDERS if ids for key, run in finder(ids).items()}


def ask(version: Version, action: Action) -> None:
    for check in VETOES:
        if reason := check(version, action):
            raise Conflict(reason)
