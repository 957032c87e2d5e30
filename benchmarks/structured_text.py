"""3000 each of Boolean, integer and real operations: compiled Structured Text against plain Python."""

import random
import struct
import time
from collections.abc import Callable
from typing import Any

from runtime import st

EACH = 3000
VARIABLES = 100
TYPES = {"b": "BOOL", "i": "DINT", "r": "REAL"}
SIGNS = {"b": ("AND", "OR", "XOR"), "i": ("+", "-", "*"), "r": ("+", "-", "*")}
Operation = tuple[str, str, str, str]


def operations() -> list[Operation]:
    """Target, left, sign and right. Reals are made of inputs only, so that they stay in range."""
    pick = random.Random(1)

    def name(prefix: str) -> str:
        return f"{prefix}{pick.randrange(VARIABLES)}"

    return [
        (
            name(kind),
            name(f"in_{kind}" if kind == "r" else kind),
            pick.choice(SIGNS[kind]),
            name(f"in_{kind}"),
        )
        for _ in range(EACH)
        for kind in TYPES
    ]


def initial_values() -> dict[str, Any]:
    return {
        f"{prefix}{kind}{n}": {"b": n % 2 == 0, "i": n + 1, "r": (n + 1) / 8}[kind]
        for prefix in ("", "in_")
        for kind in TYPES
        for n in range(VARIABLES)
    }


def variables() -> list[st.Variable]:
    values = initial_values().items()
    return [
        st.Variable(name, TYPES[name.removeprefix("in_")[0]], st.literal(value)) for name, value in values
    ]


def statements() -> str:
    return "\n".join(f"{target} := {left} {sign} {right};" for target, left, sign, right in operations())


def in_python(exact: bool) -> tuple[Callable[[], None], dict[str, Any]]:
    """A function over variables that outlast the call. If `exact`, it wraps and rounds as a PLC does."""
    forms = {"b": "{}", "i": "(({}) + 0x80000000 & 0xFFFFFFFF) - 0x80000000", "r": "unpack(pack({}))[0]"}
    forms |= {} if exact else {"i": "({}) & 0xFFFF", "r": "{}"}
    signs = {"AND": "and", "OR": "or", "XOR": "!="}
    lines = [
        f"    {target} = " + forms[target[0]].format(f"{left} {signs.get(sign, sign)} {right}")
        for target, left, sign, right in operations()
    ]
    single, state = struct.Struct("f"), initial_values()
    head = ["def scan():", f"    global {', '.join(state)}"]
    state |= {"pack": single.pack, "unpack": single.unpack}
    exec("\n".join(head + lines), state)
    return state["scan"], state


def fastest_ms(*scans: Callable[[], None], rounds: int = 300) -> list[float]:
    """In turns, so that a busy moment of the machine hits all alike."""
    best = [float("inf")] * len(scans)
    for _ in range(rounds):
        for index, scan in enumerate(scans):
            began = time.perf_counter()
            scan()
            best[index] = min(best[index], (time.perf_counter() - began) * 1000)
    return best


def main() -> None:
    began = time.process_time()
    module = st.Module(variables())
    body, machine = module.body(statements()), module.machine()
    print(f"Compiling {3 * EACH} statements: {time.process_time() - began:.2f} s")
    (exact, state), (loose, _) = in_python(True), in_python(False)
    ours, same, cheaper = fastest_ms(lambda: body.run(machine), exact, loose)
    if any(state[name] != value for name, value in machine.values().items()):
        raise SystemExit("The two programs disagree.")
    print(f"Structured Text: {ours:.3f} ms a scan")
    print(f"The same arithmetic in Python, with equal results: {same:.3f} ms, ratio {ours / same:.2f}")
    print(f"Python on 16-bit masks and doubles: {cheaper:.3f} ms, ratio {ours / cheaper:.2f}")


if __name__ == "__main__":
    main()
