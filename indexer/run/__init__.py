"""A run: chunks go to workers, and come back in order to be written and counted."""
