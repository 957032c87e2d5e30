from apps.accounts.rights import declare

CONFIGURE = declare("batches.configure", "Set the batch settings and reaction functions", ["engineer"])
WEBHOOKS = declare("batches.webhooks", "Let reactions call other systems", ["administrator"])
