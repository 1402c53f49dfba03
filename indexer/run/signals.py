"""Stopping on Ctrl-C or SIGTERM, at a point where output, counts and checkpoint agree."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType


class Signalled(BaseException):
    """Not an `Exception`, which would be taken for the fault of the rule that was running."""


class _Shield:
    is_up = False
    held: Signalled | None = None


@contextmanager
def stopping_on_signals() -> Iterator[None]:
    earlier = {number: signal.signal(number, _stop) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold a signal back until the block ends. A second one is not held."""
    was_up, _Shield.is_up = _Shield.is_up, True
    try:
        yield
    finally:
        _Shield.is_up = was_up
    if _Shield.held and not was_up:
        held, _Shield.held = _Shield.held, None
        raise held


def _stop(number: int, _: FrameType | None) -> None:
    stop = Signalled("interrupted" if number == signal.SIGINT else "terminated by SIGTERM")
    if not _Shield.is_up or _Shield.held:
        _Shield.held = None
        raise stop
    _Shield.held = stop
