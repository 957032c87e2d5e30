"""Commands from one run to the sequence that stands on another unit."""

from typing import TYPE_CHECKING

from runtime.controller.run import Run
from runtime.engines.protocol import Alarm, Command

if TYPE_CHECKING:
    from runtime.controller.controller import Controller, ScanOutput


def send(controller: "Controller", sender: Run, unit: str, command: Command, out: "ScanOutput") -> None:
    target = controller.standing_on(unit)
    if target is None:
        report_refusal(sender, unit, command, "No sequence is deployed there.", out)
        return
    args = {**command.args, "sender": sender.id}
    controller.command(target.id, Command(command.name, args, actor=sender.spec.name, source="outside"))
    out.runs[target.id].checkpoint = True
    sender.set_alarm(Alarm(key=f"refused/{unit}", active=False), out.runs[sender.id])


def sender_of(controller: "Controller", command: Command) -> Run | None:
    """The run that gave it, unless a person did."""
    return None if command.id else controller.runs.get(command.args.get("sender", ""))


def report_refusal(sender: Run, unit: str, command: Command, reason: str, out: "ScanOutput") -> None:
    message = f"{unit} refused {command.name}: {reason}"
    sender.set_alarm(Alarm(key=f"refused/{unit}", active=True, message=message), out.runs[sender.id])
