"""Worker processes on this machine: starting them, and both ends of their pipes.

They are fresh interpreters on every platform, so nothing depends on `fork`, and a program that
uses bibdex needs no `__main__` guard. Each has pipes of its own: in the standard library's pools
all share one, and a worker killed while writing to it hangs the run.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from queue import SimpleQueue
from typing import IO

from ..errors import BibdexError
from ..formats.chunks import Chunk
from ..outcomes import MappedChunk
from .job import Job, LoadedJob, collect_garbage_seldom

_START = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from bibdex.run.pool import main; main(int(sys.argv[1]))"
)
_PIPE_BYTES = 1 << 20


class WorkerPool:
    """Gives each chunk to the next worker that is idle."""

    def __init__(self, job: Job, size: int) -> None:
        self.size = size
        self._workers = [_Worker(job) for _ in range(size)]
        self._idle: SimpleQueue[_Worker] = SimpleQueue()
        for worker in self._workers:
            self._idle.put(worker)
        self._threads = ThreadPoolExecutor(size, "bibdex-worker")

    def submit(self, chunk: Chunk) -> Future[MappedChunk]:
        return self._threads.submit(self._map, chunk)

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.process.kill()
        self._threads.shutdown()
        for worker in self._workers:
            with suppress(OSError), worker.process:
                pass  # leaving the block closes its pipes and reaps it

    def _map(self, chunk: Chunk) -> MappedChunk:
        worker = self._idle.get()
        try:
            return worker.map(chunk)
        finally:
            self._idle.put(worker)


class _Worker:
    """The main process's end of one worker's pipes."""

    def __init__(self, job: Job) -> None:
        self._unsent = pickle.dumps(job)
        self.process = subprocess.Popen(
            [sys.executable, "-c", _START, str(os.getpid()), *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,  # Ctrl-C goes to the main process alone
        )
        self._widen_pipes()

    def map(self, chunk: Chunk) -> MappedChunk:
        requests, replies = self.process.stdin, self.process.stdout
        assert requests
        assert replies
        try:
            requests.write(self._unsent)
            self._unsent = b""
            _send(chunk, requests)
            reply: MappedChunk | BibdexError = pickle.load(replies)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise BibdexError(self._describe_death(chunk)) from None
        if isinstance(reply, BibdexError):
            raise reply
        return reply

    def _describe_death(self, chunk: Chunk) -> str:
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(5)
        self.process.kill()
        status = self.process.wait()
        how = f"killed by signal {-status}" if status < 0 else f"with exit status {status}"
        (name, first), (last_name, last) = chunk.place(0), chunk.place(len(chunk.records) - 1)
        start = first if name == last_name else f"{first} of {name}"
        return f"a worker died, {how}, while mapping records {start} to {last} of {last_name}"

    def _widen_pipes(self) -> None:
        """Let a chunk pass in one turn, not a dozen."""
        if sys.platform == "linux":
            import fcntl

            for pipe in filter(None, (self.process.stdin, self.process.stdout)):
                with suppress(OSError):  # a user's pipes have a quota
                    fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)


def _send(message: object, pipe: IO[bytes]) -> None:
    pickler = pickle.Pickler(pipe, pickle.HIGHEST_PROTOCOL)
    pickler.fast = True  # messages hold no cycles, and looking for them doubles the cost
    pickler.dump(message)
    pipe.flush()


def main(parent: int) -> None:
    """Be a worker: read a job and then chunks on standard input, and answer on the output."""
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
            _send(reply, replies)
    except (EOFError, BrokenPipeError, pickle.UnpicklingError):
        os._exit(0)


def _end_with(parent: int) -> None:
    """End when the parent does, even in a rule that never returns."""
    first = os.getppid() if sys.platform == "win32" else parent  # there a launcher stands between
    while os.getppid() == first:
        time.sleep(0.5)
    os._exit(1)
