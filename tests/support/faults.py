"""Running the command in a forked process, with one fault at its Nth write or request."""

import errno
import itertools
import os
import signal
import sqlite3
import sys
import tempfile
import threading
import time
import traceback
from functools import partial
from pathlib import Path
from typing import NamedTuple

import requests
import tenacity

import bibdex.sync.command  # noqa: F401 (imported once, not in each child)
from bibdex.cli import main
from bibdex.solr import batches
from bibdex.sources import reading

KILLED, CRASHED = 99, 98
TIMEOUT = 0.5
_OF_BOTH = ("kill before", "kill after", "signal", "two signals")
FAULTS = {
    "write": ("disk full", *_OF_BOTH),
    "request": ("lost request", "lost reply", "late", "lands after a drop", "outage", *_OF_BOTH),
}


class Fault(NamedTuple):
    place: str  # "write" or "request"
    number: int
    kind: str


def run(arguments, fault=None):
    """Return the exit status, and how many writes and requests there were. The log is `log`."""
    sys.stdout.flush()
    Path("points").write_text("")
    if child := os.fork():
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        points = Path("points").read_text()
        return status, {place: points.count(place[0]) for place in FAULTS}
    status = CRASHED
    try:
        os.dup2(os.open("log", os.O_WRONLY | os.O_APPEND | os.O_CREAT), 2)
        print("$", *arguments, fault, file=sys.stderr)
        saboteur = _Saboteur(fault)
        sys.argv = ["bibdex", *map(str, arguments)]
        try:
            main()
        except SystemExit as ending:
            saboteur.let_requests_land()
            status = ending.code
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(status)


class _Saboteur:
    def __init__(self, fault):
        self._fault, self._is_down = fault, False
        self._numbers = {place: itertools.count() for place in FAULTS}
        self._points = os.open("points", os.O_WRONLY | os.O_APPEND)
        self._in_flight, self._gate = [], threading.RLock()
        reading.CHUNK_BYTES, reading._LEAST_WEIGHT = 3000, 1000  # three records to a chunk
        batches.SECONDS_TO_APPLY = TIMEOUT / 2
        tenacity.wait_exponential = lambda **_: lambda _: 0.02
        self._watch_files()
        self._watch_sqlite()
        send = requests.adapters.HTTPAdapter.send
        requests.adapters.HTTPAdapter.send = lambda *given, **options: self._request(
            partial(send, *given, **options), given[1], options["timeout"]
        )

    def let_requests_land(self):
        with self._gate:
            while self._in_flight:
                time.sleep(0.005)

    def _kind(self, place):
        os.write(self._points, place[0].encode())
        number = next(self._numbers[place])
        return self._fault.kind if self._fault and self._fault[:2] == (place, number) else None

    def _act(self, kind, action):
        if kind in ("signal", "two signals"):
            for _ in range(1 + (kind == "two signals")):
                signal.pthread_kill(threading.main_thread().ident, signal.SIGTERM)
                time.sleep(0.01)
        result = None if kind == "kill before" else action()
        if kind in ("kill before", "kill after"):
            with self._gate:
                self.let_requests_land()
                os._exit(KILLED)
        return result

    def _request(self, send, request, timeout):
        kind = self._kind("request")
        self._is_down |= kind == "outage"
        if kind == "late" and request.method == "POST" and "commit" not in request.url:
            landing = self._land(send, 1.5 * TIMEOUT)
            landing.join(timeout[1] if isinstance(timeout, tuple) else timeout)
            if not landing.replies:
                raise requests.ReadTimeout("timed out")
            return landing.replies[0]
        if kind == "lands after a drop":
            self._land(send, TIMEOUT / 10)
        elif kind in ("lost reply", "late"):
            self._land(send, 0).join()
        elif not (self._is_down or kind == "lost request"):
            return self._act(kind, partial(self._pass_on, send))
        raise requests.ConnectionError("Connection reset by peer")

    def _pass_on(self, send):
        landing = self._land(send, 0)
        landing.join()
        if not landing.replies:
            raise requests.ReadTimeout("timed out")
        return landing.replies[0]

    def _land(self, send, delay):
        def land():
            try:
                time.sleep(delay)
                landing.replies.append(send())
            except requests.RequestException:
                pass
            finally:
                self._in_flight.remove(landing)

        landing = threading.Thread(target=land)
        landing.replies = []
        with self._gate:
            self._in_flight.append(landing)
            landing.start()
        return landing

    def _watch_files(self):
        saboteur = self

        class File:
            def __init__(self, file):
                self._file = file

            def __getattr__(self, name):
                return getattr(self._file, name)

            def __iter__(self):
                return iter(self._file)

            def __enter__(self):
                return self

            def __exit__(self, *_):
                self._file.close()

            def write(self, data):
                kind = saboteur._kind("write")
                self._file.write(data[: len(data) // 2])
                self._file.flush()
                if kind == "disk full":
                    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
                saboteur._act(kind, lambda: self._file.write(data[len(data) // 2 :]))

        open_path, temporary = Path.open, tempfile.TemporaryFile
        Path.open = lambda *given, **options: File(open_path(*given, **options))
        tempfile.TemporaryFile = lambda: File(temporary())

    def _watch_sqlite(self):
        saboteur = self

        class Connection(sqlite3.Connection):
            def __exit__(self, *error):
                kind = saboteur._kind("write") if self.in_transaction and not error[0] else None
                if kind == "disk full":
                    self.rollback()
                    raise sqlite3.OperationalError("database or disk is full")
                try:
                    return saboteur._act(kind, partial(super().__exit__, *error))
                finally:
                    self.rollback()

        sqlite3.connect = partial(sqlite3.connect, factory=Connection)
