"""Trying configs on some records, and against Solr's schema, without writing anything."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path
from typing import Any

import orjson
from lxml import etree

from ..errors import BibdexError, did_you_mean
from ..holdings.merging import is_holdings_record
from ..maps.files import MapSearchPath
from ..marc.record import LazyRecord
from ..outcomes import Summary
from ..rules.context import Context
from ..rules.rulebook import Rulebook, bundled_folder, place_in_file
from ..solr.schema import Schema
from ..sources.files import Input
from ..writers.solr import SolrDocuments
from .collecting import collect
from .systems import advice, system_of, unimarc_advice

_SAMPLE = bundled_folder() / "sample.mrk"
# The usual names of the field for a record's own title, with an ending for its type.
_TITLE = re.compile("(?:main_)?title(?:_main|_display)?(?:_(?:te?|s)[sim]*|_txt)?")
# The bundled maps that reword a fixed set of keys. Other maps may gain a library's own codes.
_LABEL_MAPS = (
    *("marc_format_labels", "access_labels", "copyright_status"),
    *("marc_date_types", "lcc_top_level", "dewey_classes"),
)
_MAPS_OF_FORMATS = ("marc_kinds", "marc_genre_leader", "marc_genre_007")
_OWN_CLASSIFIER = re.compile(r"classifier=(?!(?:Catalogue|Format)Classifier\b)")


class DocumentChecks:
    """Is shown each document, and then gives the problems."""

    def __init__(self, rulebook: Rulebook, *, has_schema: bool) -> None:
        self._rulebook = rulebook
        self._documents = 0
        self._titles = [*filter(_TITLE.fullmatch, rulebook.field_names)]
        self._without_title: Counter[str] = Counter()
        self._single_valued = [] if has_schema else _single_valued_names(rulebook)
        self._with_several: Counter[str] = Counter()
        self._examples: dict[str, str] = {}
        self._strange_keys = [*_strange_keys(rulebook)]

    def see(self, key: str | None, document: Mapping[str, list[Any]]) -> None:
        self._documents += 1
        self._without_title.update(name for name in self._titles if not document.get(name))
        for name, values in document.items():
            if len(values) > 1 and any(fnmatchcase(name, each) for each in self._single_valued):
                self._with_several[name] += 1
                self._examples.setdefault(name, f"id {key} has {values!r:.80}")
        if self._strange_keys:  # a label that reaches a document shows that its key is used
            shown = [value for values in document.values() for value in values]
            self._strange_keys = [each for each in self._strange_keys if each[0] not in shown]

    def problems(self) -> Iterator[str]:
        total = f"{self._documents:,}"
        if lacking := [
            n for n, count in self._without_title.items() if count > self._documents / 2
        ]:
            count = max(self._without_title.values())
            yield (
                f"Most documents have no title: {count:,} of {total} lack {', '.join(lacking)}. "
                "Check the rule, and that the records are MARC 21."
            )
        for name, count in self._with_several.items():
            places = " and ".join(r.place for r in self._rulebook.rules if name in r.names)
            rules = f" (rule at {places})" if places else ""
            yield (
                f"{name}{rules} is single-valued, but has several values in {count:,} of {total} "
                f"documents: {self._examples[name]}. Solr would refuse them. Use first_only, or "
                "replace_field in place of to_field. If your schema differs, check with -u."
            )
        yield from (problem for _, problem in self._strange_keys)


def _single_valued_names(rulebook: Rulebook) -> list[str]:
    """Return the names and patterns that are single-valued in Blacklight's schema and in ours."""
    schema = etree.parse(bundled_folder() / "solr" / "schema.xml")
    names = [
        str(each.get("name"))
        for each in schema.iter("dynamicField")
        if each.get("multiValued") != "true"
    ]
    if bundled_folder() / "blacklight.py" not in rulebook.configs:
        # In Solr's own example schema, an ending such as _ss means several values.
        names = [name for name in names if not name.endswith("s")]
    return [rulebook.settings["id_field"], *names]


def _strange_keys(rulebook: Rulebook) -> Iterator[tuple[Any, str]]:
    """For each key that no bundled macro asks for, yield any label of its own, and the problem."""
    steps = " ".join(step.label for rule in rulebook.rules for step in rule.steps)
    for name in _LABEL_MAPS:
        known = [*MapSearchPath().table(name).entries]
        # A library's own code may ask for any key, so then only a likely slip counts.
        is_open = f"'{name}'" in steps and name != "copyright_status"
        if name == "marc_format_labels":
            known += _own_formats(rulebook)
            is_open = is_open or bool(_OWN_CLASSIFIER.search(steps))
        entries = rulebook.maps.table(name).entries
        usual_labels = [entries.get(key, key) for key in known]
        for key, label in entries.items():
            hint = _nearest(key, known)
            if key not in known and repr(key) not in steps and (hint or not is_open):
                advice = hint or f" The keys are: {', '.join(dict.fromkeys(known))}."
                file = place_in_file(str(rulebook.maps.file_of(name)), None)
                sign_of_use = None if label in usual_labels else label
                yield sign_of_use, f"{file}: nothing uses the key {key!r}.{advice}"


def _own_formats(rulebook: Rulebook) -> Iterator[str]:
    for name in _MAPS_OF_FORMATS:
        for label in rulebook.maps.table(name).entries.values():
            yield from label if isinstance(label, list) else filter(None, [label])


def _nearest(key: str, known: list[str]) -> str:
    """`Journal` is too short to be like `Journal/Newspaper`, but is a part of it."""
    whole = [each for each in known if key.casefold() in each.casefold().split("/")]
    return f" Did you mean {whole[0]!r}?" if whole else did_you_mean(key, known)


@dataclass
class Findings:
    rules: int
    summary: Summary
    fields_without_values: list[str]
    problems: list[str]  # of the rules themselves; the summary counts those of records
    advice: str | None = None
    superseded_defaults: Sequence[str] = ()

    @property
    def ok(self) -> bool:
        return self.summary.ok and not self.problems


def check(rulebook: Rulebook, inputs: Sequence[Input], *, against_solr: bool) -> Findings:
    """Try the rules on the inputs, or else on the bundled sample."""
    inputs = inputs or [_SAMPLE]
    schema = _read_schema(rulebook) if against_solr else None
    checks = DocumentChecks(rulebook, has_schema=against_solr)
    given: set[str] = set()
    marks: Counter[str] = Counter()
    without_id = holdings = 0

    def receive(key: str | None, seen: tuple[bytes, str | None, bool]) -> None:
        nonlocal without_id, holdings
        json, system, is_holdings = seen
        document = orjson.loads(json)
        checks.see(key, document)
        given.update(name for name, values in document.items() if values)
        marks.update(filter(None, [system]))
        without_id += key is None
        holdings += is_holdings

    summary = collect(rulebook, inputs, partial(_see, SolrDocuments(rulebook, schema)), receive)
    problems = list(_unknown_fields(rulebook, schema)) if schema else []
    problems += [f"Not migrated: {marker}" for marker in rulebook.markers]
    if without_id:
        id_field = rulebook.settings["id_field"]
        problems.append(f"{without_id:,} documents have no {id_field}, which Solr needs")
    if holdings and not _is_sample(inputs):
        problems.append(
            f"{holdings:,} holdings records become documents, and may overwrite bibs: declare "
            "join_holdings(), or each_record(skip_non_bibliographic)"
        )
    problems += filter(None, [unimarc_advice(summary), *checks.problems()])
    expected = {name for rule in rulebook.expected_rules for name in rule.names} - given
    unused = [name for name in rulebook.field_names if name in expected and summary.written]
    return Findings(
        len(rulebook.rules),
        summary,
        unused,
        problems,
        None if _is_sample(inputs) else advice(marks, summary, rulebook),
        rulebook.superseded,
    )


def _is_sample(inputs: Sequence[Input]) -> bool:
    """Its one holdings record says nothing of what the library exports."""
    paths = [Path(each).resolve() for each in inputs if isinstance(each, str | Path)]
    return paths == [_SAMPLE.resolve()]


def _see(serialise: SolrDocuments, context: Context) -> tuple[bytes, str | None, bool]:
    record = context.source_record
    is_holdings = type(record) is LazyRecord and is_holdings_record(record.view)
    return serialise(context), system_of(record), is_holdings


def _unknown_fields(rulebook: Rulebook, schema: Schema) -> Iterator[str]:
    """Find them even where no record tried has a value. A later step may remove a scratch field."""
    removable: set[str] = set()
    found = []
    for rule in reversed(rulebook.rules):
        removable |= rule.mentions
        unknown = [name for name in rule.names if name not in removable and schema.fault(name, [])]
        found += [f"{rule.place}: Solr's schema has no field {name}" for name in unknown]
    return reversed(found)


def _read_schema(rulebook: Rulebook) -> Schema:
    from ..solr.client import SolrClient

    client = SolrClient.from_settings(rulebook.settings).impatient()
    reply = client.get("schema")
    if "schema" not in reply:
        raise BibdexError(f"{client.address} gives no schema")
    schema = Schema(reply["schema"])
    rulebook.settings.provide("id_field", schema.key)
    return schema
