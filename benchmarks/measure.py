"""Measuring a command: its wall time, and the CPU time and memory of all its processes."""

import resource
import statistics
import subprocess
import tempfile
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import psutil

SECONDS_BETWEEN_SAMPLES = 0.2


class Measure(NamedTuple):
    wall: float
    cpu: float
    peak_bytes: float  # the greatest sum of resident memory that was seen


def measure(command: Sequence[str]) -> Measure:
    sizes, has_ended = [0], threading.Event()
    with tempfile.TemporaryFile() as errors:
        cpu_before, start = _cpu_of_children(), time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=errors)

        def sample() -> None:
            while not has_ended.wait(SECONDS_BETWEEN_SAMPLES):
                with suppress(psutil.Error):
                    root = psutil.Process(process.pid)
                    sizes.append(sum(p.memory_info().rss for p in [root, *root.children(True)]))

        threading.Thread(target=sample).start()
        try:
            status = process.wait()
        finally:
            has_ended.set()
        wall = time.perf_counter() - start
        if status:
            errors.seek(0)
            cause = errors.read()[-2000:].decode(errors="replace")
            raise SystemExit(f"{' '.join(command)} ended with status {status}:\n{cause}")
    return Measure(wall, _cpu_of_children() - cpu_before, max(sizes))


def median(measures: Sequence[Measure]) -> Measure:
    return Measure(*map(statistics.median, zip(*measures, strict=True)))


def _cpu_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
