"""The reject file, which a run writes and can read again."""
