"""`report`: the facts about a dump under a config, gathered in bounded memory."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..authorities.matching import BY_ID, BY_LEADING_PART, BY_TEXT, unauthorised
from ..authorities.table import AuthorityTable
from ..database import temporary_database
from ..outcomes import Summary
from ..rules.context import Context, Step, state_of
from ..rules.mapping import Watcher
from ..rules.rulebook import Rule, Rulebook, active_rulebook
from ..rules.steps import LabelledStep
from ..sources.files import Input, name_of
from ..writers.documents import values_as_text
from .systems import advice, system_of, unimarc_advice
from .watched_run import require_fields, run_rules, tracing

_MOST_DISTINCT = 10_000  # values of each field; past it the rarer half is forgotten
_MOST_VALUES_LISTED = 10
_MOST_IDS_LISTED = 25
_MOST_HEADINGS_LISTED = 10_000
_LONGEST_VALUE = 120
_DATE_MACROS = ("publication_year(", "marc_publication_date(")
_NO_MATCH = "none"
_WAYS = BY_ID, BY_TEXT, BY_LEADING_PART, _NO_MATCH  # in which a heading may match, the best first


@dataclass
class RepeatedIds:
    """The ids that more than one record has."""

    ids: int
    replaced: int  # the documents that a later one would take the place of
    commonest: list[tuple[str, int]]


@dataclass
class SeeFromHeading:
    """A heading in the records that is a see-from form of other headings."""

    heading: str
    authorised: tuple[str, ...]
    records: int = 0
    ids: list[str] = field(default_factory=list)  # of the first few records


@dataclass
class HeadingFacts:
    """How the names and the subjects matched the authorities."""

    matches: dict[str, dict[str, int]]  # for each group, how many headings matched in each way
    see_from: list[SeeFromHeading]  # the commonest first
    is_complete: bool  # false if there were too many of those to list


@dataclass
class FieldFacts:
    """How many records fill a field, and with what."""

    name: str
    records: int
    commonest: list[tuple[str, int]]
    distinct: int | None  # None where there were too many to count, and counts may be low


@dataclass
class Report:
    """All that the page shows. With `--json`, it is printed as it is."""

    inputs: list[str]
    configs: list[str]
    summary: Summary
    fields: list[FieldFacts]
    silent_rules: list[str]
    unknown_codes: dict[str, list[tuple[str, int]]]
    unread_tags: list[tuple[str, int]]
    years: dict[int, int]
    formats: list[tuple[str, int]]
    year_field: str | None
    tag_names: dict[str, str]
    repeated_ids: RepeatedIds
    advice: str | None
    headings: HeadingFacts | None  # with authorities


@dataclass
class _Notes:
    """What a worker saw while it mapped one record."""

    fired: set[int] = field(default_factory=set)
    tags_read: set[str] = field(default_factory=set)
    misses: set[tuple[str, str]] = field(default_factory=set)


class _SeenHeadings(NamedTuple):
    """What a worker saw of one record's headings."""

    ways: list[tuple[str, str]]  # for each heading, its group and how it matched
    see_from: set[tuple[str, tuple[str, ...]]]  # headings, and those that they are forms of


class _Seen(NamedTuple):
    """All that a worker sends back about one record."""

    document: dict[str, list[str]]
    tags: set[str]
    notes: _Notes
    system: str | None
    headings: _SeenHeadings | None


def gather(
    rulebook: Rulebook, inputs: Sequence[Input], year_field: str | None, format_field: str | None
) -> Report:
    """Run the rules over the inputs. With no field named for a chart, the likeliest is used."""
    year_field = _charted_field(rulebook, year_field, "pub_date_ssim", _DATE_MACROS)
    format_field = _charted_field(rulebook, format_field, "format", ("marc_formats(",))
    coverage: Counter[str] = Counter(dict.fromkeys(rulebook.field_names, 0))
    tags: Counter[str] = Counter()
    values: dict[str | None, _ValueCounter] = defaultdict(_ValueCounter)
    misses: dict[str, _ValueCounter] = defaultdict(_ValueCounter)
    all_notes = _Notes(tags_read=rulebook.specs.tags | rulebook.layout.tags)
    ids, headings = _IdCounter(), _HeadingCounter()
    systems: Counter[str] = Counter()

    def receive(key: str | None, seen: _Seen) -> None:
        if key is not None:
            ids.add(key)
        if seen.headings:
            headings.add(key, seen.headings)
        coverage.update(seen.document.keys())
        tags.update(seen.tags)
        if seen.system:
            systems[seen.system] += 1
        for name, texts in seen.document.items():
            values[name].add(texts)
        for name, code in seen.notes.misses:
            misses[name].add([code[:_LONGEST_VALUE]])
        all_notes.fired |= seen.notes.fired
        all_notes.tags_read |= seen.notes.tags_read

    names = rulebook.maps.table("marc_tags")  # now, so that a mistake in it is found at once
    with closing(ids):
        summary = run_rules(rulebook, inputs, _see, receive, _make_watcher)
        repeated_ids = ids.repeated()
    unread = [each for each in _ranked(tags) if each[0] not in all_notes.tags_read]
    fired = [rulebook.rules[place] for place in all_notes.fired]
    return Report(
        inputs=list(map(name_of, inputs)),
        configs=[path.name for path in rulebook.named_configs],
        summary=summary,
        fields=[_field_facts(name, records, values[name]) for name, records in coverage.items()],
        silent_rules=[str(rule) for rule in rulebook.expected_rules if rule not in fired],
        unknown_codes={name: _ranked(codes)[:25] for name, codes in sorted(misses.items())},
        unread_tags=unread,
        years={int(y): n for y, n in sorted(values[year_field].items()) if _is_year(y)},
        formats=_ranked(values[format_field])[:20],
        year_field=year_field,
        tag_names={tag: name for tag, _ in unread if isinstance(name := names.find(tag), str)},
        repeated_ids=repeated_ids,
        advice=unimarc_advice(summary) or advice(systems, summary, rulebook),
        headings=headings.facts() if rulebook.authorities else None,
    )


class _ValueCounter(Counter[str]):
    """A counter that forgets its rarer half when it has too many values."""

    has_forgotten = False

    def add(self, values: Sequence[str]) -> None:
        self.update(values)
        if len(self) > _MOST_DISTINCT:
            kept = dict(self.most_common(_MOST_DISTINCT // 2))
            self.clear()
            self.update(kept)
            self.has_forgotten = True


class _IdCounter:
    """Counts the records of each id, on disk."""

    def __init__(self) -> None:
        self._database = temporary_database(
            "the ids", "CREATE TABLE seen (id BLOB PRIMARY KEY, records INTEGER) WITHOUT ROWID"
        )

    def add(self, key: str) -> None:
        self._database.rows(
            "INSERT INTO seen VALUES (?, 1) ON CONFLICT (id) DO UPDATE SET records = records + 1",
            key.encode(errors="replace"),
        )

    def repeated(self) -> RepeatedIds:
        repeated = "FROM seen WHERE records > 1"
        [(ids, records)] = self._database.rows(f"SELECT count(*), total(records) {repeated}")
        commonest = self._database.rows(
            f"SELECT * {repeated} ORDER BY 2 DESC, 1 LIMIT ?", _MOST_IDS_LISTED
        )
        return RepeatedIds(ids, int(records) - ids, [(key.decode(), n) for key, n in commonest])

    def close(self) -> None:
        self._database.close()


def _charted_field(
    rulebook: Rulebook, named: str | None, usual: str, macros: tuple[str, ...]
) -> str | None:
    """Return the named field, or else the usual one, or else the first that these macros fill."""
    if named:
        require_fields([named], rulebook.field_names)
        return named
    if usual in rulebook.field_names:
        return usual
    for rule in rulebook.rules:
        if any(step.label.startswith(macros) for step in rule.steps):
            return rule.names[0]
    return None


def _is_year(text: str) -> bool:
    return text.isdecimal() and len(text) <= 4


def _field_facts(name: str, records: int, values: _ValueCounter) -> FieldFacts:
    distinct = None if values.has_forgotten else len(values)
    return FieldFacts(name, records, _ranked(values)[:_MOST_VALUES_LISTED], distinct)


def _ranked(counts: Counter[str]) -> list[tuple[str, int]]:
    return sorted(counts.items(), key=lambda item: (-item[1], item[0]))


def _make_watcher(rulebook: Rulebook) -> Watcher:
    """Return a wrapper for steps, which notes the tags read and the codes that maps lack."""
    misses = rulebook.maps.misses = set()

    def watch(rule: Rule, step: LabelledStep) -> Step:
        number = rulebook.rules.index(rule)
        is_last = step is rule.steps[-1]

        def watched(record: Any, values: list[Any], context: Context) -> None:
            notes = context.clipboard.get(_Notes) or context.clipboard.setdefault(_Notes, _Notes())
            with tracing(record) as view:
                step.run(record, values, context)
            notes.tags_read |= view.tags_asked
            for selector in view.selectors_asked:
                if selector.table is not rulebook.specs:  # one that a step compiled for itself
                    notes.tags_read |= selector.table.tags
            notes.misses |= {(_map_name(name, rule), code) for name, code in misses}
            misses.clear()
            if is_last and any(value is not None for value in values):
                notes.fired.add(number)

        return watched

    return watch


def _map_name(name: str, rule: Rule) -> str:
    """Return a map's name. A map that is written in a config is named by its rule."""
    return f"{name}, in {rule}" if "inline" in name.split("+") else name


def _see(context: Context) -> _Seen:
    document = {
        name: list(dict.fromkeys(text[:_LONGEST_VALUE] for text in values_as_text(values)))
        for name, values in context.output.items()
        if values
    }
    view = getattr(context.source_record, "view", None)
    notes = context.clipboard.get(_Notes, _Notes())
    rulebook = active_rulebook()
    table = rulebook and rulebook.authorities
    headings = _see_headings(context, table) if table else None
    tags = set(view.tags if view else ())
    return _Seen(document, tags, notes, system_of(context.source_record), headings)


def _see_headings(context: Context, table: AuthorityTable) -> _SeenHeadings:
    seen = _SeenHeadings([], set())
    for (tag, text), lookup in (state_of(context).headings or {}).items():
        ways = {match.how for match in lookup.matches} | {_NO_MATCH}
        seen.ways.append(("subjects" if tag[0] == "6" else "names", min(ways, key=_WAYS.index)))
        if found := unauthorised(table.find, tag, text):
            heading, authorities = found
            authorised = dict.fromkeys(each.heading for each in authorities)
            seen.see_from.add((heading, tuple(authorised)))
    return seen


class _HeadingCounter:
    """Counts how headings match, and lists those that are see-from forms."""

    def __init__(self) -> None:
        self._ways: Counter[tuple[str, str]] = Counter()
        self._see_from: dict[object, SeeFromHeading] = {}
        self._is_complete = True

    def add(self, key: str | None, seen: _SeenHeadings) -> None:
        self._ways.update(seen.ways)
        for pair in seen.see_from:
            if pair not in self._see_from and len(self._see_from) >= _MOST_HEADINGS_LISTED:
                self._is_complete = False
                continue
            listed = self._see_from.setdefault(pair, SeeFromHeading(*pair))
            listed.records += 1
            if key and len(listed.ids) < 3:
                listed.ids.append(key)

    def facts(self) -> HeadingFacts:
        groups = "names", "subjects"
        matches = {group: {way: self._ways[group, way] for way in _WAYS} for group in groups}
        see_from = sorted(self._see_from.values(), key=lambda each: (-each.records, each.heading))
        return HeadingFacts(matches, see_from, self._is_complete)
