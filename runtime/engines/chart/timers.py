"""An active step and its two timers."""

from dataclasses import asdict, dataclass

from runtime.core.values import Json


@dataclass(slots=True)
class Timer:
    """It is kept as the instant at which it elapses, so that a waiting chart need not be scanned."""

    preset: int
    left: int  # While it does not run.
    due: int | None = None
    fresh: bool = False  # Set by hand or by selection: it waits, untouched, for the next adoption.

    def elapsed(self, now: int) -> bool:
        return self.left <= 0 if self.due is None else self.due <= now

    def run(self, running: bool, now: int) -> None:
        if running and self.due is None and self.left > 0:
            self.due = now + self.left
        elif not running and self.due is not None:
            self.set(max(0, self.due - now))

    def set(self, left: int) -> None:
        self.left, self.due = left, None


@dataclass(slots=True)
class Visit:
    since: int
    waiting: Timer | None = None
    monitoring: Timer | None = None

    def snapshot(self) -> Json:
        return asdict(self)

    @classmethod
    def restored(cls, data: Json) -> "Visit":
        return cls(data["since"], *(data[key] and Timer(**data[key]) for key in ("waiting", "monitoring")))
