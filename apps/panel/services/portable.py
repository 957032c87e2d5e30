"""Watch tables in the exported configuration."""

from pydantic import Field

from apps.accounts.problems import Invalid
from apps.journal.actors import Actor
from apps.panel.models import WatchTable
from apps.panel.services import watching
from apps.units.models import Controller
from runtime.core.model import Model
from runtime.core.values import Json

TEXT = r"^[^\x00]+$"


class _Row(Model):
    name: str = Field(max_length=256, pattern=TEXT)
    variable: bool = False


class _Table(Model):
    name: str  # Only tells the entries apart.
    controller: str = Field(pattern=TEXT)
    title: str = Field(max_length=100, pattern=TEXT)
    rows: tuple[_Row, ...] = Field((), max_length=1000)


def dump_tables() -> list[Json]:
    return [
        _Table(
            name=f"{each.controller}: {each}",
            controller=each.controller.name,
            title=each.name,
            rows=each.rows,
        ).to_json()
        for each in WatchTable.objects.filter(controller__hidden=False).select_related("controller")
    ]


def load_tables(actor: Actor, entries: list[Json]) -> None:
    for entry in (_Table.model_validate(each).to_json() for each in entries):
        controller = Controller.objects.filter(name=entry["controller"]).first()
        if controller is None:
            raise Invalid.at("file", f"{entry['name']}: there is no controller {entry['controller']}.")
        key = {"controller": controller, "name": entry["title"]}
        table = WatchTable.objects.filter(**key).first() or WatchTable(**key)
        if table.pk is None or table.rows != entry["rows"]:
            watching.save(actor, table, {"rows": entry["rows"]})
