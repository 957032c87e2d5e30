"""Compiling a download beside the scan, since a large program takes seconds."""

import logging
from threading import Thread

from runtime.controller.program.build import build
from runtime.controller.program.model import Program
from runtime.core.values import Json

log = logging.getLogger(__name__)


def _compile(document: Json) -> None:
    try:
        log.debug("Compiled %d variables", len(build(Program.model_validate(document)).live))
    except Exception:
        log.exception("A program cannot be compiled")  # The scan then meets the fault, and refuses it.


class Precompiler:
    def __init__(self) -> None:
        self._threads: dict[str, Thread] = {}

    def ready(self, key: str, spec: Json | None) -> bool:
        """Whether a run can be made of `spec` without delay. The first question starts the work."""
        if not spec or spec["document"]["kind"] != "program":
            return True
        if key not in self._threads:
            self._threads[key] = Thread(target=_compile, args=(spec["document"],), daemon=True)
            self._threads[key].start()
        if self._threads[key].is_alive():
            return False
        del self._threads[key]
        return True
