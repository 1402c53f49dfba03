"""A worker process: it reads a job and then chunks on standard input, and answers on its output."""

import gc
import logging
import os
import pickle
import signal
import sys
import threading
import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

from ..errors import BibdexError
from ..formats.chunks import Chunk
from ..outcomes import MappedChunk
from ..rules.loading import load_rulebook
from ..rules.rulebook import Rulebook
from ..setting.table import SETTINGS
from ..setting.values import explicit_values, is_secret, redact
from ..writers.base import Serialiser
from .chunk_mapper import ChunkMapper, MakeWatcher

# These serve the main process alone.
_NOT_FOR_WORKERS = ("output_stream", "writer")
_URLS = ("solr.url", "solr.update_url", "oai_pmh.start_url", "dask.address")


@dataclass(frozen=True)
class Job:
    """Workers load the configs by path, so that no function has to be pickled."""

    configs: tuple[Path, ...]
    load_path: tuple[Path, ...]
    settings: dict[str, Any]
    serialise: Serialiser
    make_watcher: MakeWatcher | None = None
    authorities: Path | None = None  # the table that the main process has made

    @classmethod
    def of(
        cls, rulebook: Rulebook, serialise: Serialiser, make_watcher: MakeWatcher | None
    ) -> "Job":
        values = explicit_values(rulebook.settings)
        settings = {key: value for key, value in values.items() if _is_plain(value)}
        table = rulebook.authorities.path if rulebook.authorities else None
        configs = rulebook.named_configs
        return cls(configs, rulebook.load_path, settings, serialise, make_watcher, table)

    def moved(self, place_of: dict[Path, Path]) -> "Job":
        """Return the job for a machine where the configs and folders lie elsewhere."""
        return replace(
            self,
            configs=tuple(place_of[path] for path in self.configs),
            load_path=tuple(place_of[path] for path in self.load_path),
        )

    def without_credentials(self) -> "Job":
        """Return the job for other machines. Rules have no use for the keys to Solr or a feed."""
        urls = {key: redact(url) for key in _URLS if (url := self.settings.get(key))}
        secrets = dict.fromkeys([*filter(is_secret, SETTINGS), "marc_source.authorities"])
        return replace(self, settings=self.settings | urls | secrets)

    def load(self) -> ChunkMapper:
        rulebook = load_rulebook(self.configs, self.settings, self.load_path)
        explicit_values(rulebook.settings).update(
            self.settings
        )  # a program may have changed them since
        if self.authorities:
            from ..authorities.table import AuthorityTable

            rulebook.authorities = AuthorityTable(self.authorities)
        return ChunkMapper(rulebook, self.serialise, self.make_watcher)


def settings_that_cannot_travel(rulebook: Rulebook) -> list[str]:
    """Return the keys of objects that a program gave, which loading the configs would not make."""
    return [
        key
        for key, value in explicit_values(rulebook.settings).items()
        if key not in _NOT_FOR_WORKERS
        and not _is_plain(value)
        and value is not rulebook.set_by_configs.get(key)
    ]


def _is_plain(value: Any) -> bool:
    if type(value) is dict:
        return _is_plain([*value, *value.values()])
    if type(value) in (list, tuple, set, frozenset):
        return all(map(_is_plain, value))
    return value is None or isinstance(value, Path) or type(value) in (str, bytes, int, float, bool)


class LoadedJob(logging.Handler):
    """Maps chunks away from the main process, and sends back what rules log meanwhile."""

    def __init__(self, job: Job) -> None:
        super().__init__()
        self._lines: list[tuple[int, str]] = []
        logger = logging.getLogger("bibdex")
        logger.handlers, logger.propagate = [self], False
        logger.setLevel(str(job.settings.get("log.level") or "info").upper())
        self._map = job.load()

    def emit(self, record: logging.LogRecord) -> None:
        self._lines.append((record.levelno, record.getMessage()))

    def map(self, chunk: Chunk) -> MappedChunk:
        self._lines = []  # what loading logged, the main process has logged too
        mapped = self._map(chunk)
        mapped.log = self._lines
        return mapped


def send(message: object, pipe: IO[bytes]) -> None:
    pickler = pickle.Pickler(pipe, pickle.HIGHEST_PROTOCOL)
    pickler.fast = True  # messages hold no cycles, and looking for them doubles the cost
    pickler.dump(message)
    pipe.flush()


def main(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the main process decides how a run stops
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # A config's print or input must not touch the pipes.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    try:
        job, loaded = pickle.load(requests), None
        while True:
            chunk = pickle.load(requests)
            reply: MappedChunk | BibdexError
            try:
                if loaded is None:
                    loaded = LoadedJob(job)
                    collect_garbage_seldom()
                reply = loaded.map(chunk)
            except BibdexError as error:
                reply = error
            send(reply, replies)
    except (EOFError, BrokenPipeError, pickle.UnpicklingError):
        os._exit(0)


def collect_garbage_seldom() -> None:
    """Mapping makes few cycles, so the collector would mostly walk what lives for the whole run."""
    gc.freeze()
    gc.set_threshold(50_000)


def _end_with(parent: int) -> None:
    """End when the parent does, even in a rule that never returns."""
    first = os.getppid() if sys.platform == "win32" else parent  # there a launcher stands between
    while os.getppid() == first:
        time.sleep(0.5)
    os._exit(1)
