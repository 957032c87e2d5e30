"""The states of batches and their steps, the moves between them, and their numbers."""

from collections.abc import Mapping

from runtime.engines.protocol import PhaseState as State

_UNDER_WAY = (State.RUNNING, State.PAUSING, State.PAUSED, State.HOLDING, State.HELD, State.RESTARTING)

ON_COMMAND: Mapping[tuple[str, str], State] = {
    (State.IDLE, "Start"): State.RUNNING,
    (State.RUNNING, "Pause"): State.PAUSING,
    (State.PAUSED, "Resume"): State.RUNNING,
    (State.RUNNING, "Hold"): State.HOLDING,
    (State.PAUSING, "Hold"): State.HOLDING,
    (State.PAUSED, "Hold"): State.HOLDING,
    (State.RESTARTING, "Hold"): State.HOLDING,
    (State.HELD, "Restart"): State.RESTARTING,
    **{(state, "Stop"): State.STOPPING for state in _UNDER_WAY},
    **{(state, "Abort"): State.ABORTING for state in (*_UNDER_WAY, State.STOPPING)},
}
ON_STEP_COMMAND: Mapping[tuple[str, str], State] = {**ON_COMMAND, (State.STOPPED, "Abort"): State.ABORTING}
BY_ITSELF: Mapping[str, State] = {
    State.PAUSING: State.PAUSED,
    State.HOLDING: State.HELD,
    State.RESTARTING: State.RUNNING,
    State.STOPPING: State.STOPPED,
    State.ABORTING: State.ABORTED,
}
BATCH_COMMANDS = ("Start", "Pause", "Resume", "Hold", "Restart", "Stop", "Abort")
UNDER_WAY = frozenset(_UNDER_WAY)
ENDING = frozenset({State.STOPPING, State.STOPPED, State.ABORTING, State.ABORTED})
FINAL = frozenset({State.COMPLETE, State.STOPPED, State.ABORTED})

# The states of a step that no longer delay a change of the batch's. A PLC may end a phase by itself.
ARRIVED: Mapping[str, frozenset[str]] = {
    State.PAUSING: frozenset({State.PAUSED, State.HELD, State.STOPPED, State.ABORTED}),
    State.HOLDING: frozenset({State.HELD, State.STOPPED, State.ABORTED}),
    State.RESTARTING: frozenset(State) - {State.RESTARTING},
    State.STOPPING: frozenset({State.STOPPED, State.ABORTED}),
    State.ABORTING: frozenset({State.ABORTED}),
}

AFTER_RESTART: Mapping[str, Mapping[str, State]] = {
    "pause": dict.fromkeys((State.RUNNING, State.PAUSING, State.RESTARTING), State.PAUSED),
    "hold": dict.fromkeys(_UNDER_WAY, State.HELD),
    "keep": {},
    "reconcile": {},
}

# A block shows the first of these that any element in it has.
RANKS = (
    State.ABORTING, State.ABORTED, State.STOPPING, State.STOPPED, State.RESTARTING, State.HOLDING,
    State.HELD, State.PAUSING, State.PAUSED, State.RUNNING, State.COMPLETE, State.IDLE,
)  # fmt: skip

STATE_CODES: Mapping[str, int] = {
    State.IDLE: 1, State.RUNNING: 2, State.COMPLETE: 3, State.PAUSING: 4, State.PAUSED: 5, State.HOLDING: 6,
    State.HELD: 9, State.RESTARTING: 10, State.STOPPING: 11, State.STOPPED: 14, State.ABORTING: 15,
    State.ABORTED: 18,
}  # fmt: skip
MODE_CODES = {"automatic": 1, "semi-automatic": 2, "manual": 3}
MODE_EVENTS = {"automatic": "mode_auto", "semi-automatic": "mode_semi", "manual": "mode_manual"}


def phase_code(state: str, origin: str) -> int:
    """A phase's transient states also tell where they were entered from."""
    code = STATE_CODES[state]
    if state not in (State.HOLDING, State.STOPPING, State.ABORTING) or origin == State.RUNNING:
        return code
    return code + (1 if origin in (State.PAUSING, State.PAUSED) else 2)


def state_word(code: int, flags: int, kind: int) -> int:
    """`kind` is 1 for a recipe, 2 for a phase and 3 for an operation."""
    return code + 256 * flags + 65536 * kind
