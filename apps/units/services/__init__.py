from apps.units.services.reading import identity, plant, stations

__all__ = ["identity", "plant", "stations"]
