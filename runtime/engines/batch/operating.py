"""Carrying out what operators and reactions command."""

from collections.abc import Callable

from runtime.core.values import Json, Value
from runtime.engines.batch.batch import Batch, Token
from runtime.engines.batch.elements.phase import PhaseRun
from runtime.engines.batch.elements.step import STEP_COMMANDS, StepRun
from runtime.engines.batch.flow import Flow
from runtime.engines.batch.options import job_text
from runtime.engines.batch.states import BATCH_COMMANDS, FINAL, MODE_EVENTS, ON_COMMAND, State
from runtime.engines.batch.values import refuse_change
from runtime.engines.protocol import PROTECTIVE, Command


class Refused(Exception):
    pass


def _text(args: Json, key: str, default: str | None = None) -> str:
    value = args.get(key, default)
    if not isinstance(value, str):
        raise Refused(f"The command needs {key}, as a text.")
    return value


class Operator:
    def __init__(self, batch: Batch, flow: Flow) -> None:
        self.batch = batch
        self.flow = flow
        self._handlers: dict[str, Callable[[Command], None]] = {
            **dict.fromkeys(BATCH_COMMANDS, self._batch_command),
            **dict.fromkeys(STEP_COMMANDS, self._step_command),
            "Rerun": self._rerun,
            "Escape": self._escape,
            "Mode": self._mode,
            "Step": self._step,
            "Jump": self._jump,
            "Skip": self._skip,
            "Answer": self._answer,
            "ChooseUnit": self._choose_unit,
            "SetValue": self._set_value,
        }

    def carry_out(self, command: Command) -> str | None:
        """Why it is refused, or None."""
        if command.name not in self._handlers:
            return f"A batch has no command {command.name}."
        if self.batch.state in FINAL:
            return f"The batch is {self.batch.state}."
        try:
            self._handlers[command.name](command)
        except Refused as refusal:
            return str(refusal)
        self.batch.moved()
        return None

    def follow_reactions(self) -> None:
        batch = self.batch
        orders, batch.orders = batch.orders, []
        for order in orders:
            if order["sort"] == "mode":
                command = Command("Mode", {"mode": order["command"]})
            else:
                command = Command(order["command"], {"element": order["path"]})
            gone = command.name in STEP_COMMANDS and order["serial"] not in batch.active
            refusal = "The phase is no longer active." if gone else self.carry_out(command)
            name = batch.nodes[order["path"]].name
            batch.io.emit(
                "reaction.commanded",
                order["path"],
                name,
                command=order["command"],
                reaction=order["reaction"],
                exception=command.name.removesuffix("Phase") in PROTECTIVE,
                refusal=refusal,
            )

    # Finding what is addressed

    def _path(self, name: str) -> str:
        """A name serves as well as a path, where only one element has it."""
        nodes = self.batch.nodes
        if name in nodes:
            return name
        named = [node.path for node in nodes.values() if node.name == name and not node.implied]
        named = [path for path in named if self.batch.latest(path)] or named
        if len(named) != 1:
            raise Refused(
                f"Several elements are called {name}." if named else f"The recipe has no element {name}."
            )
        return named[0]

    def _steps(self, args: Json) -> list[StepRun]:
        names = args.get("elements", [args.get("element")])
        if not isinstance(names, list) or not names or not all(isinstance(name, str) for name in names):
            raise Refused("The command needs element, or a list of elements.")
        found: set[int] = set()
        for node in (self.batch.nodes[self._path(name)] for name in names):
            there = {step.serial for step in self.batch.steps() if node in (step.node, *step.node.blocks())}
            if not there:
                raise Refused(f"{node.name} is not active.")
            found |= there
        return [step for step in self.batch.steps() if step.serial in found]

    def _phases(self, command: Command, able: Callable[[PhaseRun], bool]) -> list[PhaseRun]:
        steps = self._steps(command.args)
        phases = [step for step in steps if isinstance(step, PhaseRun) and able(step)]
        if not phases:
            raise Refused(f"{steps[0].node.name} does not take {command.name} now: it is {steps[0].state}.")
        return phases

    def _need_manual(self, command: Command) -> None:
        if self.batch.mode != "manual":
            raise Refused(f"{command.name} needs manual mode.")

    # States

    def _batch_command(self, command: Command) -> None:
        batch = self.batch
        if (batch.state, command.name) not in ON_COMMAND:
            raise Refused(f"{command.name} is not possible while the batch is {batch.state}.")
        for step in batch.steps() if command.name == "Restart" else ():
            # The batch would show Running while the PLC phase that held it stays where it is.
            stuck = isinstance(step, PhaseRun) and step.carrier.supervised and not step.escaping
            if stuck and step.state == State.HELD and (refusal := step.refusal("Restart")):
                raise Refused(refusal)
        if command.name != "Start":
            batch.obey(command.name)
            return
        values = batch.parameters()
        if unset := [slot.name for slot in batch.layout.parameters() if slot.name not in values]:
            raise Refused(f"{', '.join(unset)} must be given a value first.")
        if tag := batch.options.job_tag:
            reading = batch.io.read(tag)
            if not reading.good or not job_text(reading.value):
                raise Refused(f"The job ID in {tag} is {'empty' if reading.good else reading.quality}.")
            batch.job_id = job_text(reading.value)
        batch.obey("Start")
        units = {slot.name: slot.unit for slot in batch.layout.parameters()}
        batch.io.emit(
            "batch.started",
            actor=command.actor,
            job_id=batch.job_id,
            formula=batch.options.formula,
            size=batch.size,
            values={name: {"value": values[name], "unit": unit} for name, unit in units.items()},
        )
        self.flow.start()

    def _step_command(self, command: Command) -> None:
        name, steps = STEP_COMMANDS[command.name], self._steps(command.args)
        willing = [step for step in steps if step.refusal(name) is None]
        if not willing:
            raise Refused(steps[0].refusal(name))
        positions = list(self.flow.positions().values()) if name == "Resume" else []
        for step in willing:
            for token in positions:
                if step.serial in token.behind:
                    self.flow.step_on(token)
            step.obey(name)

    def _rerun(self, command: Command) -> None:
        for phase in self._phases(command, lambda each: each.may_rerun() and self.flow.may_rewind(each)):
            self.flow.rewind(phase)
            phase.emit("manual.rerun", actor=command.actor, exception=True)
            phase.rerun()

    # Modes

    def _mode(self, command: Command) -> None:
        batch, mode = self.batch, _text(command.args, "mode")
        if mode not in MODE_EVENTS:
            raise Refused(f"The mode is one of {', '.join(MODE_EVENTS)}.")
        if mode == batch.mode:
            return
        batch.io.emit("batch.mode", actor=command.actor, old=batch.mode, new=mode)
        batch.mode = mode
        for step in batch.steps():
            if isinstance(step, PhaseRun) and not step.escaping:
                step.raise_event(MODE_EVENTS[mode])
        if mode == "automatic":
            for token in batch.tokens:
                token.gate = False
            for step in batch.steps() if batch.state == State.RUNNING else ():
                step.obey("Resume")

    def _positions(self, command: Command) -> dict[str, Token]:
        if self.batch.state != State.RUNNING:
            raise Refused(f"{command.name} is not possible while the batch is {self.batch.state}.")
        positions = self.flow.positions()
        if command.args.get("element") is not None:
            path = self._path(_text(command.args, "element"))
            positions = {path: positions[path]} if path in positions else {}
        if not positions:
            raise Refused("There is no execution position to go on from.")
        return positions

    def _step(self, command: Command) -> None:
        for path, token in self._positions(command).items():
            node = self.batch.nodes[path]
            self.batch.io.emit("manual.step", node.drawn_path, node.name, actor=command.actor)
            self.flow.step_on(token)

    def _jump(self, command: Command) -> None:
        nodes, positions = self.batch.nodes, self._positions(command)
        if len(positions) > 1:
            raise Refused("Name the position to jump from.")
        ((path, token),) = positions.items()
        target = nodes[self._path(_text(command.args, "target"))]
        if target not in self.flow.targets(token):
            raise Refused(
                f"A jump from here to {target.name} would cross parallel branches or leave no step active."
            )
        self.batch.io.emit(
            "manual.jump",
            nodes[path].drawn_path,
            nodes[path].name,
            actor=command.actor,
            exception=True,
            target=target.name,
        )
        self.flow.step_on(token, target)

    def _skip(self, command: Command) -> None:
        self._need_manual(command)
        element = self.batch.latest(self._path(_text(command.args, "element")))
        if element is None or not element.skippable():
            raise Refused("That element waits for nothing that can be skipped.")
        waits = element.waits(self.batch.io.read)
        element.emit(
            "manual.skip", actor=command.actor, exception=True, wait=waits[0].reason if waits else ""
        )
        element.skip()

    def _escape(self, command: Command) -> None:
        self._need_manual(command)
        for phase in self._phases(command, PhaseRun.may_escape):
            phase.emit("manual.escape", actor=command.actor, exception=True)
            phase.escape()

    # People

    def _answer(self, command: Command) -> None:
        named = command.args.get("element") is not None
        steps = (
            self._steps(command.args) if named else [step for step in self.batch.steps() if step.question()]
        )
        if len(steps) != 1:
            raise Refused("Name the element to answer." if steps else "Nothing is being asked.")
        if refusal := steps[0].answer(command):
            raise Refused(refusal)

    def _choose_unit(self, command: Command) -> None:
        batch, need, unit = self.batch, _text(command.args, "need"), _text(command.args, "unit")
        if need not in batch.layout.equipment.needs:
            raise Refused(f"The recipe has no unit need {need}.")
        if need in batch.chosen and batch.state != State.IDLE:
            raise Refused(f"{need} is already {batch.chosen[need]}.")
        if unit not in (choices := batch.choices(need)):
            raise Refused(f"{need} can be {', '.join(choices)}, but not {unit}.")
        for finding in batch.layout.foresee(
            batch.given, batch.changes, batch.size, {**batch.chosen, need: unit}
        ):
            raise Refused(f"On {unit}, {finding.where}: {finding.message}")
        batch.choose(need, unit, command.actor)

    def _set_value(self, command: Command) -> None:
        batch, args = self.batch, command.args
        path = self._path(element) if (element := _text(args, "element", "")) else ""
        name, reason, value = _text(args, "name"), _text(args, "reason", "").strip(), args.get("value")
        if path and batch.latest(path):
            raise Refused(f"{batch.nodes[path].name} is active, so its values cannot be changed.")
        if refusal := refuse_change(batch.layout, batch.given, batch.rules, path, name, value, reason):
            raise Refused(refusal)
        before = batch.changes.get(path, {})
        inherited = self._inherited(path, name)
        if (
            "old" in args
            and args["old"] != before.get(name, inherited)
            and (name in before or args["old"] is not None)
        ):
            raise Refused(f"Someone has changed {name} meanwhile: it is now {before.get(name, inherited)}.")
        after = {key: each for key, each in {**before, name: value}.items() if each is not None}
        changes = {**batch.changes, path: after}
        for finding in batch.layout.foresee(batch.given, changes, batch.size, batch.chosen):
            raise Refused(f"{finding.where}: {finding.message}")
        batch.changes = {key: each for key, each in changes.items() if each}
        batch.io.emit(
            "value.changed",
            path,
            batch.nodes[path].name if path else batch.spec.name,
            actor=command.actor,
            exception=batch.state != State.IDLE,
            name=name,
            old=before.get(name, inherited),
            new=after.get(name, inherited),
            reset=value is None,
            reason=reason,
        )

    def _inherited(self, path: str, name: str) -> Value | None:
        layout = self.batch.layout
        if not path:
            return self.batch.given.get(name)
        node = layout.plan.nodes[path]
        slot = next(
            each
            for each in layout.slots(node, layout.units_for(node, self.batch.chosen)[0])
            if each.name == name
        )
        return slot.expression or slot.value
