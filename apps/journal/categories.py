"""Each action falls into a category, which gives its entries a group and a class to filter by."""

from functools import lru_cache

# Category: its default group and class, and the beginnings of the actions in it. The first match counts.
CATEGORIES: dict[str, tuple[str, str, tuple[str, ...]]] = {
    "security": ("Security", "Audit", ("login.", "signing.", "account.", "token.", "request.", "policy.")),
    "signatures": ("Signatures", "Audit", ("signature.", "exception.", "entry.", "record.")),
    "alarms": ("Alarms", "Alarm", ("alarm.", "limit.", "notification.")),
    "manual": ("Manual", "Operation", ("manual.", "tag.forced", "tag.unforced", "tag.modified")),
    "values": ("Values", "Operation", ("value.", "prompt.", "material.")),
    "commands": (
        "Commands",
        "Operation",
        ("command.", "mode.", "host.", "controller.mode", "controller.host_", "batch.mode"),
    ),
    "recipes": ("Recipes", "Audit", ("document.", "version.", "recipe.", "run.created", "run.renamed")),
    "process": (
        "Process",
        "Process",
        (
            "run.",
            "batch.",
            "step.",
            "phase.",
            "transition.",
            "unit.allocated",
            "unit.released",
            "unit.chosen",
            "plc.",
            "chart.",
            "reaction.",
        ),
    ),
    "other": ("Other", "Information", ("",)),
}


@lru_cache(maxsize=1000)
def category_of(action: str) -> str:
    return next(name for name, (_, _, beginnings) in CATEGORIES.items() if action.startswith(beginnings))
