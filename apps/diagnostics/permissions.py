from apps.accounts.rights import ROLES, declare

declare("events.comment", "Comment on entries of the event log", [role for role in ROLES if role != "viewer"])
declare("events.configure", "Set the groups and classes of the event log", ["engineer", "administrator"])
declare("records.release", "Review exceptions and sign batches off", ["reviewer"])
declare("alarms.view", "See alarms", ROLES)
declare("alarms.acknowledge", "Acknowledge alarms", ["operator", "supervisor"])
declare("alarms.shelve", "Shelve alarms", ["operator", "supervisor"])
declare("alarms.service", "Take alarms out of service", ["supervisor", "engineer"])
declare("alarms.notify", "Set where alarms are sent", ["administrator"])
