"""OPC UA: the client that is the real field, and the server of the demo plant."""
