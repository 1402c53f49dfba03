"""The folder of tables that bibdex makes from a library's files, so that each is made only once."""

import hashlib
import os
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from ..files import lock

_SECONDS_KEPT = 14 * 86400


def cache_folder() -> Path:
    import platformdirs

    return platformdirs.user_cache_path("bibdex") / "tables"


def table_path(source: object, state: object) -> Path:
    """Return a table's place. `source` is what it is made from, and `state` which version."""
    return cache_folder() / f"{_digest(source)}-{_digest(state)}.sqlite"


def make_once(path: Path, fill: Callable[[Path], object]) -> None:
    """Make the table, unless it exists. One process calls `fill` on a draft, and others wait."""
    folder = path.parent
    source = path.name.partition("-")[0]
    folder.mkdir(parents=True, exist_ok=True)
    with lock(folder / f"{source}.lock"):
        if not path.exists():
            draft = folder / f"{source}.new"
            draft.unlink(missing_ok=True)
            try:
                fill(draft)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)
            _remove_old_tables(path, source)
        path.touch()


def _remove_old_tables(new: Path, source: str) -> None:
    """Remove the source's earlier tables, and any table that no run has used for a long time."""
    for old in new.parent.glob("*.sqlite"):
        with suppress(OSError):
            is_unused = old.stat().st_mtime < time.time() - _SECONDS_KEPT
            if old != new and (is_unused or old.name.startswith(source)):
                old.unlink()


def _digest(value: object) -> str:
    return hashlib.sha256(os.fsencode(repr(value))).hexdigest()[:16]
