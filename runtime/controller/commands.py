"""The commands that the controller carries out itself, and the hand-over of all others."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from runtime.controller.run import Run, RunOutput
from runtime.core.field import Write
from runtime.core.values import fit
from runtime.engines.kinds import RunSpec
from runtime.engines.protocol import PROTECTIVE, Command, Engine, Event
from runtime.engines.scan import Scan
from runtime.equipment.tags import Tag

if TYPE_CHECKING:
    from runtime.controller.controller import Controller, ScanOutput

ANSWER_MS = 60_000


def hand_over(run: Run, commands: Sequence[Command], scan: Scan, report: RunOutput) -> list[Command]:
    """Give each command to whom it concerns. Returns those that the engine got."""
    given = []
    for key, (name, since_ms) in list(run.unanswered.items()):
        if scan.now_ms - since_ms > ANSWER_MS:
            del run.unanswered[key]
            report.answers.append((Command(name, id=key), "It was not carried out within a minute."))
    for command in commands:
        seen = command.args.get("expected_state")
        if report.ended:
            report.answers.append((command, "The run has ended."))
        elif seen not in (None, run.engine.state) and command.name not in PROTECTIVE:
            report.answers.append(
                (command, f"The state is now {run.engine.state}, not {seen} as you saw it.")
            )
        elif command.name == "Deploy":
            report.answers.append((command, None))
        elif command.name == "Remove":
            resting = run.engine.at_rest or run.engine.state == "Idle"
            report.answers.append((command, None if resting else "Stop the run first."))
            report.ended = "removed" if resting else None
        else:
            command = replace(command, args={k: v for k, v in command.args.items() if k != "expected_state"})
            if command.id:
                run.unanswered[command.id] = command.name, scan.now_ms
            given.append(command)
            if spec := give(run.engine, command, scan):
                run.spec, report.new_spec = spec, True
    return given


def give(engine: Engine, command: Command, scan: Scan) -> RunSpec | None:
    """Hand one command to an engine. Returns the new spec if it took one over."""
    if command.name != "Update" or "spec" not in command.args:
        engine.command(command, scan)
        return None
    spec = RunSpec.from_json(command.args["spec"])
    if reason := engine.update(spec, scan):
        scan.refuse(command, reason)
        return None
    scan.accept(command)
    scan.rebind(spec.bindings)
    return spec


def tag_command(controller: "Controller", command: Command, out: "ScanOutput") -> None:
    """Modify or Force `{"values": {tag: value}}`, or Unforce `{"tags": [tag]}`: all of them or none."""
    report = out.runs[""]
    report.checkpoint = True
    table = controller.tags
    values = (
        command.args.get("values", {})
        if command.name != "Unforce"
        else dict.fromkeys(command.args.get("tags", ()))
    )
    try:
        if command.name not in ("Modify", "Force", "Unforce"):
            raise ValueError(f"A controller has no command {command.name}.")
        for name, value in values.items():
            if name not in table.tags:
                raise ValueError(f"There is no tag {name}.")
            if command.name == "Modify" and name in table.forced:
                raise ValueError(f"{name} is forced.")
            if command.name != "Unforce":
                # An input can be forced though it cannot be written.
                writable = table.tags[name].writable or command.name == "Force"
                _accept(table.tags[name].model_copy(update={"writable": writable}), value)
    except ValueError as failure:
        report.answers.append((command, str(failure)))
        return
    for name, value in values.items():
        tag, old = table.tags[name], table.read(name).value
        if command.name != "Modify":
            table.force(name, None, out.wall_ms)
        if command.name == "Modify" or (command.name == "Force" and tag.writable and tag.station):
            controller.write(Write(name, fit(value, tag.type)), out)
        if command.name == "Force":
            table.force(name, fit(value, tag.type), out.wall_ms)
        if command.name == "Unforce" and controller.tasks:
            controller.tasks.release_force(name)
        action = {"Modify": "tag.modified", "Force": "tag.forced", "Unforce": "tag.unforced"}[command.name]
        report.events.append(Event(action, object=name, data={"old": old, "new": value}, actor=command.actor))
    report.answers.append((command, None))


def _accept(tag: Tag, value: object) -> None:
    try:
        tag.accept(value)
    except ValueError as failure:
        raise ValueError(f"{tag.name}: {failure}.") from None
