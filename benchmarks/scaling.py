"""Ten times the units, steps, file size or journal may take at most twelve times the time and memory.

Time is the processor's, and the best of three. Memory is the peak of what Python allocates for the work.
Each is measured in a fresh fork, so that no cache helps. Arguments choose cases by a word of their name.
"""

import gc
import os
import shutil
import sys
import time
import tracemalloc
from collections.abc import Callable
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from benchmarks._install import empty_install

MOST = 12
Work = Callable[[], object]


def apart(job: Callable[[], Any]) -> Any:
    context = get_context("fork")
    answer, answering = context.Pipe(duplex=False)
    child = context.Process(target=lambda: answering.send(job()))
    child.start()
    answering.close()
    try:
        return answer.recv()
    finally:
        child.join()


def seconds(work: Work) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began


def peak_bytes(work: Work) -> int:
    tracemalloc.start()
    work()
    return tracemalloc.get_traced_memory()[1]


def measure(case: Callable[[int], Work], size: int, database: Path) -> tuple[float, int]:
    from django.db import connection

    shutil.copy(database, copy := database.with_name(f"{os.getpid()}.sqlite3"))
    connection.settings_dict["NAME"] = copy
    case(3)()  # For the imports and grammars.
    work = case(size)
    connection.close()
    gc.collect()
    gc.freeze()
    return min(apart(lambda: seconds(work)) for _ in range(3)), apart(lambda: peak_bytes(work))


def compare(database: Path, words: list[str]) -> None:
    from benchmarks._growing import CASES

    over = []
    for name, (case, size) in CASES.items():
        if words and not any(word in name for word in words):
            continue
        small, large = (apart(lambda c=case, n=n: measure(c, n, database)) for n in (size, 10 * size))
        slower, larger = large[0] / small[0], large[1] / small[1]
        print(
            f"{name:<42}{size:>6,} to {10 * size:>6,}:{large[0] * 1000:8.0f} ms,{slower:5.1f} times;"
            f"{large[1] / 2**20:7.1f} MB,{larger:5.1f} times",
            flush=True,
        )
        if max(slower, larger) > MOST:
            over.append(name)
    print(f"More than {MOST} times: {'; '.join(over) or 'nothing'}")


def main() -> None:
    with empty_install() as database:
        compare(database, sys.argv[1:])


if __name__ == "__main__":
    main()
