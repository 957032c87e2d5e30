"""The plant: areas, controllers, stations, tags, unit classes, units and phases."""
