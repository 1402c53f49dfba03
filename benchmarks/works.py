"""The pieces of work that are timed, each held against another of the same run."""

import math
import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import requests

from bibdex.local_solr.server import LocalSolr

BIBDEX = [sys.executable, "-m", "bibdex"]
OWN_RULES = Path(__file__).with_name("rules")
BASELINE = "pymarc, only reading"
TWO_WORKERS = "extract, 2 workers"
WHOLE_LOAD = "bundled config into Solr"

_WARMING_RECORDS = 50_000  # so that no round pays for the JVM's compiler
_READ_ONLY = "import pymarc, sys\nfor _ in pymarc.MARCReader(open(sys.argv[1], 'rb')): pass"


@dataclass
class Work:
    """One command that is timed."""

    name: str
    command: list[str]
    records: int
    against: str | None = None  # the work that it is compared with
    prepare: Callable[[], None] = lambda: None
    by: str = "wall"  # the measure that the ratio is of
    also_against: str | None = None


class Workshop:
    """Makes the files that the works read, in a scratch folder."""

    def __init__(
        self,
        dumps: Sequence[Path],
        copies: int,
        rules: Path,
        scratch: Path,
        peers: Sequence[str] = (),
    ) -> None:
        self._rules, self._peers, self._scratch = rules, peers, scratch
        self.cleanup = ExitStack()
        once = scratch / "once.mrc"
        _run([*BIBDEX, "convert", *map(str, dumps), "-o", str(once)])
        self.dump = _repeated(once, copies, scratch / "dump.mrc")
        with once.open("rb") as file:
            blocks = iter(lambda: file.read(1 << 20), b"")
            self.records = copies * sum(block.count(b"\x1d") for block in blocks)

    def essentials(self) -> Iterator[Work]:
        yield Work(BASELINE, [sys.executable, "-c", _READ_ONLY, str(self.dump)], self.records)
        yield self._extracting(TWO_WORKERS, self.dump, BASELINE)
        yield from (self._peer(peer, TWO_WORKERS) for peer in self._peers if "{url}" not in peer)

    def rules(self) -> Iterator[Work]:
        yield self._extracting("extract, 1 worker", self.dump, BASELINE, workers=1)
        more = [self._rules / "semantic.py", self._rules / "stored.py"]
        yield self._extracting("extract, semantic and stored", self.dump, BASELINE, more)
        own = [OWN_RULES / "functions.py"]
        yield self._extracting("extract and five functions", self.dump, TWO_WORKERS, own)

    def formats(self) -> Iterator[Work]:
        xml, marc8 = self._scratch / "dump.xml", self._scratch / "dump.marc8"
        _run([*BIBDEX, "convert", str(self.dump), "-o", str(xml)])
        yield self._extracting("extract from MARCXML", xml, TWO_WORKERS)
        if not shutil.which("yaz-marcdump"):
            print("MARC-8 is left out: writing it needs yaz-marcdump.", file=sys.stderr)
            return
        with marc8.open("wb") as output:
            to_marc8 = shlex.split("yaz-marcdump -f utf8 -t marc8lossless -o marc -l 9=32")
            subprocess.run([*to_marc8, str(self.dump)], stdout=output, check=True)
        yield self._extracting("extract from MARC-8", marc8, TWO_WORKERS)

    def scale(self) -> Iterator[Work]:
        tenfold = _repeated(self.dump, 10, self._scratch / "tenfold.mrc")
        work = self._extracting("extract, ten times the records", tenfold, TWO_WORKERS)
        work.records *= 10
        yield work

    def start(self) -> Iterator[Work]:
        one = self._scratch / "one.mrc"
        with self.dump.open("rb") as file:
            one.write_bytes(file.read(100_000).partition(b"\x1d")[0] + b"\x1d")
        yield Work("one record, bundled config", [*BIBDEX, str(one)], 1)

    def solr(self) -> Iterator[Work]:
        yield (curl := self._posting("finished JSON into Solr by curl", "blacklight"))
        load = [*BIBDEX, str(self.dump), "-u", self._url]
        yield Work(WHOLE_LOAD, load, self.records, curl.name, self._empty)
        # Each load of a peer is also held against the first, which may be bibdex with its rules.
        loads = [peer for peer in self._peers if "{url}" in peer]
        for peer in loads:
            first = None if peer == loads[0] else loads[0].partition("=")[0]
            work = self._peer(peer.replace("{url}", self._url), WHOLE_LOAD)
            yield replace(work, prepare=self._empty, also_against=first)

    def marcxml(self) -> Iterator[Work]:
        """What the stored MARCXML costs bibdex, and what it costs Solr."""
        without = str(OWN_RULES / "no_marcxml.py")
        mapping = [*BIBDEX, "-j", "1", str(self.dump), "-c"]
        yield (whole := Work("mapping, with MARCXML", [*mapping, "blacklight"], self.records))
        yield Work("mapping, without", [*mapping, without], self.records, whole.name, by="cpu")
        yield (whole := self._posting("posting to Solr, with MARCXML", "blacklight"))
        yield replace(self._posting("posting to Solr, without", without), against=whole.name)

    def beside(self, earlier: str) -> Iterator[Work]:
        """Each release runs its own bundled config."""
        for name, config in ("extract", self._rules / "extract.py"), ("bundled", "blacklight"):
            arguments = ["-c", str(config), "-j", "1", str(self.dump)]
            yield (old := Work(f"{name}, earlier", [earlier, *arguments], self.records))
            yield Work(f"{name}, now", [*BIBDEX, *arguments], self.records, old.name, by="cpu")

    @cached_property
    def _url(self) -> str:
        local = LocalSolr(self._scratch / "solr")
        local.start(0)
        self.cleanup.callback(local.stop)
        return local.urls[0]

    def _empty(self) -> None:
        empty(f"{self._url}/update?commit=true")

    def _peer(self, peer: str, against: str) -> Work:
        name, _, line = peer.partition("=")
        command = [word.replace("{}", str(self.dump)) for word in shlex.split(line)]
        return Work(name, command, self.records, against)

    def _posting(self, name: str, config: str) -> Work:
        finished = self._scratch / f"{Path(config).stem}.jsonl"
        _run([*BIBDEX, "-c", config, str(self.dump), "-o", str(finished)])
        array = _as_array(finished, finished.with_suffix(".json"))
        post = ["curl", "-fsS", "-X", "POST", "-H", "Content-Type: application/json", "-T"]
        command = [*post, str(array), f"{self._url}/update?commit=true"]
        work = Work(name, command, self.records, prepare=self._empty)
        for _ in range(min(10, math.ceil(_WARMING_RECORDS / self.records))):
            work.prepare()
            _run(work.command)
        return work

    def _extracting(
        self, name: str, dump: Path, against: str, more: Sequence[Path] = (), workers: int = 2
    ) -> Work:
        configs = [
            word for path in (self._rules / "extract.py", *more) for word in ("-c", str(path))
        ]
        command = [*BIBDEX, *configs, "-j", str(workers), "-w", "json", str(dump)]
        return Work(name, command, self.records, against)


def _run(command: list[str]) -> None:
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(done.stderr)


def empty(update: str) -> None:
    requests.post(update, json={"delete": {"query": "*:*"}}, timeout=600).raise_for_status()


def _repeated(source: Path, times: int, target: Path) -> Path:
    with target.open("wb") as output:
        for _ in range(times):
            with source.open("rb") as file:
                shutil.copyfileobj(file, output)
    return target


def _as_array(lines: Path, target: Path) -> Path:
    with lines.open("rb") as documents, target.open("wb") as array:
        array.writelines((b"," if n else b"[") + line for n, line in enumerate(documents))
        array.write(b"]")
    return target
