"""How long a search may take."""

import time


class CutShort(Exception):
    """Its text says why, to follow "The search was cut short: "."""


class Budget:
    def __init__(self, seconds: float) -> None:
        self._seconds, self._end = seconds, time.monotonic() + seconds
        self.undecided: list[str] = []

    def spend(self) -> None:
        if time.monotonic() > self._end:
            raise CutShort(f"it took more than {self._seconds:g} s, so further faults may exist")

    def close(self) -> None:
        if self.undecided:
            raise CutShort(f"the solver could not decide {', '.join(self.undecided[:3])}")
