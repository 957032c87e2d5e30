"""What the server shows of a controller and its program."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, lru_cache
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from apps.feed.publish import kept
from apps.panel.services import buffer
from apps.sequencer.models import Run
from apps.units.models import Controller
from portal.opcua_server.nodes import Memory, Node, Nodes, matches, part, variables, with_variables
from runtime.core.values import Json

FIGURES = {"scan_p99_s": "ScanP99Seconds", "overruns": "Overruns", "backlog_ms": "BacklogMs"}
NEWEST_ENTRIES = 100
VALUE = "value."


def controller_nodes(
    controller: Controller, vitals: Json, program: Run | None, writable: Sequence[str]
) -> Nodes:
    top, area_id = f"Controllers/{part(controller.name)}", controller.area_id
    entries = sorted(buffer.live(controller).values(), key=lambda each: -each["id"])[:NEWEST_ENTRIES]
    known = {
        "Alive": vitals["alive"],
        "Release": _release(),
        "CycleMs": controller.cycle_ms,
        "Diagnostics": {"Latest": entries[0]["text"] if entries else "", "Entries": entries},
    }
    place = Node(controller.name, "Controllers", area_id, description=controller.description)
    yield from with_variables(top, place, known, True)
    reported = {
        "Mode": vitals["mode"],
        "Problem": vitals["problem"] or "",
        "Forces": vitals["forces"],
        "Figures": {name: float(vitals["figures"].get(key, 0)) for key, name in FIGURES.items()},
        "Stations": {
            name: {"Connected": link["connected"], "Since": link["since"], "Reason": link["reason"]}
            for name, link in vitals["stations"].items()
        },
    }
    yield from variables(top, area_id, reported, vitals["alive"])
    if program:
        yield from _program(top, area_id, program, vitals["alive"], writable)


def _program(top: str, area_id: int | None, run: Run, live: bool, writable: Sequence[str]) -> Nodes:
    view = {key[5:]: each for key, each in kept(f"runs/{run.pk}").items() if key.startswith("view.")}
    tasks, images = _configuration(run.pk, run.version_id, run.created_at)
    facts = {key: each for key, each in view.items() if not key.startswith(VALUE)}
    yield from variables(top, area_id, {"Program": {"name": run.name, "tasks": tasks, **facts}}, live)
    values = {key.removeprefix(VALUE): each for key, each in view.items() if key.startswith(VALUE)}
    for name, node in variables(top, area_id, {"Variables": values}, live):
        path = node.label.casefold()
        marked = matches(writable, path)
        # A connection may name its variable without the program's name.
        is_image = path in images or path.partition(".")[2] in images
        target = (Memory(run.controller_id, run.pk), node.label)
        yield name, replace(node, writes=target) if node.type and marked and not is_image else node


@lru_cache(maxsize=256)
def _configuration(run_id: int, *_version: object) -> tuple[Json, frozenset[str]]:
    spec: Any = Run.objects.only("spec").get(pk=run_id).spec
    document = spec["document"]
    images = frozenset(each["variable"].casefold() for each in document["connections"])
    return {each["name"]: each for each in document["tasks"]}, images


@cache
def _release() -> str:
    try:
        return version("phaseline")
    except PackageNotFoundError:
        return ""
