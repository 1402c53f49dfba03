"""One swap of an index at a time: by file locks on this machine, and by beats in Solr for others.

Both end with their process, so a swap that was killed holds up no other.
"""

import hashlib
import tempfile
import threading
import time
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from pathlib import Path

import filelock

from ...errors import BibdexError, log
from ...solr.replies import Reply
from .indexes import BEAT_SECONDS, Indexes

_BEATS_TO_WAIT = 3


class SwapLock:
    def __init__(self, indexes: Indexes, system: Reply) -> None:
        self._indexes = indexes
        self._system = system
        self._fresh = ""
        self._held = ExitStack()
        self._is_over = threading.Event()

    def acquire(self, fresh: str) -> None:
        self._fresh = fresh
        try:
            for key in repr((self._indexes.identity(self._system), self._indexes.name)), fresh:
                self._held.enter_context(_lock(key))
            _file(fresh, "made").touch()
        except filelock.Timeout:
            raise self._refusal("on this machine") from None
        except (OSError, NotImplementedError) as error:
            log.debug("No file lock, so beats alone keep swaps apart: %s", error)

    def refuse_if_loading(self, others: Iterable[str]) -> None:
        """Return if the swaps that made these fresh indexes have all ended."""
        beats = {name: self._indexes.last_beat(name) for name in self._strangers(others)}
        seconds = _BEATS_TO_WAIT * BEAT_SECONDS
        for name in beats:
            log.info("Watching for %.0f s whether another swap is loading %s.", seconds, name)
        deadline = time.monotonic() + seconds
        while beats and time.monotonic() < deadline:
            time.sleep(BEAT_SECONDS / 4)
            for name, first in beats.items():
                if self._indexes.last_beat(name) not in (first, None):
                    raise self._refusal(f"and is loading {name}")

    def refuse_if_begun(self, others: Iterable[str]) -> None:
        """Refuse if these fresh indexes, which have only just appeared, are another swap's."""
        for name in self._strangers(others):
            raise self._refusal(f"and has just made {name}")

    def keep_beating(self) -> None:
        threading.Thread(target=self._beat, name="swap beats", daemon=True).start()

    def stop_beating(self) -> None:
        self._is_over.set()

    def forget(self, name: str) -> None:
        for ending in "made", "lock":
            with suppress(OSError):
                _file(name, ending).unlink()

    def release(self) -> None:
        self.stop_beating()
        self._held.close()

    def _strangers(self, names: Iterable[str]) -> list[str]:
        """Return those that were not made here. Of the rest, the file locks tell at once."""
        strangers = []
        for name in sorted(names):
            try:
                _file(name, "made").stat()
                with _lock(name):
                    pass
            except filelock.Timeout:
                raise self._refusal(f"and is loading {name}") from None
            except (OSError, NotImplementedError):
                strangers.append(name)
        return strangers

    def _beat(self) -> None:
        while not self._is_over.wait(BEAT_SECONDS):
            try:
                self._indexes.beat(self._fresh)
            except BibdexError as error:  # the load meets the same outage, and reports it
                log.debug("%s", error)

    def _refusal(self, where: str) -> BibdexError:
        name = self._indexes.name
        return BibdexError(
            f"another swap of {name} is running already {where}, so this one has changed nothing"
        )


def _file(key: str, ending: str) -> Path:
    """Not in the state folder, for two swaps need not share one."""
    digest = hashlib.sha256(key.encode()).hexdigest()[:24]
    return Path(tempfile.gettempdir(), f"bibdex-swap-{digest}.{ending}")


def _lock(key: str) -> filelock.BaseFileLock:
    return filelock.FileLock(_file(key, "lock"), timeout=0, thread_local=False)
