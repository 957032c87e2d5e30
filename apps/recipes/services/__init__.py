from apps.recipes.services.approval import approve, reject, release, withdraw
from apps.recipes.services.context import changes_of, context_for, findings_for, require_intact
from apps.recipes.services.editing import create_draft, duplicate, hide, new_version, rename, save_draft
from apps.recipes.services.exporting import export_versions
from apps.recipes.services.review import reopen, start_test, submit

__all__ = [
    "approve",
    "changes_of",
    "context_for",
    "create_draft",
    "duplicate",
    "export_versions",
    "findings_for",
    "hide",
    "new_version",
    "reject",
    "release",
    "rename",
    "reopen",
    "require_intact",
    "save_draft",
    "start_test",
    "submit",
    "withdraw",
]
