"""Keeps the processes of one machine running, and leaves none behind."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

PR_SET_PDEATHSIG = 1
LONGEST_PAUSE_S = 5.0
STEADY_S = 10.0  # A child that lived this long is restarted at once.
GRACE_S = 10.0
LEAN = {"MALLOC_ARENA_MAX": "1"}  # Else glibc keeps a heap for each thread, though only one runs at a time.


def python(*arguments: str) -> list[str]:
    return [sys.executable, "-m", *arguments]


@dataclass
class Child:
    name: str
    command: Sequence[str]
    stage: int  # Lower stages stop first, so that an engine can still reach the plant and Redis.
    files: tuple[int, ...] = ()
    nice: int = 0
    process: subprocess.Popen[bytes] | None = None
    started: float = 0.0
    pause_s: float = 0.0
    due: float = 0.0


class Supervisor:
    def __init__(self, say: Callable[[str], None]) -> None:
        self.stopping = False
        self._say = say
        self._children: list[Child] = []
        for name in ("SIGINT", "SIGTERM", "SIGHUP"):
            if number := getattr(signal, name, None):
                signal.signal(number, self._on_signal)

    def __enter__(self) -> "Supervisor":
        return self

    def __exit__(self, *_: object) -> None:
        for stage in sorted({child.stage for child in self._children}):
            _end([child.process for child in self._children if child.stage == stage and child.process])

    def start(self, child: Child) -> None:
        self._children.append(child)
        self._spawn(child)

    def run_until(self, done: Callable[[], bool] = lambda: False, timeout_s: float | None = None) -> bool:
        """Restart whatever dies meanwhile. False if a signal or the timeout came first."""
        deadline = None if timeout_s is None else time.monotonic() + timeout_s
        while not self.stopping and (deadline is None or time.monotonic() < deadline):
            for child in self._children:
                self._tend(child)
            if done():
                return True
            time.sleep(0.1)
        return False

    def _on_signal(self, *_: object) -> None:
        self.stopping = True

    def _tend(self, child: Child) -> None:
        now = time.monotonic()
        if child.process and (code := child.process.poll()) is not None:
            steady = now - child.started > STEADY_S
            child.pause_s = 0.0 if steady else min(LONGEST_PAUSE_S, child.pause_s * 2 + 0.1)
            child.process, child.due = None, now + child.pause_s
            self._say(f"The {child.name} ended with code {code}; starting it again.")
        if child.process is None and now >= child.due:
            self._spawn(child)

    def _spawn(self, child: Child) -> None:
        parent = os.getpid()
        prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None

        def in_child() -> None:
            os.nice(child.nice)
            if prctl:  # So that not even `kill -9` of the supervisor leaves an engine driving the plant.
                prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
                if os.getppid() != parent:
                    os._exit(1)

        package_root = str(Path(__file__).parent.parent)
        paths = os.pathsep.join(filter(None, [package_root, os.environ.get("PYTHONPATH")]))
        child.started = time.monotonic()
        child.process = subprocess.Popen(
            child.command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,  # They log to stderr; what the user needs is said here.
            env=LEAN | dict(os.environ) | {"PYTHONPATH": paths, "PYTHONSAFEPATH": "1"},
            pass_fds=child.files,
            # A group of its own, so that Ctrl-C reaches the supervisor alone and the order of stopping holds.
            process_group=0,
            preexec_fn=in_child if os.name == "posix" else None,
        )


def _end(processes: Sequence[subprocess.Popen[bytes]]) -> None:
    for process in processes:
        process.terminate()
    deadline = time.monotonic() + GRACE_S
    for process in processes:
        try:
            process.wait(max(0.0, deadline - time.monotonic()))
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
