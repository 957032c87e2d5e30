"""The states of a unit, and where each command leads from each."""

from collections.abc import Mapping
from enum import IntEnum


class State(IntEnum):
    IDLE = 20
    WAIT_FOR_BATCH_ID = 21
    STARTING = 30
    RUNNING = 40
    READY_TO_COMPLETE = 50
    COMPLETING = 60
    COMPLETED = 70
    ABORTED = 90
    ABORTING = 100
    STOPPED = 110
    STOPPING = 120
    HELD = 130
    HOLDING = 140
    RESUMING = 150
    BATCH_ID_ERROR = 220
    SEQUENCE_ERROR = 230
    NOT_ENABLED = 240

    @property
    def words(self) -> str:
        return self.name.replace("_", " ").capitalize().replace(" id", " ID")


def _from(target: int, *states: int) -> dict[State, State]:
    return {State(state): State(target) for state in states}


# In order of rank: of several valid in one cycle, the first wins. Whatever is absent is refused.
ON_COMMAND: Mapping[str, Mapping[State, State]] = {
    "Abort": _from(100, 21, 30, 40, 50, 60, 120, 130, 140, 150),
    "Stop": _from(120, 21, 30, 40, 50, 60, 130, 140, 150),
    "Hold": _from(140, 30, 40, 60, 150),
    "Reset": _from(20, 21, 220, 230),
    "Complete": _from(60, 40),
    "Ready to complete": _from(50, 40),
    "Resume": _from(150, 130),
    "Continue": _from(40, 40),
    "Start": _from(21, 20),
}
FROM_ANY_SOURCE = frozenset({"Hold", "Stop", "Abort", "Reset"})
COMMAND_CODES = {
    1: "Start",
    2: "Hold",
    3: "Resume",
    4: "Abort",
    5: "Continue",
    6: "Complete",
    8: "Reset",
    64: "Stop",
    65: "Ready to complete",
}

# What follows the state's last step, or its one cycle. Resuming returns to the state that was held.
THEN = {
    **_from(40, 30),
    **_from(50, 40),
    **_from(60, 50),
    **_from(70, 60),
    **_from(130, 140),
    **_from(110, 120),
    **_from(90, 100),
    **_from(20, 70, 90, 110),
}
WITH_STEPS = frozenset(map(State, (30, 40, 60, 100, 120, 140, 150)))
KEEP_OUTPUTS = frozenset(map(State, (50, 130)))
UNDER_WAY = frozenset(map(State, (30, 40, 50, 60, 130, 140, 150)))
AT_REST = frozenset(map(State, (20, 220, 230, 240)))

STATUS_BITS: Mapping[int, tuple[int, ...]] = {
    20: (0,),
    21: (7,),
    30: (9,),
    40: (1, 22),
    50: (5, 22),
    60: (11,),
    70: (2,),
    90: (4,),
    100: (13,),
    110: (6,),
    120: (14,),
    130: (3,),
    140: (12,),
    150: (10,),
    220: (16,),
    230: (16, 30),
    240: (16,),
}
FLAG_BITS = {
    "Automatic": 17,
    "StepOverrun": 19,
    "UnitOverrun": 20,
    "JumpError": 28,
    "ArchiveError": 29,
    "ParameterError": 31,
}
ENABLED_BIT = 18
