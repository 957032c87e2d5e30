"""A simulated plant. Pure models: the demo serves them over OPC UA, and tests step them in virtual time."""
