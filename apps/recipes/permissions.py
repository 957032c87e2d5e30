from apps.accounts.rights import ROLES, declare

declare("documents.import", "Import documents", ["engineer"])
declare("documents.export", "Export documents", ROLES)
declare("documents.release", "Release approved documents", ["approver", "engineer"])
declare("documents.withdraw", "Withdraw released documents", ["approver", "engineer"])
declare("documents.policy", "Set who must approve documents", ["administrator"])
