"""Trying configs on some records, and against Solr's schema, without writing anything."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import orjson

from ..errors import BibdexError
from ..outcomes.summary import Summary
from ..rules.rulebook import Rulebook
from ..solr.schema import Schema
from ..sources.files import Input
from ..writers.solr.documents import SolrDocuments
from .collecting import collect


@dataclass
class Findings:
    rules: int
    summary: Summary
    fields_without_values: list[str]
    problems: list[str]  # of the rules themselves; the summary counts those of records

    @property
    def ok(self) -> bool:
        return self.summary.ok and not self.problems


def check(rulebook: Rulebook, inputs: Sequence[Input], *, against_solr: bool) -> Findings:
    schema = _read_schema(rulebook) if against_solr else None
    given: set[str] = set()
    without_id = 0

    def receive(key: str | None, document: Any) -> None:
        nonlocal without_id
        given.update(name for name, values in orjson.loads(document).items() if values)
        without_id += key is None

    summary = collect(rulebook, inputs, SolrDocuments(rulebook, schema), receive)
    problems = list(_unknown_fields(rulebook, schema)) if schema else []
    if without_id:
        id_field = rulebook.settings["id_field"]
        problems.append(f"{without_id:,} documents have no {id_field}, which Solr needs")
    unused = [name for name in rulebook.field_names if name not in given]
    return Findings(len(rulebook.rules), summary, unused, problems)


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
