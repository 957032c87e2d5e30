"""Settings of the interpreter for a process whose threads must not wait long for each other."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

TURN_S = 0.001
LONG_TURN_S = 0.02


def keep_pauses_short() -> None:
    """Call it once the code is loaded."""
    sys.setswitchinterval(TURN_S)
    # A collection stops every thread. Young ones are kept small. A full one takes longer than a cycle in a
    # large plant, so it is made rare, and spared what is loaded by now.
    gc.freeze()
    gc.set_threshold(2000, 5, 200)


@contextmanager
def long_turn() -> Iterator[None]:
    """Keep the interpreter for a short job, which taking turns with busy threads would make twice as long."""
    sys.setswitchinterval(LONG_TURN_S)
    try:
        yield
    finally:
        sys.setswitchinterval(TURN_S)
