"""How the apps above take part in running. Register from `AppConfig.ready`."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

from runtime.core.values import Reading
from runtime.engines.protocol import Event

if TYPE_CHECKING:
    from apps.journal.actors import Actor
    from apps.sequencer.models import Command, Run

CheckHook = Callable[["Actor", "Run", str], str | None]
CommandHook = Callable[["Actor", "Command"], None]
CommitHook = Callable[[int, Mapping[int, list[Event]]], None]
ReadingsHook = Callable[[int, Mapping[str, Reading], int], None]

BEFORE: list[CheckHook] = []
COMMAND: list[CommandHook] = []
COMMIT: list[CommitHook] = []
READINGS: list[ReadingsHook] = []


def before_command(hook: CheckHook) -> CheckHook:
    """Outside any transaction, so it may ask the plant. Returns why the command is refused, or None."""
    BEFORE.append(hook)
    return hook


def on_command(hook: CommandHook) -> CommandHook:
    """In the transaction that stores a command; raising refuses it. Not called for Hold, Stop and Abort."""
    COMMAND.append(hook)
    return hook


def on_commit(hook: CommitHook) -> CommitHook:
    """In a scan's transaction, with the controller's ID and events by run. Be quick: writes wait for it."""
    COMMIT.append(hook)
    return hook


def on_readings(hook: ReadingsHook) -> ReadingsHook:
    """Four times a second, beside the scan: the controller's ID, the tags that changed, and UTC in ms."""
    READINGS.append(hook)
    return hook
