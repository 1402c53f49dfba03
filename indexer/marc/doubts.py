"""What a config may say but can hardly mean. It is heard only while configs load."""

from collections.abc import Callable
from contextvars import ContextVar

listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


def warn_at_load(message: str) -> None:
    """Log a warning that names the config's line, if a config is loading."""
    if hear := listener.get():
        hear(message)
