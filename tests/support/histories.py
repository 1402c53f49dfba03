"""Random histories of an index, held against a dict. Run as `python -m support.histories`.

A night is a random dump of adds, deletes and repeats, loaded plainly, with --prune or with --swap.
A history is one night with one fault, perhaps an update by another job, and then --resume, which
may meet a fault of its own. Each night is played again for each of its writes and requests.
The nights of a sync are in `support.nights`.
"""

import argparse
import json
import os
import random
import sys
import tempfile
from collections import Counter
from pathlib import Path

from support import faults, nights
from support.records import book
from support.running import ID_AND_TITLE, config, rejects, write
from support.solr import Core, change

RULES = """
each_record(delete_marked_records)
to_field("n_isi", extract_marc("245a"), transform(lambda title: 1 // (title != "bad")))
"""
SETTINGS = {
    "rebuild.max_shrink": 1,
    "rebuild.max_failed": 99,
    "solr_writer.batch_size": 2,
    "solr_writer.http_timeout": faults.TIMEOUT,
}
FLAGS = [f"-s{key}={value}" for key, value in SETTINGS.items()]


class Night:
    def __init__(self, chance, mode, before):
        self.mode, self.before = mode, before
        kinds = ["add"] * 6 + ["delete"] * 2 + ["bad"] * chance.choice([0, 0, 2])
        self.records = [
            (str(chance.randrange(9)), chance.choice(kinds), f"v{chance.randrange(10**6)}")
            for _ in range(chance.randrange(7, 14))
        ]
        self.failing = [key for key, kind, _ in self.records if kind == "bad"]
        self.after = self._model()

    def _model(self):
        index, own, self.repeated = ({} if self.mode == "--swap" else dict(self.before)), set(), 0
        for key, kind, title in self.records:
            if kind == "add":
                self.repeated += key in own
                index[key] = title
                own.add(key)
            elif kind == "delete":
                index.pop(key, None)
                own.discard(key)
        kept = own.union(self.failing) if self.mode == "--prune" else index
        return {key: title for key, title in index.items() if key in kept}

    def command(self, url):
        dump = b"".join(
            book(key, "bad" if kind == "bad" else title, "d" if kind == "delete" else "n")
            for key, kind, title in self.records
        )
        command = ["-c", config(RULES, ID_AND_TITLE), write("dump", dump), "-u", url, "-j", 1]
        return [*command, *FLAGS, "--summary-json", "summary", *filter(None, [self.mode])]


def has_finished(night, status):
    """A night with bad records never has status 0, so there the summary must tell."""
    assert status in (0, 1, faults.KILLED), f"status {status}"
    if status == faults.KILLED or not night.failing:
        return status == 0
    assert status == 1
    return Path("summary").exists() and not json.loads(Path("summary").read_text())["stopped"]


def play(core, night, fault, chance):
    """Play one history. Return how it ended, and the writes and requests of its first run."""
    change(core, night.before, "*:*")
    for path in [*Path().rglob("*.sqlite*"), *Path().glob("bibdex-rejects*"), Path("log")]:
        path.unlink(missing_ok=True)
    command, expected = night.command(core.url), night.after

    def run(*more, fault=None):
        Path("summary").unlink(missing_ok=True)
        patience = 0.2 if fault and fault.kind == "outage" else 60
        patience = ["-s", f"solr_writer.retry_seconds={patience}"]
        status, points = faults.run([*command, *patience, *more], fault)
        return has_finished(night, status), points

    is_over, points = run(fault=fault)
    ending = "finished in spite of the fault"
    if not is_over:
        ending = "resumed"
        if night.mode == "--swap":
            assert core.titles() in (night.before, night.after), "readers see a part of an index"
        elif chance.random() < 0.3:
            change(core, {"newer": "from another job"})
            expected = expected | {"newer": "from another job"}
        if chance.random() < 0.3:
            place = chance.choice(list(faults.FAULTS))
            second = faults.Fault(place, chance.randrange(12), chance.choice(faults.FAULTS[place]))
            is_over = run("--resume", fault=second)[0]
        if not (is_over or run("--resume")[0]):
            assert "nothing to resume" in Path("log").read_text().splitlines()[-1], "no resume"
            ending, expected = "had nothing to resume, and ran again", night.after
            change(core, {}, "id:newer")
            assert run()[0], "it fails with no fault"
    assert core.titles() == expected, f"the index is {core.titles()}, not {expected}"
    check_counts(night, json.loads(Path("summary").read_text()))
    return ending, points


def check_counts(night, summary):
    kinds = Counter(kind for _, kind, _ in night.records)
    counted = [summary[name] for name in ("written", "deleted", "failed", "repeated")]
    assert counted == [kinds["add"], kinds["delete"], kinds["bad"], night.repeated], counted
    if night.failing:
        assert [each["id"] for each in rejects(summary["reject_file"])] == night.failing


def histories(core, seed, modes, every_kind, every):
    """Yield each history's ending, and what went wrong in it."""
    chance = random.Random(seed)
    index = {str(n): "old" for n in range(0, 12, 2)}
    for mode in modes:
        if mode in nights.LIBRARIES:
            yield from nights.histories(core, seed, mode, FLAGS, every)
            continue
        mode = None if mode == "load" else f"--{mode}"
        night = Night(chance, mode, index)
        for place, count in play(core, night, None, chance)[1].items():
            for number in range(count):
                kinds = faults.FAULTS[place]
                for kind in kinds if every_kind == place else [chance.choice(kinds)]:
                    fault = faults.Fault(place, number, kind)
                    try:
                        yield play(core, night, fault, random.Random(f"{seed}{fault}"))[0], None
                    except AssertionError as error:
                        log = Path("log").read_text()
                        yield "WRONG", f"seed {seed}, {night.records}, {fault}: {error}\n{log}"
        index = night.after | {f"stale{chance.randrange(3)}": "old"}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("url", help="a core on this machine, whose documents will be replaced")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--least", type=int, default=1, help="go on to further seeds until so many")
    parser.add_argument("--modes", default=",".join(["load", "prune", "swap", *nights.LIBRARIES]))
    parser.add_argument("--every", type=int, default=1, help="for a sync, only every Nth place")
    parser.add_argument("--every-kind", choices=faults.FAULTS, help="of fault, not one by chance")
    given, endings = parser.parse_args(), Counter()
    choices = given.modes.split(","), given.every_kind, given.every
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ["XDG_STATE_HOME"] = folder
        while endings.total() < given.least:
            for ending, wrong in histories(Core(given.url), given.seed, *choices):
                endings[ending] += 1
                print(wrong or "", end="")
            print(json.dumps(endings), flush=True)
            given.seed += 1
    sys.exit("WRONG" in endings)
