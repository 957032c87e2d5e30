"""Builds the front end into the wheel."""

import subprocess
import sys
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class FrontEnd(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":  # scripts/checkout.py builds it, and again whenever it changes.
            return
        root = Path(self.root)
        npm = [sys.executable, str(root / "scripts" / "node.py"), "npm"]
        if not (root / "frontend" / "node_modules").exists():
            subprocess.run([*npm, "ci"], cwd=root / "frontend", check=True)
        subprocess.run([*npm, "run", "build"], cwd=root / "frontend", check=True)
