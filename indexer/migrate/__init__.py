"""Turning traject's configs into a bibdex project. Ruby is parsed, and never run."""
