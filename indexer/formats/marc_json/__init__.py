"""MARC-in-JSON, alone or inside other JSON."""
