"""Time `bibdex sync` beside `bibdex index`, on a dump's records under distinct ids."""

import argparse
import subprocess
import tempfile
from collections.abc import Iterator
from functools import partial
from itertools import cycle, islice
from pathlib import Path

import pymarc
from run import alternate, print_table
from works import BIBDEX, Work, empty

from bibdex.local_solr.server import LocalSolr

# Stand-ins of fixed length, so that a record can be renumbered without being built again.
_NUMBER, _NOTE = "#" * 12, "Unchanged ###"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("dumps", nargs="+", type=Path, metavar="DUMP")
    parser.add_argument("--records", type=int, default=100_000)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--tenfold", action="store_true", help="also with ten times the records")
    parser.add_argument("--config", default="blacklight")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch, local = Path(name), LocalSolr(Path(name, "solr"))
        subprocess.run([*BIBDEX, "convert", *given.dumps, "-o", scratch / "once.mrc"], check=True)
        patterns = list(_patterns(scratch / "once.mrc"))
        local.start(0)
        try:
            target = ["-c", given.config, "-u", local.urls[0]]
            first, nightly, idle = _syncs(patterns, given.records, scratch / "once", target)
            load = [*BIBDEX, "index", *target, first.command[-1]]
            index = Work("index", load, given.records, None, first.prepare)
            index_again = Work("index, over the same", load, given.records, nightly.name)
            first.against = index.name
            works = [index, first, nightly, idle, index_again]
            if given.tenfold:
                works += (
                    large := _syncs(patterns, 10 * given.records, scratch / "tenfold", target)
                )
                large[0].against, large[1].against = first.name, nightly.name
            subprocess.run(load, check=True)  # so that no round pays for warming the JVM
            print_table(works, alternate(works, given.rounds))
        finally:
            local.stop()


def _patterns(dump: Path) -> Iterator[bytes]:
    with dump.open("rb") as file:
        for record in pymarc.MARCReader(file):
            if record.leader[5] != "d":
                record.remove_fields("001")
                record.add_ordered_field(pymarc.Field("001", data=_NUMBER))
                note = [pymarc.Subfield("a", _NOTE)]
                record.add_ordered_field(pymarc.Field("500", pymarc.Indicators(" ", " "), note))
                yield record.as_marc()


def _syncs(patterns: list[bytes], count: int, folder: Path, target: list[str]) -> list[Work]:
    """Each goes on from the one before it."""
    (folder / "drop").mkdir(parents=True)
    for name, note in ("first.mrc", _NOTE), ("drop/second.mrc", "Now corrected"):
        with (folder / name).open("wb") as file:
            for number, pattern in enumerate(islice(cycle(patterns), count)):
                record = pattern.replace(_NUMBER.encode(), b"%012d" % number, 1)
                file.write(
                    record if number % 100 else record.replace(_NOTE.encode(), note.encode())
                )
    sync = [*BIBDEX, "sync", *target, "--state", str(folder / "state")]
    first, second = (str(folder / name) for name in ("first.mrc", "drop"))
    afresh = partial(_forget, target[-1], folder)
    return [
        Work(f"first sync of {count:,}", [*sync, "--full", first], count, None, afresh),
        Work(f"sync of {count:,}, 1% changed", [*sync, "--full", second], count),
        Work(f"nothing new in a folder, {count:,} known", [*sync, second], 0),
    ]


def _forget(url: str, folder: Path) -> None:
    empty(f"{url}/update?commit=true")
    (folder / "state").unlink(missing_ok=True)


if __name__ == "__main__":
    main()
