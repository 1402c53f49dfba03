"""A worker process: it reads a job and then chunks on standard input, and answers on its output."""

import gc
import logging
import os
import pickle
import signal
import sys
import threading
import time
from typing import IO

from ..errors import BibdexError
from ..formats.chunks import Chunk
from ..outcomes.mapped import MappedChunk
from .job import Job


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
