"""What is being loaded or applied, for the functions that are not handed it."""

from contextvars import ContextVar
from typing import Any

active: ContextVar[Any] = ContextVar("rulebook", default=None)

# The days on which the values of the record that is being mapped will change.
change_days: ContextVar[list[str] | None] = ContextVar("change_days", default=None)
