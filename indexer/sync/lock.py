"""One sync of an index at a time. The locks end with their process, however it ends."""

import hashlib
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import filelock

from ..errors import BibdexError, log
from ..solr.address import Address


@contextmanager
def sole_sync(index: Address, state: Path | None) -> Iterator[None]:
    """Two syncs need not share a state, nor, under systemd, a temporary folder. So lock both."""
    paths = [_lock_of(place) for place in index.places]
    paths += [state.resolve().with_name(f".{state.name}.lock")] if state else []
    with ExitStack() as held:
        for path in dict.fromkeys(paths):
            try:
                held.enter_context(filelock.FileLock(path, timeout=0, thread_local=False))
            except filelock.Timeout:
                raise BibdexError(
                    f"another sync of {index.name} is running already, "
                    "so this one has changed nothing"
                ) from None
            except (OSError, NotImplementedError) as error:
                log.warning("%s cannot be locked against a second sync: %s", path, error)
        yield


def _lock_of(place: str) -> Path:
    digest = hashlib.sha256(place.encode()).hexdigest()
    return Path(tempfile.gettempdir(), f"bibdex-sync-{digest[:24]}.lock")
