"""Rules: declaring them, and applying them to a record."""
