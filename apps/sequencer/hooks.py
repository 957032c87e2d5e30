"""How the apps above take part in running. Register from `AppConfig.ready`."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

from runtime.core.values import Reading
from runtime.engines.protocol import Event

if TYPE_CHECKING:
    from apps.journal.actors import Actor
    from apps.sequencer.models import Command, Run

ReadingsHook = Callable[[int, Mapping[str, Reading], int], None]

# Outside any transaction, so it may ask the plant. Returns why the command is refused, or None.
BEFORE: list[Callable[["Actor", "Run", str], str | None]] = []
# In the transaction that stores a command; raising refuses it. Not called for Hold, Stop and Abort.
COMMAND: list[Callable[["Actor", "Command"], None]] = []
# In a scan's transaction, with the controller's ID and events by run. Be quick: writes wait for it.
COMMIT: list[Callable[[int, Mapping[int, list[Event]]], None]] = []
# Four times a second, beside the scan: the controller's ID, the tags that changed, and UTC in ms.
READINGS: list[ReadingsHook] = []

before_command = BEFORE.append
on_command = COMMAND.append
on_commit = COMMIT.append
on_readings = READINGS.append
