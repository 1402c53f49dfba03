"""Joining records before the rules see them. This runs in the main process, on raw records."""
