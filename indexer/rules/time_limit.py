"""Ending a rule that hangs."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_LOOKS = 4  # within the limit, so a rule may run for a quarter longer


class OutOfTime(BaseException):
    """A record has taken too long. It is no `Exception`, which a rule's own loop might catch."""


class TimeLimit:
    """The limit on one record's time. It looks at the record now and then, to spare a clock."""

    def __init__(self, seconds: float) -> None:
        self.record: object = None  # set while its rules run
        self._seconds = seconds
        self._seen: object = None
        self._since = 0.0

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Within the block, raise `OutOfTime` in a rule whose record has passed the limit."""
        if not self._seconds:
            yield
            return
        with self._by_alarm() if _is_alarm_free() else self._by_thread():
            yield

    def _is_passed(self) -> bool:
        record, now = self.record, time.monotonic()
        is_passed = record is not None and record is self._seen
        if is_passed and now - self._since < self._seconds:
            return False
        self._seen, self._since = record, now
        return is_passed

    @contextmanager
    def _by_alarm(self) -> Iterator[None]:
        """A signal also ends a sleep, a wait for the network, and a pattern's backtracking."""

        def look(*_: object) -> None:
            if self._is_passed():
                raise OutOfTime

        signal.signal(signal.SIGALRM, look)
        interval = self._seconds / _LOOKS
        signal.setitimer(signal.ITIMER_REAL, interval, interval)
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, signal.SIG_DFL)

    @contextmanager
    def _by_thread(self) -> Iterator[None]:
        """This takes effect only when the rule next runs a line of Python."""
        import ctypes  # slow to import, and seldom needed

        mapping, has_ended = ctypes.c_ulong(threading.get_ident()), threading.Event()

        def look() -> None:
            while not has_ended.wait(self._seconds / _LOOKS):
                if self._is_passed():
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(mapping, ctypes.py_object(OutOfTime))

        threading.Thread(target=look, daemon=True).start()
        try:
            yield
        finally:
            has_ended.set()


def _is_alarm_free() -> bool:
    return (
        hasattr(signal, "setitimer")
        and threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGALRM) == signal.SIG_DFL
        and not signal.getitimer(signal.ITIMER_REAL)[0]
    )
