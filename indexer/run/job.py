"""What a worker needs in order to map chunks, whether it is on this machine or on a cluster."""

import gc
import logging
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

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
    """A run's configs and settings. Workers load configs by path, so no function is pickled."""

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
        rulebook = load_rulebook(job.configs, job.settings, job.load_path)
        # A program may have changed them since it loaded the configs.
        explicit_values(rulebook.settings).update(job.settings)
        if job.authorities:
            from ..authorities.table import AuthorityTable

            rulebook.authorities = AuthorityTable(job.authorities)
        self._map = ChunkMapper(rulebook, job.serialise, job.make_watcher)

    def emit(self, record: logging.LogRecord) -> None:
        self._lines.append((record.levelno, record.getMessage()))

    def map(self, chunk: Chunk) -> MappedChunk:
        self._lines = []  # what loading logged, the main process has logged too
        mapped = self._map(chunk)
        mapped.log = self._lines
        return mapped


def collect_garbage_seldom() -> None:
    """Turn the collector down: mapping makes few cycles, so it would mostly walk what lasts."""
    gc.freeze()
    gc.set_threshold(50_000)
