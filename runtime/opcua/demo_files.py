"""What the demo plant keeps in its folder: its certificate, and its PLC's retentive memory."""

import contextlib
import json
import os
import tempfile
from pathlib import Path

from runtime.core.values import Value
from runtime.equipment.stations import KeyPair
from runtime.opcua import certificates

HOST = "127.0.0.1"
IDENTITY = "demo-plant-identity.json"
MEMORY = "demo-plant-memory.json"


def _draft(folder: Path, content: object) -> str:
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    handle, path = tempfile.mkstemp(dir=folder)
    with os.fdopen(handle, "w", encoding="utf-8") as file:
        json.dump(content, file)
    return path


def identity(folder: Path) -> KeyPair:
    """Made by whoever asks first: the plant, or the portal that is to trust it."""
    if not (folder / IDENTITY).exists():
        made = certificates.generate(
            "Phaseline demo plant", "urn:phaseline:demo-plant:server", ["localhost", HOST]
        )
        draft = _draft(folder, {"certificate": made.certificate, "key": made.key.get_secret_value()})
        with contextlib.suppress(FileExistsError):
            os.link(draft, folder / IDENTITY)
        os.unlink(draft)
    return KeyPair.model_validate_json((folder / IDENTITY).read_text())


def load_memory(folder: Path) -> dict[str, Value]:
    try:
        return dict(json.loads((folder / MEMORY).read_text()))
    except (OSError, ValueError):
        return {}


def save_memory(folder: Path, values: dict[str, Value]) -> None:
    os.replace(_draft(folder, values), folder / MEMORY)
