"""The plant as data: stations, tags, units and their phases."""
