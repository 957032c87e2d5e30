"""The sheets of the workbook and their columns: each field with its heading."""

from typing import get_args

from runtime.engines.unit.model import TableEvent

_TAGS = {
    "output": "Output",
    "feedback": "Feedback",
    "automatic": "In automatic",
    "interlocked": "Interlocked",
}

MODULES = {"name": "Module", "port": "Port", "description": "Description", "group": "Group", **_TAGS}
PARAMETERS = {
    "name": "Parameter",
    "port": "Port",
    "slot": "Slot",
    "module": "Module",
    "description": "Description",
    "type": "Type",
    "unit": "Unit",
    "increment": "Increment",
    "hysteresis": "Hysteresis",
    "low": "Low limit",
    "high": "High limit",
    "input": "Input",
    "setpoint": "Setpoint tag",
    "successor": "Successor",
    **_TAGS,
}
STEPS = {
    "name": "Step",
    "number": "Number",
    "description": "Description",
    "minimum_s": "Minimum time (s)",
    "monitoring_s": "Monitoring time (s)",
    "sync": "Sync number",
    "request": "Request",
    "hidden": "Hidden",
}
JUMPS = {event: f"Event {event}" for event in get_args(TableEvent)}
SEQUENCES = {"name": "Sequence", "number": "Number", "description": "Description", "hidden": "Hidden"}
UNIT = {"name": "Name", "description": "Description", "unit": "Plant unit", "group": "Group"}
PARTNER = "Sync partner"
SETTINGS = {
    "output_mode": "Output mode",
    "resume_mode": "Resume mode",
    "batch_source": "Batch ID source",
    "minimum_s": "Minimum step time (s)",
    "monitoring_s": "Monitoring time (s)",
    "automatic": "Deploy in Automatic",
    "archive": "Archive",
    "hold_on_restart": "Hold on restart",
    "restart_cycles": "Cycles to wait after a restart",
    "longest_gap_s": "Longest connection gap (s)",
}
