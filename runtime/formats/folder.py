"""A plant's whole configuration as a folder of JSON files that stay the same until their content changes."""

import hashlib
import io
import json
import re
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, TypeAlias

from pydantic import Field, ValidationError

from runtime.core import limits
from runtime.core.documents import Document
from runtime.core.findings import BadInput, error
from runtime.core.model import Model
from runtime.core.values import Json
from runtime.engines.kinds import parse_document
from runtime.equipment.plant import Plant, Unit, UnitClass
from runtime.equipment.stations import Login, Security
from runtime.equipment.tags import Tag
from runtime.formats.text import parse_json

Files: TypeAlias = dict[str, bytes]  # By their path in the folder.

INDEX = "phaseline.json"
PARTS = ("controllers", "documents", "settings", "tests")
PLAIN = re.compile(
    r"(?!(con|prn|aux|nul|com[0-9]|lpt[0-9])$)[A-Za-z0-9][A-Za-z0-9 _-]{0,79}(?<! )", re.IGNORECASE
)
TOO_LARGE = error("file-limit", "configuration", "Unpacked, it is larger than the limit of 32 MB.")


class Named(Model):
    name: str = Field(min_length=1, max_length=256)
    description: str = ""


class Connection(Named):
    """A station without what belongs to one install: passwords, keys and the trusted certificate."""

    address: str = Field("", max_length=512)
    security: Security = Security.ENCRYPT
    login: Login = Login.ANONYMOUS
    username: str = Field("", max_length=256)
    timeout_ms: int = 2000
    sampling_ms: int = 50


class Cell(Named):
    """A controller with its equipment."""

    area: str | None = None
    cycle_ms: int = 100
    stations: tuple[Connection, ...] = ()
    tags: tuple[Tag, ...] = ()
    units: tuple[Unit, ...] = ()


class Site(Model):
    configuration: Literal[1] = 1
    areas: tuple[Named, ...] = ()
    unit_classes: tuple[UnitClass, ...] = ()
    controllers: tuple[Cell, ...] = ()
    document_areas: dict[str, str] = {}  # By "<kind>/<name>".
    settings: dict[str, list[Json]] = {}  # Of other parts of the portal, each entry with a name.
    tests: dict[str, dict[str, Json]] = {}  # Scenarios, by "<kind>/<name>" and then by their own name.

    def plant(self) -> Plant:
        return Plant(
            tags=tuple(tag for each in self.controllers for tag in each.tags),
            unit_classes=self.unit_classes,
            units=tuple(unit for each in self.controllers for unit in each.units),
        )


def _stem(name: str, taken: set[str]) -> str:
    """A file name that every system accepts, also one that ignores case."""
    if not PLAIN.fullmatch(name) or name.casefold() in taken:
        mark = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:8]
        name = f"{re.sub(r'[^A-Za-z0-9-]+', '_', name)[:60]}~{mark}"
    taken.add(name.casefold())
    return name


def write(site: Site, documents: list[Document], records: list[Json]) -> Files:
    """`records` tell of each document's version and signatures; an import does not read them."""
    index = site.to_json()
    contents: dict[str, Any] = {f"settings/{name}.json": rows for name, rows in index.pop("settings").items()}
    folders: set[str] = set()
    for cell in index.pop("controllers"):
        folder, names = f"controllers/{_stem(cell['name'], folders)}", set[str]()
        contents |= {f"{folder}/units/{_stem(unit['name'], names)}.json": unit for unit in cell.pop("units")}
        contents |= {f"{folder}/tags.json": cell.pop("tags"), f"{folder}/controller.json": cell}
    taken: dict[str, set[str]] = {}
    tests = index.pop("tests")
    for each in sorted(documents, key=lambda each: each.name):
        path = f"{each.kind}/{_stem(each.name, taken.setdefault(each.kind, set()))}.json"
        contents[f"documents/{path}"] = each.to_json()
        if scenarios := tests.get(f"{each.kind}/{each.name}"):
            contents[f"tests/{path}"] = scenarios
    contents |= {INDEX: index, "versions.json": records}
    return {
        path: json.dumps(content, indent=2, ensure_ascii=False).encode(errors="backslashreplace") + b"\n"
        for path, content in sorted(contents.items())
    }


def read(files: Mapping[str, bytes]) -> tuple[Site, dict[str, Document]]:
    """With each document by its path."""
    if INDEX not in files:
        raise BadInput(error("unknown-format", INDEX, "It is missing, so this is no exported configuration."))

    def parsed(path: str, model: Any = None) -> Any:
        try:
            content = parse_json(files[path])
            return model(content) if model else content
        except ValidationError as failure:
            raise BadInput.from_validation(failure, path) from None
        except BadInput as failure:
            raise BadInput(
                *(each.model_copy(update={"where": f"{path}: {each.where}"}) for each in failure.findings)
            ) from None

    def matching(pattern: str) -> list[str]:
        return sorted(each for each in files if re.fullmatch(pattern, each))

    known = {INDEX, "versions.json"}
    cells = []
    for path in matching(r"controllers/[^/]+/controller\.json"):
        folder = re.escape(path.removesuffix("controller.json"))
        units, tags = matching(folder + r"units/[^/]+\.json"), matching(folder + r"tags\.json")
        equipment = {
            "units": tuple(parsed(each, Unit.model_validate) for each in units),
            "tags": tuple(tag for each in tags for tag in parsed(each, lambda rows: Plant(tags=rows)).tags),
        }
        cells.append(parsed(path, Cell.model_validate).model_copy(update=equipment))
        known |= {path, *units, *tags}
    documents = {path: parsed(path, parse_document) for path in matching(r"documents/.+\.json")}
    tests: dict[str, dict[str, Json]] = {}
    for path, document in documents.items():
        if (own := f"tests/{path.removeprefix('documents/')}") in files:
            key = f"{document.kind}/{document.name}"
            tests |= parsed(own, lambda found, key=key: Site(tests={key: found})).tests
            known.add(own)
    settings: dict[str, list[Json]] = {}
    for path in matching(r"settings/[^/]+\.json"):
        settings |= parsed(path, lambda rows, name=Path(path).stem: Site(settings={name: rows})).settings
        known.add(path)
    if stray := [each for each in files if each not in known and each not in documents and is_ours(each)]:
        raise BadInput(
            *(error("unknown-file", each, "It has no place in a configuration.") for each in stray)
        )
    site: Site = parsed(INDEX, Site.model_validate)
    return site.model_copy(
        update={"controllers": tuple(cells), "settings": settings, "tests": tests}
    ), documents


def is_ours(path: str) -> bool:
    """Anything else in the folder, such as a README or `.git`, is the user's."""
    return path.endswith(".json") and (path in (INDEX, "versions.json") or path.split("/")[0] in PARTS)


def _paths(folder: Path) -> dict[str, Path]:
    found = (each for part in PARTS for each in (folder / part).rglob("*.json"))
    paths = (*found, folder / INDEX, folder / "versions.json")
    return {each.relative_to(folder).as_posix(): each for each in paths if each.is_file()}


def load(folder: Path) -> Files:
    paths = _paths(folder)
    if sum(each.stat().st_size for each in paths.values()) > limits.FILE_BYTES:
        raise BadInput(TOO_LARGE)
    return {name: path.read_bytes() for name, path in paths.items()}


def store(files: Files, folder: Path) -> None:
    """Files of an earlier export whose content is gone are removed."""
    earlier = _paths(folder)
    if earlier and INDEX not in earlier:
        raise BadInput(
            error("folder-in-use", str(folder), "It holds other JSON files. Choose an empty folder.")
        )
    for name in earlier.keys() - files.keys():
        earlier[name].unlink()
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)


def zipped(files: Files) -> bytes:
    with zipfile.ZipFile(result := io.BytesIO(), "w") as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return result.getvalue()


def unzipped(data: bytes) -> Files:
    """The folder may itself stand in a folder, as when it comes from a git host."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            indexes = (each for each in archive.namelist() if each.rpartition("/")[2] == INDEX)
            top = min(indexes, key=len, default=INDEX).removesuffix(INDEX)
            members = [each for each in archive.infolist() if each.filename.startswith(top)]
            members = [each for each in members if is_ours(each.filename.removeprefix(top))]
            if sum(each.file_size for each in members) > limits.FILE_BYTES:
                raise BadInput(TOO_LARGE)
            if any(each.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for each in members):
                raise NotImplementedError("only deflate is accepted")
            # Read by the stated size, which was checked; a member that lies about it then fails its checksum.
            return {
                each.filename.removeprefix(top): archive.open(each).read(each.file_size + 1)
                for each in members
            }
    except BadInput:
        raise
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError, OSError) as failure:
        raise BadInput(error("ill-formed", "file", f"It is no readable ZIP archive: {failure}.")) from None
