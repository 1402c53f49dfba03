"""The MARC record: its light view, specs, encodings and serialisations."""
