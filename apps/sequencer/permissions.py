from apps.accounts.rights import declare

declare("workers.manage", "Drain workers, and release a restored system", ["administrator"])
