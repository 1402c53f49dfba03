"""The version of bibdex."""

__version__ = "1.0.0"
