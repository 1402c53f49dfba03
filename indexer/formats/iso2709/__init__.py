"""ISO 2709, or binary MARC."""
