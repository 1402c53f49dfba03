"""Keeping what rules print out of the documents, which may be going to standard output."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

_lock = threading.Lock()
# One entry for each open block. The first is the program's own standard output.
_replaced: list[TextIO] = []


@contextmanager
def prints_to_stderr() -> Iterator[None]:
    """Like `redirect_stdout`, which loses standard output if two threads' blocks overlap."""
    with _lock:
        _replaced.append(sys.stdout)
        sys.stdout = sys.stderr
    try:
        yield
    finally:
        with _lock:
            sys.stdout = _replaced.pop()
