"""Virtual time, scenarios, plant models and faults."""
