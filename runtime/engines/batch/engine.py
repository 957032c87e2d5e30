"""The engine that runs one batch."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict

from runtime.core.values import Json, Value
from runtime.engines.batch.batch import Batch, Token, copied
from runtime.engines.batch.elements.logic import LogicCarrier
from runtime.engines.batch.elements.phase import PhaseRun
from runtime.engines.batch.flow import RUNS, Flow
from runtime.engines.batch.operating import Operator
from runtime.engines.batch.published import Publisher, active_errors, batch_word, matrix_step
from runtime.engines.batch.states import (
    AFTER_RESTART,
    ARRIVED,
    BATCH_COMMANDS,
    BY_ITSELF,
    FINAL,
    ON_COMMAND,
    State,
)
from runtime.engines.kinds import RunSpec
from runtime.engines.protocol import Command, Engine, Read, Restart, Wait
from runtime.engines.scan import NEVER, Scan

SAVED = (
    "state",
    "origin",
    "ending",
    "mode",
    "job_id",
    "changes",
    "chosen",
    "reports",
    "serial",
    "holdings",
    "orders",
)


class BatchEngine(Engine):
    def __init__(self, spec: RunSpec) -> None:
        self._assemble(spec)

    def _assemble(self, spec: RunSpec) -> None:
        self.batch = Batch(spec)
        self._flow = Flow(self.batch)
        self._operator = Operator(self.batch, self._flow)
        self._publisher = Publisher(self.batch)
        self._restart: Json | None = None  # Still to be announced.
        self._scan: Scan | None = None

    @property
    def state(self) -> str:
        return str(self.batch.state)

    @property
    def active(self) -> list[str]:
        return [step.node.name for step in self.batch.steps()]

    @property
    def flags(self) -> list[str]:
        elements = self.batch.active.values()
        raised = {
            "Manual": self.batch.mode == "manual",
            "SemiAutomatic": self.batch.mode == "semi-automatic",
            "Forced": any(each.forced for each in elements),
            "Error": any(each.errors for each in elements),
            "CommunicationLost": any("communication" in each.errors for each in elements),
        }
        return [flag for flag, up in raised.items() if up]

    @property
    def finished(self) -> bool:
        return self.batch.state in FINAL

    @property
    def at_rest(self) -> bool:
        return self.finished or self.batch.state == State.IDLE

    def discard(self) -> None:
        for part in (*self.batch.nodes.values(), self.batch, self._operator, self._flow, self):
            vars(part).clear()

    # Scanning

    def _open(self, scan: Scan) -> None:
        """What comes first in a cycle, before its commands."""
        if scan is self._scan:
            return
        batch = self.batch
        self._scan = batch.io = scan
        batch.wake_ms = NEVER
        if batch.orders:
            self._operator.follow_reactions()
        if restart := self._restart:
            self._restart = None
            scan.emit("batch.restored", exception=restart["cause"] == "crash", **restart)
            batch.moved()
            for step in batch.steps():
                if isinstance(step, PhaseRun):
                    step.raise_event("service_restart")

    def command(self, command: Command, scan: Scan) -> None:
        self._open(scan)
        if command.name == "Logic":
            self._pass_on(command, scan)
        elif refusal := self._operator.carry_out(command):
            scan.refuse(command, refusal)
        else:
            scan.accept(command)

    def _pass_on(self, command: Command, scan: Scan) -> None:
        step = self.batch.latest(str(command.args.get("element")))
        carrier = step.carrier if isinstance(step, PhaseRun) else None
        if isinstance(carrier, LogicCarrier) and command.args.get("name") in carrier.allowed():
            carrier.command(command)
            self.batch.moved()
        else:
            scan.refuse(command, "No document that carries out this element takes that command now.")

    def scan(self, scan: Scan) -> None:
        self._open(scan)
        batch = self.batch
        if batch.state != State.IDLE and batch.state not in FINAL:
            steps = batch.steps()
            for step in steps:
                step.serve()
            self._settle()
            if not any(step.unverified for step in steps):
                self._flow.advance()
            self._publisher.serve()
        scan.sleep(0 if batch.orders else batch.wake_ms)

    def _settle(self) -> None:
        batch = self.batch
        if batch.state in BY_ITSELF and not any(step.delays(ARRIVED[batch.state]) for step in batch.steps()):
            batch.enter(BY_ITSELF[batch.state])
            if batch.state in FINAL:
                self._flow.end(complete=False)

    def shutdown(self, scan: Scan) -> None:
        self._open(scan)
        for step in self.batch.steps():
            step.shut_down()

    # Saving

    def snapshot(self) -> Json:
        batch = self.batch
        return {"past": dict(batch.past)} | copied(
            {
                **{name: getattr(batch, name) for name in SAVED},
                "active": [element.save() for element in batch.active.values()],
                "tokens": [asdict(token) for token in batch.tokens],
                "error_counts": dict(batch.error_counts),
                "posted": batch.posted,
                "published": self._publisher.save(),
                "restart": self._restart,
            }
        )

    def restore(self, snapshot: Json, restart: Restart | None = None) -> None:
        batch, data = self.batch, copied(snapshot)
        for name in (*SAVED, "past"):
            setattr(batch, name, data[name])
        batch.tokens = [Token(**token) for token in data["tokens"]]
        batch.error_counts = Counter(data["error_counts"])
        batch.posted = data.get("posted", [])
        batch.active = {}
        for saved in data["active"]:
            node = batch.nodes[saved["path"]]
            batch.active[saved["serial"]] = element = RUNS[node.type](batch, node)
            element.load(saved)
        self._publisher.load(data["published"])
        self._restart = data["restart"]
        if restart and not self.at_rest:
            self._come_back(restart)

    def _come_back(self, restart: Restart) -> None:
        batch = self.batch
        policy = batch.rules.after_shutdown if restart.cause == "shutdown" else batch.rules.after_crash
        moves = AFTER_RESTART[policy]
        self._restart = {"cause": restart.cause, "policy": policy}
        if batch.state in moves:
            batch.origin, batch.state = batch.state, moves[batch.state]
        for step in batch.steps():
            step.come_back(moves.get(step.state, step.state), restart)
            if isinstance(step, PhaseRun):
                step.reconciling = policy == "reconcile"

    def update(self, spec: RunSpec, scan: Scan) -> str | None:
        """A batch that has not started can take a new name and options. It keeps what was set by command."""
        before = self.batch
        if before.state != State.IDLE:
            return "A batch cannot be changed once it has started."
        if spec.document != before.spec.document:
            return "A batch keeps the recipe that it was created from."
        self._assemble(spec)
        self.batch.changes, self.batch.chosen, self.batch.mode = before.changes, before.chosen, before.mode
        return None

    # For people

    def explain(self, read: Read) -> list[Wait]:
        batch = self.batch
        waits = [wait for element in batch.active.values() for wait in element.waits(read)]
        for path in self._flow.positions():
            node = batch.nodes[path]
            waits.append(
                Wait(element=node.drawn_path, step=node.name, reason="Waiting for a step", operator=True)
            )
        return waits

    def allowed(self) -> list[str]:
        batch = self.batch
        if self.finished:
            return []
        names = [name for name in BATCH_COMMANDS if (batch.state, name) in ON_COMMAND]
        names += ["Mode", "SetValue"]
        if self._open_needs():
            names.append("ChooseUnit")
        if batch.state == State.RUNNING and self._flow.positions():
            names += ["Step", "Jump"]
        names += sorted({name for element in batch.active.values() for name in element.commands()})
        if any(
            isinstance(step, PhaseRun) and isinstance(step.carrier, LogicCarrier) for step in batch.steps()
        ):
            names.append("Logic")
        return names

    def _open_needs(self) -> list[str]:
        batch = self.batch
        return [
            name
            for name in batch.layout.equipment.needs
            if name not in batch.chosen or batch.state == State.IDLE
        ]

    def view(self, read: Read) -> Json:
        batch = self.batch
        positions = self._flow.positions()
        shown = {f"element:{element.path}": element.view(read) for element in batch.active.values()}
        shown["batch"] = {
            "mode": batch.mode,
            "origin": batch.origin,
            "errors": self._error_summary(),
            "units": {name: batch.chosen.get(name) for name in batch.layout.equipment.needs},
            "choices": {} if self.finished else {name: batch.choices(name) for name in self._open_needs()},
            "held_units": batch.held_units(),
            "parameters": batch.parameters(),
            "reports": batch.reports,
            "changes": batch.changes,
            "size": batch.size,
            "job_id": batch.job_id,
            "positions": [
                {"element": path, "targets": [node.path for node in self._flow.targets(token)]}
                for path, token in positions.items()
            ],
            "matrix_step": matrix_step(batch),
            "state_word": batch_word(batch),
        }
        return {f"element:{path}": facts for path, facts in batch.past.items()} | copied(shown)

    def _error_summary(self) -> Json:
        batch = self.batch
        restored = sum(
            isinstance(step, PhaseRun) and step.watch.communication == "restored" for step in batch.steps()
        )
        errors = active_errors(batch)
        count = errors["sequence"] + errors["communication"] - restored
        if count or errors["plc"]:
            return {"summary": "active", "count": count}
        return {
            "summary": "unacknowledged" if restored else "past" if batch.error_counts else "none",
            "count": 0,
        }

    def variables(self) -> Mapping[str, Value]:
        return self.batch.parameters()

    def set_variable(self, name: str, value: Value) -> None:
        slot = next((slot for slot in self.batch.layout.parameters() if slot.name == name), None)
        if slot is None:
            raise ValueError(f"{name} cannot be set")
        self.batch.changes.setdefault("", {})[name] = slot.accept(value)
