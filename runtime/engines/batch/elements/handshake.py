"""A phase that a PLC carries out by command and state. `docs/handshakes.md` has the rules."""

from typing import TYPE_CHECKING, Any

from runtime.core.values import MISSING, Json, Reading, Value
from runtime.engines.batch.elements import resources
from runtime.engines.batch.elements.carrier import CALLS_FOR, SETTLES, Follower
from runtime.engines.batch.elements.requests import Requests
from runtime.engines.batch.states import ENDING, UNDER_WAY, State
from runtime.engines.protocol import Command, Read, Restart, Wait
from runtime.equipment.handshakes import Signal, StateCode

if TYPE_CHECKING:
    from runtime.engines.batch.elements.phase import PhaseRun

RANKS = {"Hold": 1, "Stop": 2, "Abort": 3}
GREETING = "None"  # Code 0. It only moves the echo off 0, which a PLC that lost its memory also shows.
WRAP = 32_000  # Counters fit an INT.
REPORTS_MS = 200  # A final state may arrive a sample ahead of the reports.
LISTENING = ("preparing", "initial", "interlock", "writing", "running", "resetting", "escape")
GONE = "The PLC is Idle, and it is not known how much of the phase it carried out."


class HandshakeCarrier(Follower):
    supervised = True

    def __init__(self, step: "PhaseRun") -> None:
        super().__init__(step)
        assert step.phase.handshake
        self._signals = step.phase.handshake.signals
        self._rules = step.phase.handshake.rules
        self.requests = Requests(step)
        self.start_is = "unsent"  # Then sent, taken, and at last over.
        self.unheard = False  # It is proven that the PLC never acted on our Start.
        self.withdrawn = False  # Our Start can no longer be waiting for the PLC.
        self.blind = False  # We have not seen all that the PLC did since our Start.
        self.gone = False
        self.takeover = False
        self.pending: dict[str, Any] | None = None
        self.sequence = 0
        self.echo_before = 0
        self.actual = ""
        self.actual_ms = 0
        self.beat = 0
        self.beat_ms = 0
        self.heard: Value | None = None
        self.heard_ms = 0

    # Reading

    def _read(self, signal: Signal, read: Read | None = None) -> Reading:
        tag = self._signals.get(signal)
        return (read or self.step.batch.io.read)(tag) if tag else MISSING

    def _number(self, signal: Signal) -> int:
        value = self._read(signal).value
        return 0 if value is None or isinstance(value, str) else int(value)

    def _code(self, read: Read | None = None) -> StateCode | None:
        reading = self._read("state", read)
        return self._rules.state_coded.get(reading.value) if reading.good else None  # type: ignore[arg-type]

    @property
    def _numbered(self) -> bool:
        return self._rules.delivery == "sequence"

    @property
    def engaged(self) -> bool:
        return self.start_is in ("sent", "taken")

    def silence(self) -> str | None:
        if self.step.stage in LISTENING:
            for signal in self._rules.required_signals:
                if signal != "command" and not (reading := self._read(signal)).good:
                    return f"{self._signals[signal]} is {reading.quality}."
        return None

    def loss(self) -> str | None:
        if self.step.stage not in LISTENING:
            return None
        if self._code() is None:
            shown = f"{self._signals['state']} shows {self._read('state').value}"
            return f"{shown}, which is no state of {self._rules.name}."
        # The time in which we could not see the PLC does not count against it.
        if self.engaged and self.actual and "watchdog_echo" in self._signals:
            patience_ms = round(self._rules.watchdog_s * self._rules.watchdog_misses * 1000)
            if self._read("watchdog_echo").value == self.heard and self.step.batch.due(
                self.heard_ms + patience_ms
            ):
                return "The PLC does not answer the watchdog."
        return None

    def _look(self) -> bool:
        """Take in the PLC's state. False if it cannot be known."""
        batch = self.step.batch
        code = None if self.silence() else self._code()
        actual: str = code.state if code else ""
        if actual == State.RUNNING and self._number("paused") & self._rules.paused_mask:
            actual = State.PAUSED
        if actual != self.actual:
            if not self.actual:
                self.heard_ms = batch.now_ms
            self.actual, self.actual_ms = actual, batch.now_ms
            batch.moved()
        if code is None:
            self.blind, self.pending = self.engaged, None
            self.unheard &= self.withdrawn
        elif self.start_is == "sent" and actual != State.IDLE:
            self.start_is = "taken"
            batch.moved()
        return code is not None

    # Commands

    def _send(self, command: str) -> None:
        step, io, signals = self.step, self.step.batch.io, self._signals
        code = self._rules.commands.get(command, 0)  # type: ignore[call-overload]
        if self._rules.delivery == "trigger" and (self.pending or self._read("trigger").value):
            io.write(signals["trigger"], False)
        io.write(signals["command"], code)
        if self._numbered:
            shown = (self._number("sequence"), self._number("echo"))
            self.sequence = (self.sequence or shown[0]) % WRAP + 1
            while self.sequence in shown:
                self.sequence = self.sequence % WRAP + 1
            io.write(signals["sequence"], self.sequence)
        elif self._rules.delivery == "trigger":
            io.write(signals["trigger"], True)
        self.pending = {"command": command, "sent_ms": io.now_ms, "code": self._number("state")}
        if command != GREETING:
            step.emit(
                "plc.commanded", command=command, code=code, sequence=self.sequence or None, unit=step.unit
            )
        self.note_sent(command)

    def _tidy(self) -> None:
        """Leave no command standing that the PLC could take a second time."""
        io = self.step.batch.io
        if self._rules.delivery == "trigger":
            io.write(self._signals["trigger"], False)
        elif not self._numbered:
            io.write(self._signals["command"], 0)
        self.pending = None
        self.step.batch.moved()

    def _hear(self, pending: Json) -> None:
        step, command = self.step, pending["command"]
        echoed = not self._numbered or self._number("echo") == self.sequence
        withdrawing = self.start_is == "sent" and command in (*RANKS, GREETING)
        if command in CALLS_FOR:
            followed = self.actual not in CALLS_FOR[command] and (self._numbered or not withdrawing)
        else:
            followed = command == GREETING or self._number("state") != pending["code"]
        refused = step.batch.io.failed_writes
        if reason := next((refused[tag] for tag in sorted(self._signals.values()) if tag in refused), None):
            pending["refusal"] = f" A write failed: {reason}"
        late = step.batch.due(pending["sent_ms"] + round(self._rules.timeout_s * 1000))
        if echoed and step.batch.now_ms > pending["sent_ms"] and (followed or (late and withdrawing)):
            self.withdrawn |= withdrawing
            self._tidy()
            step.clear_errors("answer")
        elif late:
            self._tidy()
            what = "its sequence number" if command == GREETING else command
            verb = "did not follow" if self._numbered and echoed else "did not answer"
            message = f"The PLC {verb} {what} within {self._rules.timeout_s:g} s{self._failure()}."
            message += pending.get("refusal", "")
            step.fail("answer", message, "Check that the PLC program runs and accepts commands.")

    def _failure(self) -> str:
        code = self._number("failure")
        return f" (failure {code})" if code else ""

    def serve(self) -> None:
        if self.step.stage not in LISTENING or not self._look():
            return
        if self.pending:
            self._hear(self.pending)
        if not self.engaged:
            return
        self._keep_watch()
        if self.actual == State.IDLE or (self.actual == "Resetting" and not self.abandoned):
            self._mind_idle()
            return
        if self.pending is None:
            self.follow(self.actual, "The PLC", self._failure())
        aim = self.aim() or ""
        if self.pending and RANKS.get(aim, 0) > RANKS.get(self.pending["command"], 0):
            if self.actual in CALLS_FOR[aim] or self.pending["command"] == "Restart":
                self._send(aim)
        elif self.pending is None and (command := self.wanted(self.actual)) in self._rules.commands:
            self._send(str(command))
        self.requests.serve()

    def _mind_idle(self) -> None:
        """The PLC shows Idle although we have sent Start."""
        step = self.step
        if self.start_is == "sent" and not self.withdrawn:
            if (
                self.blind
                and self._numbered
                and self._number("echo") == self._number("sequence") == self.echo_before
            ):
                # The Start may still be on its way. Writes keep their order, so only the echo of a
                # later number proves that it is not.
                if self.pending is None:
                    self.unheard = True
                    self._send(GREETING)
            elif (aim := self.aim() or "") in RANKS and RANKS[aim] > RANKS.get(
                (self.pending or {}).get("command", ""), 0
            ):
                self.unheard = not self.blind or (self.unheard and self.pending is not None)
                self._send(aim)
        if self.pending or self.abandoned or step.state in ENDING:
            return
        if self.start_is == "taken" or (self.blind and not self.unheard):
            if not self.gone:
                self.gone = True
                step.fail("gone", GONE, "Check the plant. Then rerun or escape the phase, or stop the batch.")
        elif step.state in (State.RUNNING, State.PAUSING, State.PAUSED):
            step.fail("unheard", "Start did not reach the PLC.", "Restart, and the phase is started.")

    def _keep_watch(self) -> None:
        batch = self.step.batch
        if "watchdog" not in self._signals:
            return
        if batch.due(self.beat_ms):
            self.beat = (self.beat or self._number("watchdog")) % WRAP + 1
            self.beat_ms = batch.now_ms + round(self._rules.watchdog_s * 1000)
            batch.io.write(self._signals["watchdog"], self.beat)
            batch.due(self.beat_ms)
        if (heard := self._read("watchdog_echo")).good and heard.value != self.heard:
            self.heard, self.heard_ms = heard.value, batch.now_ms

    def _bring_to_idle(self) -> bool:
        code = self._code()
        if self.pending is None and code and code.reset_by:
            self._send(code.reset_by)
        return self.pending is None and self.actual == State.IDLE

    # The phase's stages

    def prepare(self, force: bool) -> bool:
        self.takeover |= force
        if not self._look() or ("owner" in self._signals and not (self._number("owner") or self.takeover)):
            return False
        if self.takeover and self.pending is None and self.actual in UNDER_WAY:
            self._send("Stop")
        if not self._bring_to_idle():
            return False
        resources.release(self.step)  # What the PLC had requested before a rerun.
        if self._numbered and not 0 != self._number("echo") == self._number("sequence"):
            self._send(GREETING)
            return False
        return True

    def start(self) -> None:
        if self.actual != State.IDLE:
            message = f"The PLC became {self.actual or 'silent'} before the phase was started."
            self.step.fail("taken", message, "Find out who else commands it, then restart.")
            return
        self.echo_before, self.heard_ms = self._number("echo"), self.step.batch.now_ms
        self.start_is = "sent"
        self._send("Start")

    def _rested(self, states: frozenset[str]) -> bool:
        if self.pending or self.actual not in states:
            return False
        final = self.actual in (State.COMPLETE, State.STOPPED, State.ABORTED)
        return not final or self.step.batch.due(self.actual_ms + REPORTS_MS)

    def complete(self) -> bool:
        return self.start_is == "taken" and self._rested(frozenset({State.COMPLETE}))

    def abandon(self) -> bool:
        self.abandoned = True
        return not self.engaged or (self._rested(SETTLES[State.STOPPING]) and not self._start_in_doubt())

    def _start_in_doubt(self) -> bool:
        return self.start_is == "sent" and not self.withdrawn

    @property
    def reporting(self) -> bool:
        return self.start_is == "taken" and not self.gone

    def release(self) -> bool:
        if self.start_is == "unsent":
            return True
        self.start_is = "over"
        resources.release(self.step)
        return self._look() and (self._bring_to_idle() or (self.pending is None and self.actual in UNDER_WAY))

    def close(self) -> None:
        """A phase that ends with its batch cannot wait for Idle. The next use finishes what is left."""
        code = self._code() if self.engaged and self.actual else None
        if code and code.reset_by:
            self._send(code.reset_by)
        elif self.pending and self.pending["command"] not in RANKS:
            self._tidy()

    def settled(self) -> bool:
        state = self.step.state
        if not self.engaged:
            return True
        if self.step.watch.blocked and state not in ENDING:
            return True
        if state == State.RESTARTING and self.start_is == "sent":
            return self.unheard and self.withdrawn and self.actual == State.IDLE
        if state == State.PAUSING and "Pause" not in self._rules.commands:
            return True
        return self._rested(SETTLES[state]) and not self._start_in_doubt()

    def restarted(self) -> None:
        if self.start_is == "sent" and self.unheard:
            self.start_is = "unsent"
            self.unheard = self.withdrawn = self.blind = False

    def obstacle(self) -> str | None:
        return GONE if self.gone else None

    def come_back(self, restart: Restart) -> None:
        self.blind, self.pending, self.actual, self.restart_sent = self.engaged, None, "", False
        self.unheard &= self.withdrawn

    def difference(self) -> str | None:
        if not self.engaged:
            return None
        if not self._numbered:
            return (
                f"{self._rules.name} echoes no sequence number, so it cannot prove that nothing was missed."
            )
        if (echo := self._number("echo")) != self.sequence:
            return f"The last command had number {self.sequence}, but the PLC echoes {echo}."
        code, state = self._code(), self.step.state
        if code and code.state in {state, State.COMPLETE, *SETTLES.get(state, ())} - {State.IDLE}:
            return None
        return f"The phase was {state}, but the PLC is {code.name if code else 'in an unknown state'}."

    # For people

    def question(self) -> Json | None:
        return self.requests.question() if self.engaged else None

    def answer(self, command: Command) -> str | None:
        return self.requests.answer(command)

    def waits(self, read: Read) -> list[Wait]:
        step, code = self.step, self._code(read)
        if question := self.question():
            return step.wait(question["text"], operator=True, authored=True)
        if self.engaged and not self.pending and (requested := self.requests.waits()):
            return requested
        shown = code.name if code else "unknown"
        if self.pending:
            command = self.pending["command"].replace(GREETING, "a sequence number")
            reason = f"Waiting for the PLC to answer {command}"
        elif step.state in SETTLES:
            reason = f"{step.state}: waiting for the PLC, which is {shown}"
        elif step.stage == "preparing" and "owner" in self._signals and not self._read("owner", read).value:
            reason = "Waiting for the PLC to hand the phase over"
        else:
            aim = "Complete" if step.stage == "running" else "Idle"
            reason = f"Waiting for the PLC to be {aim}; it is {shown}"
        criteria = [
            step.batch.criterion(
                f"State: {shown}", "State", self._signals["state"], self._read("state", read)
            )
        ]
        for tag in step.phase.tags if step.stage == "running" else ():
            if tag.tag and tag.actual_of in step.values:
                text = f"{tag.name} reaches {step.values[tag.actual_of]}"
                criteria.append(step.batch.criterion(text, tag.name, tag.tag, read(tag.tag)))
        return step.wait(reason, tuple(criteria))

    def view(self, read: Read) -> Json:
        code = self._code(read) if self.step.stage in LISTENING else None
        return {"plc_state": code.name if code else None, "message": self.requests.message}
