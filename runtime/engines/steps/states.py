"""The states of a step program, and what each command does in each."""

from collections.abc import Mapping
from enum import Enum, StrEnum, auto


class State(StrEnum):
    """In the order of their numbers, from 1."""

    RUNNING = "Running"
    STOPPED = "Stopped"
    HELD = "RunningHeld"
    SINGLE = "RunningSingleStep"
    READY = "SingleStepTransitionReady"
    COMPLETE = "StoppedComplete"
    ERROR = "StoppedError"
    INITIALIZING = "Initializing"

    @property
    def number(self) -> int:
        return list(State).index(self) + 1


RESTING = frozenset({State.STOPPED, State.COMPLETE, State.ERROR})
EVALUATING = frozenset({State.RUNNING, State.SINGLE})


class Move(Enum):
    GO_ON = auto()  # The scan runs as usual in the new state, entering a pending target if there is one.
    ENTER = auto()  # This scan is the current step's entry scan.
    FORCE = auto()  # Leave the step whatever its conditions say.
    SELECT = auto()  # Change the current step and write nothing.
    STOP = auto()
    RESUME = auto()
    RESET = auto()


_FORCE = {
    State.RUNNING: (State.RUNNING, Move.FORCE),
    State.SINGLE: (State.SINGLE, Move.FORCE),
    State.READY: (State.SINGLE, Move.FORCE),
    State.HELD: (State.HELD, Move.FORCE),
    State.STOPPED: (State.STOPPED, Move.SELECT),
    State.ERROR: (State.STOPPED, Move.SELECT),
}


def _toward(new: State, *going: State) -> dict[State, tuple[State, Move]]:
    entering = dict.fromkeys((State.STOPPED, State.ERROR), (new, Move.ENTER))
    return dict.fromkeys(going, (new, Move.GO_ON)) | entering


# Whatever is absent is refused.
ON_COMMAND: Mapping[str, Mapping[State, tuple[State, Move]]] = {
    "Start": _toward(State.RUNNING, State.SINGLE, State.READY, State.HELD),
    "Stop": dict.fromkeys((State.RUNNING, State.SINGLE, State.READY, State.HELD), (State.STOPPED, Move.STOP)),
    "Hold": _toward(State.HELD, State.RUNNING, State.SINGLE, State.READY),
    "Resume": {State.HELD: (State.HELD, Move.RESUME)},
    "SingleStep": _toward(State.SINGLE, State.RUNNING, State.HELD),
    "Confirm": {State.READY: (State.SINGLE, Move.GO_ON)},
    "Advance": _FORCE,
    "GoTo": {**_FORCE, State.COMPLETE: (State.STOPPED, Move.SELECT)},
    "Reset": {state: (State.STOPPED, Move.RESET) for state in State if state is not State.INITIALIZING},
}

AFTER_RESET = {"Start": State.RUNNING, "Stop": State.STOPPED, "Hold": State.HELD, "SingleStep": State.SINGLE}
