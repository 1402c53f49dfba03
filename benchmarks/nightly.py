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
    parser.add_argument("--records", type=int, default=120_000)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--large", type=int, metavar="N", help="compare with N records, not index")
    parser.add_argument("--config", default="blacklight")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch, local = Path(name), LocalSolr(Path(name, "solr"))
        subprocess.run([*BIBDEX, "convert", *given.dumps, "-o", scratch / "once.mrc"], check=True)
        patterns = list(_patterns(scratch / "once.mrc"))
        local.start(0)
        try:
            target = ["-c", given.config, "-u", local.urls[0]]
            folder = scratch / "once"
            first, nightly, idle, remap = _syncs(patterns, given.records, folder, target)
            dump = str(folder / "first.mrc")
            load = [*BIBDEX, "index", *target, dump]
            null = [*BIBDEX, "index", "-c", given.config, "-w", "null", dump]
            index = Work("index", load, given.records, None, partial(_forget, target[-1], folder))
            index_again = Work("index, over the same", load, given.records, nightly.name)
            to_null = Work("index -w null", null, given.records)
            first.against, remap.against = index.name, to_null.name
            works = [index, first, nightly, idle, remap, to_null, index_again]
            if given.large:
                large = _syncs(patterns, given.large, scratch / "large", target)
                for work, smaller in zip(large, (first, nightly, idle, remap), strict=True):
                    work.against = smaller.name
                works = [first, nightly, idle, remap, *large]
                first.against = remap.against = None
            subprocess.run(load, check=True)  # so that no round pays for warming the JVM
            print_table(works, alternate(works, given.rounds))
            for state in sorted(scratch.glob("*/state")):
                size, whole = state.stat().st_size, state.with_name("first.mrc").stat().st_size
                print(f"A state of {size / 1e6:,.0f} MB is {size / whole:.2f} of its dump.")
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
        Work(f"all {count:,} mapped again", [*sync, "--remap"], count),
    ]


def _forget(url: str, folder: Path) -> None:
    empty(f"{url}/update?commit=true")
    (folder / "state").unlink(missing_ok=True)


if __name__ == "__main__":
    main()
