"""The rulebook that is being loaded or applied, for those that are not handed it."""

from contextvars import ContextVar
from typing import Any

active: ContextVar[Any] = ContextVar("rulebook", default=None)
