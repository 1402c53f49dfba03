"""Lets `python -m bibdex` stand for the command."""

from .cli import main

main()
