from apps.accounts.rights import declare

declare(
    "controller.operate",
    "Turn a controller's selector, shut it down and start it",
    ["supervisor", "engineer"],
)
declare("controller.engineer", "Debug, tune, reset, archive and restore a controller", ["engineer"])
declare("controller.protect", "Set a controller's protection", ["engineer", "administrator"])
declare("tags.watch", "Keep watch tables", ["supervisor", "engineer"])
declare("tags.modify", "Modify tags and variables", ["supervisor", "engineer"])
declare("tags.force", "Force tags", ["engineer"])
