"""People, roles, tokens, signing, and the base view that checks them."""
