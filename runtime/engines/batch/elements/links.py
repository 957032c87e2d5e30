"""Messages between the PLC phases of one batch. Those that give a link the same name are partners."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from runtime.engines.batch.elements.phase import PhaseRun


def post(step: "PhaseRun", link: str) -> bool:
    """The message waits for one receiver, also after its sender has ended."""
    step.batch.posted.append([link, step.key, step.node.name])
    step.emit("plc.sent", link=link)
    return True


def withdraw(step: "PhaseRun", link: str | None = None) -> None:
    posted = step.batch.posted
    for message in [each for each in posted if each[1] == step.key and link in (None, each[0])]:
        posted.remove(message)
        step.emit("plc.withdrawn", link=message[0])


def collect(step: "PhaseRun", link: str) -> bool:
    message = next((each for each in step.batch.posted if each[0] == link), None)
    if message:
        step.batch.posted.remove(message)
        step.emit("plc.received", link=link, sender=message[2])
    return message is not None


def send(step: "PhaseRun", link: str, receivers: int) -> bool:
    """Once that many wait for it, all go on in the same cycle."""
    asking = (requests for each in step.batch.steps() if (requests := each.requests()))
    waiting = [each for each in asking if each.link == link and not each.receivers and each.open]
    if len(waiting) < receivers:
        return False
    step.emit("plc.sent", link=link)
    for each in waiting[:receivers]:
        each.step.emit("plc.received", link=link, sender=step.node.name)
        each.acknowledge()
    return True
