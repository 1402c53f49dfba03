"""The `bibdex` command: a thin layer that reads arguments and prints results."""

from .group import main

__all__ = ["main"]
