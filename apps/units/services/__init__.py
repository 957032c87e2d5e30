from apps.units.services.connections import check_tags
from apps.units.services.importing import ensure_controller, ensure_station, import_plant
from apps.units.services.reading import identity, plant, stations

__all__ = [
    "check_tags",
    "ensure_controller",
    "ensure_station",
    "identity",
    "import_plant",
    "plant",
    "stations",
]
