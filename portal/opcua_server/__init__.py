"""Phaseline's own OPC UA server, for SCADA systems. docs/opcua-server.md describes what it shows."""
