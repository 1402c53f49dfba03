"""Stopping on Ctrl-C or SIGTERM, at a point where output, counts and checkpoint agree."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType


class Signalled(BaseException):
    """Ctrl-C or SIGTERM. It is no `Exception`, which would be blamed on the running rule."""


class _Delay:
    """Whether signals are being held back, and the one that has come meanwhile."""

    is_on = False
    held: Signalled | None = None


@contextmanager
def stopping_on_signals() -> Iterator[None]:
    """Within the block, make these signals raise `Signalled`."""
    earlier = {number: signal.signal(number, _stop) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold a signal back until the block ends. A second one is not held."""
    was_on = _Delay.is_on
    _Delay.is_on = True
    try:
        yield
    finally:
        _Delay.is_on = was_on
    if _Delay.held and not was_on:
        held = _Delay.held
        _Delay.held = None
        raise held


def _stop(number: int, _: FrameType | None) -> None:
    stop = Signalled("interrupted" if number == signal.SIGINT else "terminated by SIGTERM")
    if not _Delay.is_on or _Delay.held:
        _Delay.held = None
        raise stop
    _Delay.held = stop
