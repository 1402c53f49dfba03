"""Files that others use too: seeing that one has changed, replacing it, and locking it."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import BibdexError


def file_stamp(path: Path) -> tuple[int, int, int]:
    """Return a file's size and times, which change even if it is given its old time back."""
    status = path.stat()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns


def file_digest(path: Path, first_bytes: int = sys.maxsize) -> bytes:
    """Return the SHA-256 of a file's bytes, or of only so many at its start."""
    digest, left = hashlib.sha256(), first_bytes
    with path.open("rb") as file:
        while block := file.read(min(left, 1 << 20)):
            digest.update(block)
            left -= len(block)
    return digest.digest()


def replace_file(path: Path, text: str) -> None:
    """Write a file in one step, so that no reader ever sees half of it."""
    if path.exists() and not path.is_file():
        path.write_text(text, "utf-8")
        return
    path = path.resolve()
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        draft.write_text(text, "utf-8")
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def lock(path: Path, refusal: str = "") -> Iterator[None]:
    """Hold a lock that ends with the block or with the process.

    If another process has the lock, wait for it; or, given a `refusal`, raise that at once.
    Raises `OSError` if the file cannot be locked at all.
    """
    import filelock

    held = filelock.FileLock(path, timeout=0 if refusal else -1, thread_local=False)
    try:
        held.acquire()
    except filelock.Timeout:
        raise BibdexError(refusal) from None
    except NotImplementedError as error:  # some network file systems have no locks
        raise OSError(str(error)) from None
    try:
        yield
    finally:
        held.release()


def lock_path(command: str, key: str) -> Path:
    """Return a lock's place in the temporary folder, as two commands need not share another."""
    digest = hashlib.sha256(key.encode()).hexdigest()[:24]
    return Path(tempfile.gettempdir(), f"bibdex-{command}-{digest}.lock")
