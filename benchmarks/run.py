"""Time bibdex on a dump, beside pymarc only reading it and any peers. See docs/performance.md."""

import argparse
import sys
import tempfile
from pathlib import Path

from measure import Measure, measure, median
from works import OWN_RULES, Work, Workshop

GROUPS = ("rules", "formats", "start", "scale", "solr", "marcxml")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("dumps", nargs="+", type=Path, metavar="DUMP")
    add("--copies", type=int, default=1, help="how many times over to take the records")
    add("--rounds", type=int, default=3)
    add("--rules", type=Path, default=OWN_RULES, help="holds extract.py, semantic.py and stored.py")
    add(
        "--peer",
        action="append",
        default=[],
        metavar="NAME=COMMAND",
        help="{} is the dump. With {url}, it is a load into Solr, in the group solr",
    )
    add("--earlier", metavar="COMMAND", help="another release's bibdex, to compare with")
    add("--groups", nargs="*", choices=GROUPS, default=GROUPS[:3])
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        workshop = Workshop(given.dumps, given.copies, given.rules, Path(scratch), given.peer)
        with workshop.cleanup:
            works = list(workshop.essentials())
            works += [work for group in given.groups for work in getattr(workshop, group)()]
            works += workshop.beside(given.earlier) if given.earlier else []
            print_table(works, alternate(works, given.rounds))


def alternate(works: list[Work], rounds: int) -> dict[str, list[Measure]]:
    """Run the works in turn, round after round, so that a slow spell falls on all alike."""
    measures: dict[str, list[Measure]] = {work.name: [] for work in works}
    for number in range(1, rounds + 1):
        for work in works:
            work.prepare()
            measures[work.name].append(taken := measure(work.command))
            print(f"round {number}: {work.name}: {taken.wall:.2f} s", file=sys.stderr)
    return measures


def print_table(works: list[Work], measures: dict[str, list[Measure]]) -> None:
    print("| Work | Wall s | CPU s | Records/s | Peak MB | Time, as a ratio |")
    print("|---|--:|--:|--:|--:|---|")
    for work in works:
        wall, cpu, peak = median(measures[work.name])
        others = filter(None, [work.against, work.also_against])
        ratios = "; ".join(ratio(work, other, measures) for other in others)
        memory = f"{peak / 1e6:.0f}" if peak else ""
        rate = f"{work.records / wall:,.0f}"
        print(f"| {work.name} | {wall:.2f} | {cpu:.1f} | {rate} | {memory} | {ratios} |")


def ratio(work: Work, other: str, measures: dict[str, list[Measure]]) -> str:
    """Return the range over the rounds, since one figure would hide the noise."""
    pairs = zip(measures[work.name], measures[other], strict=True)
    ratios = [getattr(own, work.by) / getattr(theirs, work.by) for own, theirs in pairs]
    unit = " (CPU)" if work.by == "cpu" else ""
    return f"{min(ratios):.2f} to {max(ratios):.2f} × {other}{unit}"


if __name__ == "__main__":
    main()
