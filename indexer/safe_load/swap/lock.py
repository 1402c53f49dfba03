"""One swap of an index at a time: by file locks on this machine, and by beats in Solr for others.

Both end with their process, so a swap that was killed holds up no other.
"""

import threading
import time
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from pathlib import Path

from ...errors import BibdexError, log
from ...files import lock, lock_path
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
        refusal = self._refusal("on this machine")
        try:
            for key in repr((self._indexes.identity(self._system), self._indexes.name)), fresh:
                self._held.enter_context(lock(lock_path("swap", key), refusal))
            _made_here(fresh).touch()
        except OSError as error:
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
                    raise BibdexError(self._refusal(f"and is loading {name}"))

    def refuse_if_begun(self, others: Iterable[str]) -> None:
        """Refuse if these fresh indexes, which have only just appeared, are another swap's."""
        for name in self._strangers(others):
            raise BibdexError(self._refusal(f"and has just made {name}"))

    def keep_beating(self) -> None:
        threading.Thread(target=self._beat, name="swap beats", daemon=True).start()

    def stop_beating(self) -> None:
        self._is_over.set()

    def forget(self, name: str) -> None:
        for path in _made_here(name), lock_path("swap", name):
            with suppress(OSError):
                path.unlink()

    def release(self) -> None:
        self.stop_beating()
        self._held.close()

    def _strangers(self, names: Iterable[str]) -> list[str]:
        """Return those that were not made here. Of the rest, the file locks tell at once."""
        strangers = []
        for name in sorted(names):
            try:
                _made_here(name).stat()
                with lock(lock_path("swap", name), self._refusal(f"and is loading {name}")):
                    pass
            except OSError:
                strangers.append(name)
        return strangers

    def _beat(self) -> None:
        while not self._is_over.wait(BEAT_SECONDS):
            try:
                self._indexes.beat(self._fresh)
            except BibdexError as error:  # the load meets the same outage, and reports it
                log.debug("%s", error)

    def _refusal(self, where: str) -> str:
        name = self._indexes.name
        return f"another swap of {name} is running already {where}, so this one has changed nothing"


def _made_here(name: str) -> Path:
    """Return the file which shows that a swap on this machine made the fresh index."""
    return lock_path("swap", name).with_suffix(".made")
