"""Where an install keeps its files."""

import hashlib
import os
import secrets
import tempfile
from pathlib import Path

DATABASE = "phaseline.sqlite3"
SECRET = "secret-key"
DEMO_STATIONS = "demo-stations.json"
DEMO_ACCOUNTS = "demo-accounts.json"
SOCKET_PATH_LIMIT = 100


def data_dir() -> Path:
    folder = Path(os.environ.get("PHASELINE_DATA", "data")).resolve()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


def write_private(path: Path, text: str) -> None:
    """Replace `path` in one step with a file that only its owner can read."""
    handle, draft = tempfile.mkstemp(dir=path.parent)
    with os.fdopen(handle, "w", encoding="utf-8") as file:
        file.write(text)
        file.flush()
        os.fsync(handle)
    os.replace(draft, path)


def secret_key(folder: Path) -> str:
    path = folder / SECRET
    if not path.exists():
        write_private(path, secrets.token_urlsafe(50))
    return path.read_text().strip()


def redis_socket(folder: Path) -> Path:
    path = folder / "redis.sock"
    if len(bytes(path)) <= SOCKET_PATH_LIMIT:
        return path
    # The kernel limits a socket's path, so a deep data folder gets a private stand-in.
    short = Path("/tmp", f"phaseline-{os.getuid()}-{hashlib.sha256(bytes(folder)).hexdigest()[:16]}")
    short.mkdir(mode=0o700, exist_ok=True)
    if short.stat().st_uid != os.getuid():
        raise PermissionError(f"{short} belongs to another user")
    return short / "redis.sock"
