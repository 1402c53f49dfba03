"""Random nights of `bibdex sync`, held against a dict. `support.histories` plays them.

Each night the library changes, and perhaps its rules; something may meddle with the index; and the
sync meets one fault. Then the same command runs again, or else the next night comes first. One
state lasts through all of them.
"""

import json
import os
import random
import shutil
import signal
import time
from contextlib import contextmanager
from datetime import datetime
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

from support import faults, feed
from support.records import book, iso2709, xml_book
from support.running import config, write
from support.solr import change

RULES = """
each_record(delete_marked_records)
to_field("id", extract_marc("001"))
to_field("title_tsim", extract_marc("245a"), when("001~[0-3]", append({label!r})))
to_field("n_isi", extract_marc("245a"), transform(lambda title: 1 // ("bad" not in title)))
"""
WITH_HOLDINGS = """
include("mfhd")

@each_record
def add_places(record, context):
    places = sorted(field["b"] for field in record.get_fields("852"))
    context.output["title_tsim"] = [" ".join([*context.output["title_tsim"], *places])]
"""


class Library:
    """`records` has each id's latest title, None if it is deleted."""

    def __init__(self, chance):
        self.chance, self.records, self.label = chance, {}, ""

    def events(self):
        for _ in range(self.chance.randrange(3, 8)):
            title = f"v{self.chance.randrange(10**6)}"
            kinds = [title] * 7 + [None] * 2 + [f"bad {title}"]
            yield str(self.chance.randrange(12)), self.chance.choice(kinds)

    def failing(self):
        return {key for key, title in self.records.items() if title and "bad" in title}

    def documents(self):
        return {
            key: title + self.label * bool(set(key) & set("0123"))
            for key, title in self.records.items()
            if title and "bad" not in title
        }


class Dump(Library):
    """In any order, with old versions before some records, and some deleted ones marked."""

    arguments = ("--full", "dump")

    def move_on(self):
        self.records.update(self.events())
        keys = self.chance.sample(sorted(self.records), len(self.records))
        old = [book(key, "old") for key in self.documents() if self.chance.random() < 0.2]
        listed = [key for key in keys if self.records[key] or self.chance.random() < 0.5]
        write("dump", b"".join([*old, *(_marc(key, self.records[key]) for key in listed)]))


class Folder(Library):
    """Some files come a night late, and some are replaced."""

    arguments = ("drop", "--deletes", "*.del")

    def __init__(self, chance):
        super().__init__(chance)
        self.files, self.late, self.count = {}, {}, 0

    def move_on(self):
        arriving, self.late = self.late, {}
        for is_list in False, True, False:
            self.count += 1
            events = [(key, None if is_list else title) for key, title in self.events()]
            name = self.count, "del" if is_list else "mrc"
            is_late = self.count > 1 and self.chance.random() < 0.2
            (self.late if is_late else arriving)[name] = events[: 2 if is_list else None]
        if self.files and self.chance.random() < 0.3:
            name = self.chance.choice(sorted(self.files))
            arriving[name] = [(key, title and f"{title}r") for key, title in self.files[name]]
        for (number, ending), events in arriving.items():
            lines = (f"{key}\n".encode() for key, _ in events)
            content = lines if ending == "del" else (_marc(*event) for event in events)
            write(f"drop/u_{number}.{ending}", b"".join(content))
        self.files |= arriving
        self.records = dict(event for name in sorted(self.files) for event in self.files[name])


class Feed(Library):
    """No pattern could find an id in its identifiers, which even hold other records' ids."""

    def __init__(self, chance):
        super().__init__(chance)
        self.listed, self.second = {}, 0

    def move_on(self):
        for key, title in self.events():
            self.records[key] = title
            self.listed[f"oai:{int(key) + 1}"] = self._tick(), title and xml_book(key, title)
        write("feed.json", json.dumps([self.listed, self._tick()]))

    def _tick(self):
        self.second += 1
        return f"2026-01-01T00:{self.second // 60:02}:{self.second % 60:02}Z"


class Mixed(Library):
    """Updates, lists, holdings alone and dumps, which arrive up to three nights late.

    The truth is what the exports that have arrived would give in the order of their making.
    """

    def __init__(self, chance):
        super().__init__(chance)
        self.catalogue, self.places = (
            {},
            {},
        )  # the library's own: titles, and each holding's bib and place
        self.clock, self.night = time.time() - 86400 * 3000, 0
        self.on_the_way, self.arrived = [], []
        self.is_separate = chance.random() < 0.5
        self.settings = [f"-sholdings.updates={'separate' if self.is_separate else 'with_bib'}"]
        self.name = chance.choice(["{when:%Y%m%d_%H%M}", "u_{number}", "{when:%d%m%Y}_{word}"])

    def move_on(self):
        self.night += 1
        for export in self.chance.choices(
            [self._bibs, self._holdings, self._list, self._dump], [4, 3, 1, 1], k=3
        ):
            self.clock += 3600 * self.chance.randrange(2, 12)
            self.on_the_way.append(
                (self.night + self.chance.choice([0, 0, 1, 3]), self.clock, *export())
            )
        due = [each for each in self.on_the_way if each[0] <= self.night]
        dumps = [each for each in due if each[2] == "dump"]
        due = [each for each in due if each not in dumps[1:]]  # a command takes one dump
        self.on_the_way = [each for each in self.on_the_way if each not in due]
        self.arguments = ["--deletes", "*.del", "drop"]
        if self.night == 1:  # a new state refuses files that are older than another job's documents
            self.arguments.append("--accept")
        Path("drop").mkdir(exist_ok=True)
        for _, when, kind, bibs, holdings in self.chance.sample(due, len(due)):
            word = "".join(self.chance.choices("abcdefgh", k=6))
            name = self.name.format(when=datetime.fromtimestamp(when), number=int(when), word=word)
            path = f"all_{name}" if kind == "dump" else f"drop/{name}.{kind}"
            content = [
                f"{key}\n".encode() if kind == "del" else _marc(key, title)
                for key, title in bibs.items()
            ]
            content += [_holding(own, *place) for own, place in holdings.items()]
            os.utime(write(path, b"".join(content)), (when, when))
            self.arguments[:0] = ["--full", path] if kind == "dump" else []
        self.arrived = sorted([*self.arrived, *(each[1:] for each in due)])
        self._replay()

    def _replay(self):
        self.records, self.held = {}, {}
        for _, kind, bibs, holdings in self.arrived:
            if kind == "dump":
                self.records, self.held = {}, {}
            elif kind == "mrc" and not self.is_separate:
                self.held = {own: each for own, each in self.held.items() if each[0] not in bibs}
            self.records |= bibs
            self.held |= holdings

    def documents(self):
        found = super().documents()
        held = (
            [place for bib, place in self.held.values() if bib == key and place] for key in found
        )
        return {
            key: " ".join([title, *sorted(each)])
            for (key, title), each in zip(found.items(), held, strict=True)
        }

    def _bibs(self):
        self.catalogue |= (bibs := dict(self.events()))
        own = {
            own: each
            for own, each in self.places.items()
            if each[0] in bibs and self.chance.random() < 0.7
        }
        return "mrc", bibs, own

    def _holdings(self):
        places = ["main", "annex", "store", None]
        chosen = {
            f"h{self.chance.randrange(12)}": (key, self.chance.choice(places))
            for key, _ in self.events()
        }
        self.places |= chosen
        return "mrc", {}, chosen

    def _list(self):
        self.catalogue |= (gone := dict.fromkeys([key for key, _ in self.events()][:2]))
        return "del", gone, {}

    def _dump(self):
        self.catalogue |= dict(self.events()) | {"99": "Always there"}
        bibs = {key: title for key, title in self.catalogue.items() if title}
        return "dump", bibs, {own: each for own, each in self.places.items() if each[1]}


LIBRARIES = {"sync-dump": Dump, "sync-folder": Folder, "sync-feed": Feed, "sync-mixed": Mixed}


def _holding(own, bib, place):
    fields = ("001", own), ("004", bib), ("852", f"  $b{place}")
    return iso2709(*fields, leader=f"00000{'n' if place else 'd'}x  a2200000 a 4500")


def _marc(key, title):
    return book(key, title, "n" if title else "d")


@contextmanager
def _endpoint():
    """In a process of its own, since this one must have no threads to fork."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            query = dict(parse_qsl(urlsplit(self.path).query))
            self.send_response(200)
            self.end_headers()
            self.wfile.write(feed.answer(query, *json.loads(Path("feed.json").read_text())).body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        if not (child := os.fork()):
            server.handle_error = lambda *_: None
            server.serve_forever()
        try:
            yield f"http://127.0.0.1:{server.server_port}/oai"
        finally:
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)


class Nights:
    def __init__(self, core, library, url, settings):
        self.core, self.library, self.chance = core, library, library.chance
        self.command = ["sync", "-c", "rules.py", "-u", core.url, "-j", 1, "--state", "state"]
        self.command += ["--settle", 0, "--summary-json", "summary", *settings]
        self.command += getattr(library, "settings", [])
        self.url = url
        self.kept = {}  # the index when it was last seen to be right

    def play(self, fault):
        """Return how the night ended, and the writes and requests of its first run."""
        library, chance = self.library, self.chance
        Path("log").unlink(missing_ok=True)
        library.move_on()
        if chance.random() < 0.2:
            library.label = chance.choice(["", " (a)", " (b)"])
        config(
            RULES.format(label=library.label), WITH_HOLDINGS if isinstance(library, Mixed) else ""
        )
        self._meddle()
        is_over, points = self._run(fault)
        has_only_chance = isinstance(library, Mixed) and "--full" in library.arguments
        if not (is_over or has_only_chance) and chance.random() < 0.2:
            self.kept = {}
            return "left for the next night", points
        if not is_over:
            self._meddle()
            assert self._run()[0], "the same command does not finish the job"
        self._check()
        if chance.random() < 0.2:
            self._run()
            again = json.loads(Path("summary").read_text())
            assert (again["ok"], again["written"], again["pruned"]) == (True, 0, 0), again
        return "finished in spite of the fault" if is_over else "resumed", points

    def _meddle(self):
        keys = sorted(self.library.documents())
        if keys and self.chance.random() < 0.2:
            lost, overwritten = self.chance.choice(keys), self.chance.choice(keys)
            change(self.core, {overwritten: "from another job"}, f"id:{lost}")
            self.kept = {key: self.kept[key] for key in self.kept.keys() - {lost, overwritten}}

    def _run(self, fault=None):
        Path("summary").unlink(missing_ok=True)
        seconds = 0.2 if fault and fault.kind == "outage" else 60
        patience = [f"-s{name}.retry_seconds={seconds}" for name in ("solr_writer", "oai_pmh")]
        status, points = faults.run(
            [*self.command, *getattr(self.library, "arguments", [self.url]), *patience], fault
        )
        assert status in (0, 1, faults.KILLED), f"status {status}"
        if status != 1 or not Path("summary").exists():
            return status == 0, points
        summary = json.loads(Path("summary").read_text())
        return not (summary["stopped"] or summary["input_errors"]), points

    def _check(self):
        found, failing = self.core.titles(), self.library.failing()
        sound = {key: title for key, title in found.items() if key not in failing}
        assert sound == self.library.documents(), f"{sound}, not {self.library.documents()}"
        if not isinstance(self.library, Folder | Mixed):  # where a delete may have come in between
            assert failing & self.kept.keys() <= found.keys(), "a failed record lost its document"
        summary = json.loads(Path("summary").read_text())
        outcomes = "written", "deleted", "skipped", "failed", "joined", "unchanged"
        assert summary["read"] == sum(summary[each] for each in outcomes), summary
        assert len(failing) == summary["failing"], f"{failing} are failing: {summary}"
        self.kept = found


def histories(core, seed, mode, settings, every=1):
    """Yield each night's ending, and what went wrong in it."""
    change(core, {}, "*:*")
    shutil.rmtree("drop", ignore_errors=True)
    for path in Path().glob("state*"):
        path.unlink()
    library = LIBRARIES[mode](chance := random.Random(seed))
    with _endpoint() as url:
        nights = Nights(core, library, url, settings)
        fault = None
        try:
            nights.play(None)
            for place, count in nights.play(None)[1].items():
                for number in range(seed % every, count + 4, every):
                    fault = faults.Fault(place, number, chance.choice(faults.FAULTS[place]))
                    yield nights.play(fault)[0], None
        except AssertionError as error:
            yield "WRONG", f"{mode}, seed {seed}, {fault}: {error}\n{Path('log').read_text()}"
