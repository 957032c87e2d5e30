"""Who moves a chart: the operating mode, the commands of its panel, and a recipe's phase."""

from runtime.core.values import Json
from runtime.engines.chart import commands, evolution
from runtime.engines.chart.commands import Refused
from runtime.engines.chart.panel import EDGES, Inputs, Panel, row_of
from runtime.engines.chart.sequence import MOVING, Sequence
from runtime.engines.kinds import RunSpec
from runtime.engines.protocol import Command, PhaseState
from runtime.engines.scan import Scan

UNDER_WAY = frozenset(PhaseState) - {PhaseState.COMPLETE, PhaseState.STOPPED, PhaseState.ABORTED}
# A phase's command: the states that take it, the state that it leads to, and the chart's mode.
DRIVES: dict[str, tuple[frozenset[PhaseState], PhaseState, str]] = {
    "Start": (frozenset({PhaseState.IDLE}), PhaseState.RUNNING, "AUTO"),
    "Pause": (frozenset({PhaseState.RUNNING}), PhaseState.PAUSED, ""),
    "Resume": (frozenset({PhaseState.PAUSED}), PhaseState.RUNNING, ""),
    "Hold": (
        frozenset({PhaseState.RUNNING, PhaseState.PAUSED, PhaseState.RESTARTING}),
        PhaseState.HOLDING,
        "IDLE",
    ),
    "Restart": (frozenset({PhaseState.HOLDING, PhaseState.HELD}), PhaseState.RESTARTING, "AUTO"),
    "Stop": (UNDER_WAY - {PhaseState.ABORTING}, PhaseState.STOPPING, "OFF"),
    "Abort": (UNDER_WAY | {PhaseState.STOPPED}, PhaseState.ABORTING, "OFF"),
}
SETTLED = {
    PhaseState.HOLDING: PhaseState.HELD,
    PhaseState.RESTARTING: PhaseState.RUNNING,
    PhaseState.STOPPING: PhaseState.STOPPED,
    PhaseState.ABORTING: PhaseState.ABORTED,
}


class Operator:
    def __init__(self, main: Sequence, panel: Panel, spec: RunSpec) -> None:
        self.main, self.panel, self.as_phase = main, panel, spec.as_phase
        self.subs = {call.sub.chart.name: call.sub for call in main.calls.values()}
        self.sub_inputs = {name: Inputs() for name in self.subs}
        self.unit = None if spec.as_phase else spec.unit
        self.phase = PhaseState.IDLE
        self.in_charge = self.unit is None  # Of the unit, and so of its outputs.
        self.wanted_since: int | None = None
        self.halted = spec.as_phase  # Only Adopt goes on, even where none is needed otherwise.
        self.begun = False  # The IEC profile has no S0 to tell this by.
        self.obstacle = ""  # Why the last adoption failed.
        self.unsettled = True
        # Of this scan.
        self.asked: list[tuple[Command, str, Sequence]] = []
        self.done: set[str] = set()
        self.started: list[int] = []
        self.urgent = False

    @property
    def drives(self) -> bool:
        mode = self.main.mode
        return mode == "AUTO" or (mode == "STEP" and self.panel.inputs.levels["Outputs"])

    def _set_mode(self, mode: str) -> None:
        for each in (self.main, *self.subs.values()):
            evolution.change_mode(each, mode)
            if mode == "OFF" and each.iec:
                each.actions.clear()
        self.begun &= mode != "OFF"
        if mode != "MANUAL":
            for inputs in (self.panel.inputs, *self.sub_inputs.values()):
                inputs.levels["Sync"] = False

    def halt(self) -> None:
        """Keep the steps, but neither move nor drive until someone adopts the mode again."""
        self.halted = self.unsettled = self.urgent = True
        if self.main.mode in MOVING:
            self._set_mode("IDLE")
        if self.phase in DRIVES["Hold"][0]:
            self.phase = PhaseState.HOLDING

    # The mode

    def settle(self, scan: Scan) -> bool:
        """Returns whether anything changed."""
        main, panel, before = self.main, self.panel, self.main.mode
        if panel.source == "wired":
            panel.read_wiring(main.machine)
        row, edges = row_of(panel.inputs.levels), panel.inputs.edges
        if row not in MOVING:
            mode, self.obstacle = row, ""
            self.halted &= self.as_phase or row != "OFF"
        elif row == before:
            mode = row
            self.done.add("Adopt")
        else:
            mode = row if self._adopts(row, "Adopt" in edges, scan) else "IDLE"
        if mode != before:
            self._set_mode(mode)
        if mode == "OFF":
            self._forget_faults(keep="write/")
        for each in (main, *self.subs.values()):
            each.phase_state = str(self.phase) if self.as_phase else ""
        self.unsettled = True
        return mode != before or bool(edges)

    def _forget_faults(self, keep: str = "\0") -> None:
        for each in (self.main, *self.subs.values()):
            each.faults = {key: cause for key, cause in each.faults.items() if key.startswith(keep)}

    def _adopts(self, row: str, asked: bool, scan: Scan) -> bool:
        main, levels = self.main, self.panel.inputs.levels
        at_once = (main.options.adopt_at_once or main.iec) and not self.halted
        if not asked and not (at_once and not (main.at_end and levels["StopAtEnd"])):
            return False
        self.obstacle = self._obstacle(row, scan)
        if self.obstacle:
            return False
        self.halted = main.at_end = False
        self.done.add("Adopt")
        self._forget_faults()
        return True

    def _obstacle(self, row: str, scan: Scan) -> str:
        if row == "STEP" and self.panel.inputs.levels["SelectMode"]:
            return "STEP cannot be adopted while SelectMode is on."
        for each in (self.main, *self.subs.values()):
            if not each.iec and not each.code.structure.possible(each.visits):
                names = ", ".join(each.chart.steps[step].name for step in sorted(each.visits))
                return f"{each.chart.name} can never have just these steps active: {names}."
        if not self._take_unit(scan):
            holders = ", ".join(each["name"] for each in scan.holders(self.unit or "")) or "another run"
            return f"Unit {self.unit} is taken by {holders}."
        return ""

    def _take_unit(self, scan: Scan) -> bool:
        if not self.in_charge and self.unit:
            self.wanted_since = self.wanted_since or scan.now_ms
            if scan.acquire("run", [self.unit], self.wanted_since):
                self.in_charge, self.wanted_since = True, None
        return self.in_charge

    def may_write(self, scan: Scan) -> bool:
        return self.in_charge or not scan.holders(self.unit or "")

    def reached_end(self) -> None:
        main = self.main
        if self.as_phase:
            self.phase, self.halted, main.at_end = PhaseState.COMPLETE, True, True
            self._end_actions()
            self._set_mode("IDLE")
        elif self.panel.inputs.levels["StopAtEnd"] and not main.iec:
            main.at_end = True
            self._set_mode("IDLE")

    def _end_actions(self) -> None:
        """A phase's engine is gone afterwards, so nothing could reset what it has stored."""
        for each in (self.main, *self.subs.values()):
            each.actions.clear()
            each.phase_state = str(self.phase)

    def conclude(self, scan: Scan, at_rest: bool) -> bool:
        """Answer, follow the phase, and keep or free the unit. True if there is more to do."""
        for command, edge, sequence in self.asked:
            if edge in self.done:
                scan.accept(command)
            else:
                reason = self.obstacle if edge == "Adopt" else ""
                scan.refuse(command, reason or commands.why_nothing_happened(sequence, edge))
        if self.urgent:
            scan.protect()
        busy = self.urgent or bool(self.asked)
        self.asked, self.started, self.urgent = [], [], False
        self.done.clear()
        for inputs in (self.panel.inputs, *self.sub_inputs.values()):
            busy |= bool(inputs.edges)
            inputs.edges.clear()
        self.unsettled = self.panel.source == "wired"
        if self.phase in SETTLED:
            self.phase, self.unsettled, busy = SETTLED[self.phase], True, True
            scan.touch()
        sequences = (self.main, *self.subs.values())
        if self.phase is PhaseState.RUNNING and any(
            e.timeouts and not e.options.auto_acknowledge for e in sequences
        ):
            self.halt()
            busy = True
        if self.unit and at_rest and self.in_charge:
            scan.release("run")
            self.in_charge = False
        elif not at_rest:
            self._take_unit(scan)
        return busy

    # Commands

    def drive(self, command: str) -> None:
        if command not in DRIVES or self.phase not in DRIVES[command][0]:
            return
        _, self.phase, mode = DRIVES[command]
        self.unsettled = True
        if mode == "IDLE":
            self.halt()
        elif mode:
            self.panel.ask_for(mode)
        if mode == "OFF":
            self.urgent = True
            self._end_actions()
        if command == "Restart":
            for each in (self.main, *self.subs.values()):
                for step in sorted(each.timeouts):
                    each.clear_timeout(step)

    def allowed(self) -> list[str]:
        main = self.main
        if self.as_phase:
            return ["Ack", "ForceAck"] if main.outputs()["Timeout"] else []
        names = [] if self.at_off() else ["Stop"]
        if self.panel.source == "wired":
            return [*names, "Source"]
        names += ["Mode", "Hold"] if main.mode in MOVING else ["Mode"]
        names += ["Adopt"] if main.mode == "IDLE" and row_of(self.panel.inputs.levels) in MOVING else []
        names += ["Ack", "ForceAck"] if main.outputs()["Timeout"] else []
        if main.iec:
            return names
        names += ["SetInputs", "NoCondition", "ShowNext"] + ["Source"] * bool(self.panel.wiring)
        methods = {each.options.synchronisation for each in (main, *self.subs.values())}
        for name, mode in commands.NEEDED_MODE.items():
            if mode == main.mode and (not name.startswith("Sync") or methods & {"signals", "static"}):
                names.append(name)
        return names + ["Synchronise"] * (main.mode == "MANUAL" and "transitions" in methods)

    def at_off(self) -> bool:
        return self.main.mode == "OFF" and not self.main.actions.live

    def take(self, command: Command, scan: Scan) -> None:
        """Raises Refused. An edge is answered after the scan, when its effect is known."""
        name, args, panel = command.name, command.args, self.panel
        if name not in commands.RULES:
            raise Refused(f"A chart has no command {name}.")
        if self.as_phase and name not in ("Ack", "ForceAck"):
            raise Refused("The chart carries out a phase: command the phase.")
        if self.main.iec and name not in ("Mode", "Adopt", "Hold", "Stop", "Ack", "ForceAck"):
            raise Refused("A chart in the IEC profile is always automatic.")
        if panel.source == "wired" and name not in ("Source", "Stop"):
            raise Refused("The chart obeys its wired inputs. Switch it to the panel first.")
        sequence, inputs = self._addressee(name, args)
        self.unsettled = True
        if name in EDGES:
            if name in inputs.edges:
                raise Refused(f"{name} was given twice in one scan.")
            if name in commands.SELECTIONS and args.keys() & {"step", "StepNo"}:
                inputs.step_number = commands.step_number(sequence, args)
            inputs.edges.add(name)
            self.asked.append((command, name, sequence))
            return
        if name == "Mode":
            self._ask_for(args.get("mode"))
            if args["mode"] in MOVING:
                self.asked.append((command, "Adopt", sequence))
                return
        elif name == "SetTimer":
            if sequence.mode != "MANUAL":
                raise Refused(commands.why_nothing_happened(sequence, name))
            change = commands.set_timer(sequence, args)
            scan.emit("value.timer_set", "", change["step"], exception=True, actor=command.actor, **change)
        elif name in commands.SWITCHES:
            if name == "Synchronise" and (sequence.mode, sequence.options.synchronisation) != (
                "MANUAL",
                "transitions",
            ):
                raise Refused("This needs MANUAL, and a chart that is synchronised by transitions.")
            inputs.levels[commands.SWITCHES[name]] = commands.switch(args, "on")
        else:
            self._set(name, args)
        scan.accept(command)

    def _addressee(self, name: str, args: Json) -> tuple[Sequence, Inputs]:
        wanted = args.get("chart")
        if wanted in (None, "", self.main.chart.name):
            return self.main, self.panel.inputs
        if not isinstance(wanted, str) or wanted not in self.subs:
            raise Refused(f"{self.main.chart.name} has no sub-chart {wanted}.")
        if name not in commands.FOR_SUB_CHARTS:
            raise Refused(f"A sub-chart takes {name} from its main chart.")
        return self.subs[wanted], self.sub_inputs[wanted]

    def _ask_for(self, mode: object) -> None:
        modes = commands.MODES[:2] if self.main.iec else commands.MODES
        if not isinstance(mode, str) or mode not in modes:
            raise Refused(f"Give mode as one of {', '.join(modes)}.")
        self.panel.ask_for(mode)
        self.urgent |= mode == "OFF"

    def _set(self, name: str, args: Json) -> None:
        if name == "Hold":
            self.panel.inputs.edges.discard("Adopt")
            self.halt()
        elif name == "Stop":  # Whatever the source: a person can always stop a chart.
            self.panel.switch("panel", self.main.machine)
            self._ask_for("OFF")
            self._end_actions()
        elif name == "Source":
            if args.get("obey") not in ("panel", "wired") or not self.panel.wiring:
                raise Refused("Give obey as panel or wired." if self.panel.wiring else "No input is wired.")
            if reason := self.panel.switch(args["obey"], self.main.machine):
                raise Refused(reason)
        else:
            given = {key: value for key, value in args.items() if key not in ("reason", "sender", "chart")}
            if unknown := given.keys() - {*commands.PLAIN_LEVELS, "StepNo"}:
                raise Refused(f"{min(unknown)} is none of {', '.join(commands.PLAIN_LEVELS)}, StepNo.")
            values = {
                k: commands.step_number(self.main, given) if k == "StepNo" else commands.switch(given, k)
                for k in given
            }
            for key, value in values.items():
                self.panel.put(key, value)

    # Keeping state

    def restart(self, *, warm: bool) -> None:
        self.panel.inputs.edges.clear()
        if self.as_phase:
            if self.phase in DRIVES["Hold"][0]:
                self.halt()
            return
        if warm:
            return
        self.begun = False
        for call in self.main.calls.values():
            call.started = False
        for each in (self.main, *self.subs.values()):
            each.leave_all()
            each.enabled, each.at_end = set(), False
            each.actions.forget()
            for cell in each.code.module.cells.values():
                if not cell.retain:
                    each.memory[cell.slot] = each.code.module.initial[cell.slot]
        if self.main.mode in MOVING:
            self._set_mode("IDLE")

    def snapshot(self) -> Json:
        kept = ("in_charge", "wanted_since", "halted", "begun", "obstacle", "urgent")
        return {
            **{key: getattr(self, key) for key in kept},
            "mode": self.main.mode,
            "phase": str(self.phase),
            "panel": self.panel.snapshot(),
            "subs": {name: [each.levels["Sync"], each.step_number] for name, each in self.sub_inputs.items()},
        }

    def restore(self, saved: Json) -> None:
        for key in ("in_charge", "wanted_since", "halted", "begun", "obstacle", "urgent"):
            setattr(self, key, saved[key])
        self.phase = PhaseState(saved["phase"])
        self.panel.restore(saved["panel"])
        for each in (self.main, *self.subs.values()):
            each.mode = saved["mode"]
        for name, inputs in self.sub_inputs.items():
            inputs.levels["Sync"], inputs.step_number = saved["subs"].get(name, (False, 0))
