"""Trying configs on some records, and against Solr's schema, without writing anything."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import orjson

from ..errors import BibdexError
from ..holdings.merging import is_holdings_record
from ..marc.record import LazyRecord
from ..outcomes.summary import Summary
from ..rules.context import Context
from ..rules.rulebook import Rulebook, bundled_folder
from ..solr.schema import Schema
from ..sources.files import Input
from ..writers.solr.documents import SolrDocuments
from .collecting import collect
from .document_checks import DocumentChecks
from .systems import advice, system_of, unimarc_advice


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
    return paths == [(bundled_folder() / "sample.mrk").resolve()]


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
