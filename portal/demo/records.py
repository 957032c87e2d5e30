"""The demo's trends and limit alarms."""

from apps.diagnostics.alarms.services import save_limit_alarm
from apps.diagnostics.models import LimitAlarm, Trend
from apps.diagnostics.trends.services import save_trend
from apps.journal.actors import SYSTEM
from apps.units.models import Tag
from portal.demo import Contribution
from runtime.formats.base import Bundle

DEADBANDS = {"Level": 0.5, "Temperature": 0.1, "Speed": 1}
VESSELS = {"R1": ("Reactor 1", 1000), "R2": ("Reactor 2", 600), "T1": ("Storage tank", 10_000)}


def contribution() -> Contribution:
    return Contribution(Bundle([]))


def furnish() -> None:
    """Once the plant is there."""
    for vessel, (name, capacity) in VESSELS.items():
        for measured, deadband in DEADBANDS.items():
            save_trend(SYSTEM, Trend(), tag=Tag.objects.get(name=f"{vessel}.{measured}"), deadband=deadband)
        analogue = {"trigger": "above", "on_delay_ms": 2000}
        _alarm(
            f"{vessel}.Level",
            f"{name} is nearly full",
            "Stop whatever feeds it.",
            300,
            limit=0.97 * capacity,
            deadband=10,
            **analogue,
        )
        _alarm(
            f"{vessel}.Temperature",
            f"{name} is too hot",
            "Hold the batch and check the steam valve.",
            300,
            limit=97,
            deadband=2,
            **analogue,
        )
        _alarm(
            f"{vessel}.Faults.EmergencyStop",
            f"Emergency stop at {name}",
            "Find out why before you release it.",
            100,
            trigger="on",
        )
        _alarm(
            f"{vessel}.Faults.AgitatorTrip",
            f"The agitator of {name} has tripped",
            "Check the motor and reset its breaker.",
            600,
            trigger="on",
        )


def _alarm(tag: str, message: str, advice: str, priority: int, **rule: object) -> None:
    told = {"message": message, "advice": advice, "priority": priority}
    save_limit_alarm(SYSTEM, LimitAlarm(), tag=Tag.objects.get(name=tag), **told, **rule)
