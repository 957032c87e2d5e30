"""Settings of the interpreter for a process whose threads must not wait long for each other."""

import gc
import sys

TURN_S = 0.001


def keep_pauses_short() -> None:
    """Call it once the code is loaded."""
    sys.setswitchinterval(TURN_S)
    # A collection stops every thread. Young ones are kept small. A full one takes longer than a cycle in a
    # large plant, so it is made rare, and spared what is loaded by now.
    gc.freeze()
    gc.set_threshold(2000, 5, 200)
