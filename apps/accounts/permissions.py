"""The rights that several apps share, and those over accounts."""

from apps.accounts.rights import ROLES, SIGNED_IN, declare

declare(SIGNED_IN, "Use your own account", ROLES)
declare("accounts.manage", "Manage accounts, tokens and policy", ["administrator"])
declare(
    "accounts.vouch",
    "Vouch for an account after a reset",
    ["supervisor", "approver", "reviewer", "administrator"],
)

declare("plant.view", "See the plant", ROLES)
declare("plant.edit", "Edit the plant", ["engineer"])
declare("documents.view", "Read documents", ROLES)
declare("documents.edit", "Edit documents", ["engineer"])
declare("documents.approve", "Approve documents", ["approver"])
declare("runs.view", "See batches and other runs", ROLES)
declare("runs.operate", "Create and command batches", ["operator", "supervisor"])
declare("runs.supervise", "Jump, skip and force", ["supervisor"])
declare("runs.change", "Change a running document", ["supervisor", "engineer"])
declare("runs.deploy", "Deploy a document on a unit", ["supervisor", "engineer"])
declare("runs.test", "Run a version that is not released", ["engineer"])
declare("events.view", "Read the event log", ROLES)
