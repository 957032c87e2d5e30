from apps.accounts.rights import declare

declare("matrices.emergency_reset", "Reset a unit without its special sequences", ["supervisor", "engineer"])
