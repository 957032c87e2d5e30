from apps.accounts.rights import declare

SERVE = declare("plant.serve", "Set up the OPC UA server", ["engineer", "administrator"])
