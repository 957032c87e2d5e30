from apps.accounts.rights import declare

SIMULATE = declare("documents.simulate", "Simulate a document", ["engineer", "approver", "supervisor"])
DEMAND = declare("documents.test_policy", "Demand tests before a release", ["administrator"])
