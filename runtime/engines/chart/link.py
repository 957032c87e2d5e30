"""Between a chart's variables and their tags.

The chart works on its own image, so that it reads its writes back at once however slow the field is.
A variable goes out when it differs from what the tag is known to hold.
"""

from dataclasses import dataclass, field
from typing import Any

from runtime import st
from runtime.core.values import MISSING, Json, Quality, Reading, Value
from runtime.engines.chart.compiled import Compiled
from runtime.engines.kinds import Alias, RunSpec
from runtime.engines.scan import Scan

LINKED = ("VAR_INPUT", "VAR_OUTPUT", "VAR_IN_OUT")
MOST_ECHOES = 64
MOST_MEMBERS = 256  # A larger array or structure stays inside the chart.
RETRY_MS = 2000


def aliases(code: Compiled, subs: tuple[Compiled, ...] = ()) -> list[Alias]:
    """Inputs, outputs and located variables need a tag; globals and markers may have one."""
    declared = {each.name.casefold(): each for each in code.chart.variables}
    by_subs = {cell.path.casefold() for sub in subs for cell in sub.own_cells() if cell.slot in sub.written}
    found = []
    for cell in code.own_cells():
        variable = declared.get(cell.variable.name.casefold())
        if variable is None or cell.constant or cell.hidden:
            continue
        whole = cell.path.casefold() == variable.name.casefold()
        outer = code.module.fields[variable.name.casefold()].type
        passed = variable.section in ("input", "output", "in_out")
        required = whole and bool(passed or variable.tag or cell.address[:2] in ("%I", "%Q"))
        open_to = (passed or variable.section == "external") and not outer.pou and not outer.standard
        if required or cell.address or (open_to and outer.size <= MOST_MEMBERS):
            called = bool(code.chart.sub_charts()) and variable.section in ("output", "in_out")
            found.append(
                Alias(
                    name=cell.path,
                    type=cell.type.tag,
                    tag=variable.tag if whole else None,
                    writes=cell.slot in code.written or cell.path.casefold() in by_subs or called,
                    required=required,
                    initial=cell.type.export(code.module.initial[cell.slot]),
                    description=variable.comment,
                )
            )
    return found


@dataclass(slots=True)
class Channel:
    name: str
    cell: st.Cell
    required: bool
    owned: bool  # An output of ours on a station: if someone else changes it, we write it again.
    remote: bool
    follows: bool  # The next value from the tag replaces the image, even of an owned output.
    known: Any  # What the tag holds or will soon hold, as the image stores it.
    last: tuple[Value | None, Quality] | None = None
    seen: Reading | None = None
    echoes: list[Value] = field(default_factory=list)  # Our writes that have not come back yet.


class Link:
    def __init__(
        self, code: Compiled, machine: st.Machine, spec: RunSpec, subs: tuple[Compiled, ...]
    ) -> None:
        self.machine = machine
        self.channels: list[Channel] = []
        self.outgoing: list[Channel] = []
        self.recovered = False  # A value has become good again since this was last cleared.
        self.changed = False  # Someone else has changed a variable that the chart writes.
        self.failed: dict[str, int] = {}  # When to try each refused write again.
        for alias in aliases(code, subs):
            if alias.name not in spec.bindings and not spec.as_phase:
                continue
            cell, tag = code.module.cell(alias.name), spec.tag(alias.name)
            remote = tag is None or bool(tag.station)
            output = cell.variable.section == "VAR_OUTPUT" or cell.address.startswith("%Q")
            # A new run finds its outputs as the plant has them, unless it says how they begin.
            begins = bool(cell.variable.initial) or (
                code.chart.profile == "iec" and remote and not spec.as_phase
            )
            known = machine.memory[cell.slot]
            owned = alias.writes and output
            self.channels.append(
                Channel(alias.name, cell, alias.required, owned, remote, not (owned and begins), known)
            )
            self.outgoing += self.channels[-1:] if alias.writes else []

    def load(self, scan: Scan, in_charge: bool) -> None:
        read = scan.read
        for channel in self.channels:
            if (reading := read(channel.name)) is not channel.seen:
                channel.seen = reading
                if (reading.value, reading.quality) != channel.last:
                    self._take(channel, reading, in_charge)

    def _take(self, channel: Channel, reading: Reading, in_charge: bool) -> None:
        machine, cell, first = self.machine, channel.cell, channel.last is None
        if reading is MISSING and not channel.required:
            return
        channel.last = reading.value, reading.quality
        kept, doubted = machine.memory[cell.slot], cell.slot in machine.quality
        machine.take(cell.slot, cell.type, reading)
        if cell.slot in machine.quality:
            machine.memory[cell.slot] = kept
            channel.echoes.clear()
            if channel.owned:
                del machine.quality[cell.slot]
                channel.last = None if first else channel.last
            return
        self.recovered |= doubted
        if reading.value in channel.echoes:
            del channel.echoes[: channel.echoes.index(reading.value) + 1]
            machine.memory[cell.slot] = kept
            return
        channel.known = machine.memory[cell.slot]
        if channel.owned and not channel.follows and (first or (channel.remote and in_charge)):
            machine.memory[cell.slot] = kept
        channel.follows = False
        self.changed |= channel.owned

    def pending(self) -> list[Channel]:
        memory = self.machine.memory
        return [each for each in self.outgoing if memory[each.cell.slot] != each.known]

    def store(self, scan: Scan, channels: list[Channel]) -> None:
        for channel in channels:
            channel.known = self.machine.memory[channel.cell.slot]
            if scan.tag_of(channel.name) is not None:
                scan.write(channel.name, value := channel.cell.type.export(channel.known))
                channel.follows = False
                if channel.remote:
                    channel.echoes = [*channel.echoes[1 - MOST_ECHOES :], value]
                else:
                    channel.last, channel.seen = (value, Quality.GOOD), None

    def refused(self, names: dict[str, str], now_ms: int) -> None:
        self.failed |= dict.fromkeys(names, now_ms + RETRY_MS)

    def retry(self, now_ms: int) -> list[str]:
        """Send again what was refused, unless the tag holds it by now. Returns the names that it does."""
        settled = []
        for channel in self.outgoing:
            if self.failed.get(channel.name, now_ms + 1) <= now_ms:
                channel.echoes.clear()
                if channel.last == (
                    channel.cell.type.export(self.machine.memory[channel.cell.slot]),
                    Quality.GOOD,
                ):
                    del self.failed[channel.name]
                    settled.append(channel.name)
                else:
                    channel.known, self.failed[channel.name] = None, now_ms + RETRY_MS
        return settled

    def snapshot(self) -> Json:
        return {
            "channels": {
                c.name: [c.follows, c.known, c.last and list(c.last), list(c.echoes)] for c in self.channels
            },
            "failed": dict(self.failed),
        }

    def restore(self, saved: Json, *, exactly: bool) -> None:
        """After a restart the field is read afresh, and whatever differs from the image is written."""
        self.failed = {
            each.name: saved["failed"][each.name] for each in self.outgoing if each.name in saved["failed"]
        }
        for channel in self.channels:
            if channel.name in saved["channels"]:
                channel.follows, known, last, echoes = saved["channels"][channel.name]
                channel.known = self.machine.memory[channel.cell.slot]
                if exactly:
                    channel.known, channel.echoes = known, list(echoes)
                    channel.last = last and (last[0], Quality(last[1]))
