"""What a person can do with a version now, so that screens need no copy of the rules."""

from apps.accounts.rights import allowed
from apps.journal.actors import Actor
from apps.recipes.choices import MOVES, OPEN, SIGNED, Move, Status
from apps.recipes.models import Version
from apps.recipes.services.approval import why_not_signing
from apps.recipes.services.editing import why_not_renamed

RIGHTS = {
    Move.TEST: "documents.edit",
    Move.REOPEN: "documents.edit",
    Move.SUBMIT: "documents.edit",
    Move.RELEASE: "documents.release",
    Move.WITHDRAW: "documents.withdraw",
}


def actions_for(actor: Actor, version: Version) -> list[str]:
    def may(right: str) -> bool:
        return allowed(actor, right, version.area_id)

    edits, status = may("documents.edit"), version.status
    offered = {"export": may("documents.export"), "duplicate": edits, "unhide": edits and version.hidden}
    if not version.hidden:
        signs = why_not_signing(actor, version) is None
        offered |= {move.value: (status, move) in MOVES and may(right) for move, right in RIGHTS.items()}
        offered |= {
            "save": edits and status == Status.DRAFT,
            "rename": edits and why_not_renamed(version) is None,
            "area": edits,
            "new-version": edits and status in SIGNED,
            "hide": edits and status in (*OPEN, Status.OUTDATED),
            "approve": signs,
            "reject": signs,
        }
    return [name for name, possible in offered.items() if possible]
