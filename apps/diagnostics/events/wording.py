"""Entries in words, for files. Screens have their own wording."""

from typing import Any

from apps.journal.printing.pdf import cell_text

WORDS = {
    "run.state": "State changed",
    "run.created": "Created",
    "phase.done": "Phase finished",
    "phase.multiple": "Phase is in use elsewhere",
    "phase.alloc_blocked": "Phase waits for its unit",
    "phase.alloc_timeout": "Phase waited too long for its unit",
    "phase.max_exceeded": "Phase took too long",
    "plc.commanded": "Command sent to the PLC",
    "plc.uploaded": "Reports read from the PLC",
    "plc.message": "Message from the PLC",
    "phase.plc_error": "The PLC reports an error",
    "phase.comm_lost": "Communication lost",
    "entry.commented": "Comment",
    "signature.given": "Signed",
    "trend.gap": "Gap in the data",
    "run.data_gap": "Values missing: station lost",
    "run.restored": "Restored after a restart of the runtime",
    "run.forced_tag": "Acted on a forced tag",
}
UNSPOKEN = {"seal", "key", "group", "event_class", "analysis"}


def title(action: str) -> str:
    return WORDS.get(action) or action.replace(".st_", " ").replace(".", " ").replace("_", " ").capitalize()


def spelt(value: Any) -> str:
    if isinstance(value, dict):
        if "value" in value and "unit" in value:
            return f"{spelt(value['value'])} {value['unit'] or ''}".strip()
        said = {key: spelt(each) for key, each in value.items()}
        return ", ".join(f"{key.replace('_', ' ')}: {text}" for key, text in said.items() if text)
    return ", ".join(map(spelt, value)) if isinstance(value, list) else cell_text(value)


def details(before: Any, after: Any, data: Any) -> str:
    rest = (
        {key: value for key, value in data.items() if key not in UNSPOKEN}
        if isinstance(data, dict)
        else {"data": data}
    )
    if before is None and after is None and rest.keys() >= {"old", "new"}:
        before, after = rest.pop("old"), rest.pop("new")
    change = (
        spelt(after)
        if before is None
        else f"from {spelt(before) or 'nothing'} to {spelt(after) or 'nothing'}"
    )
    inner = [spelt(rest.pop(key)) for key in ("command", "args", "values", "meaning") if key in rest]
    return "; ".join(part for part in (change, *inner, spelt(rest)) if part)


def person(username: str, full_name: str) -> str:
    return f"{full_name} ({username})" if full_name and full_name != username else username
