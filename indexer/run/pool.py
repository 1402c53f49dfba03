"""Worker processes on this machine.

They are fresh interpreters on every platform, so nothing depends on `fork`, and a program that
uses bibdex needs no `__main__` guard. Each has pipes of its own: in the standard library's pools
all share one, and a worker killed while writing to it hangs the run.
"""

import os
import pickle
import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from queue import SimpleQueue

from ..errors import BibdexError
from ..formats.chunks import Chunk
from ..outcomes import MappedChunk
from .worker import Job, send

_START = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from bibdex.run.worker import main; main(int(sys.argv[1]))"
)
_PIPE_BYTES = 1 << 20


class WorkerPool:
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
            send(chunk, requests)
            reply: MappedChunk | BibdexError = pickle.load(replies)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise BibdexError(self._obituary(chunk)) from None
        if isinstance(reply, BibdexError):
            raise reply
        return reply

    def _obituary(self, chunk: Chunk) -> str:
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(5)
        self.process.kill()
        status = self.process.wait()
        how = f"killed by signal {-status}" if status < 0 else f"with exit status {status}"
        (name, first), (last_name, last) = chunk.place(0), chunk.place(len(chunk.records) - 1)
        start = first if name == last_name else f"{first} of {name}"
        return f"a worker died, {how}, while mapping records {start} to {last} of {last_name}"

    def _widen_pipes(self) -> None:
        """A chunk then passes in one turn, not a dozen."""
        if sys.platform == "linux":
            import fcntl

            for pipe in filter(None, (self.process.stdin, self.process.stdout)):
                with suppress(OSError):  # a user's pipes have a quota
                    fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
