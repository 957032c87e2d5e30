"""Operating a controller: modes, tuning, archives, watch tables and forces."""
