"""The command that measures a library's search, and its report."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ..setting.values import Settings, explicit_values
from . import options, views
from .flags import flag

if TYPE_CHECKING:
    from ..tools.search_check import Result, Row, SearchCheck


@click.command("check-search")
@click.argument(
    "queries", metavar="FILE", type=click.Path(exists=True, dir_okay=False, path_type=Path)
)
@options.url_flag
@flag("--old old_url URL", "Another index, to compare with.")
@flag("--solr-alone", "Send each query as it is typed, and ask for no near matches.")
@options.config_flags
@options.json_flag
def check_search(queries: Path, old_url: str | None, solr_alone: bool, as_json: bool) -> int:
    """Check that queries find the right records.

    FILE is CSV or TSV with the columns query and ids, or JSON Lines with those keys. A query passes
    if one of its ids is among the first three results. The optional columns are kind (known item,
    topic or absent), field (title, author or subject) and group.

    The status is 1 if a query fails. With --old, it is 1 only if a query fails that passes there.

    \b
        bibdex check-search queries.csv -u http://localhost:8983/solr/catalog
        bibdex check-search queries.csv -u NEW_URL --old OLD_URL
    """
    from ..solr.client import SolrClient
    from ..tools.search_check import check_search, read_trials

    settings = options.load_settings_alone().settings
    new, old = SolrClient.from_settings(settings).impatient(), None
    if old_url:
        values = {
            key: value
            for key, value in explicit_values(settings).items()
            if key != "solr.update_url"
        }
        old = SolrClient.from_settings(Settings(values | {"solr.url": old_url})).impatient()
    found = check_search(read_trials(queries), new, old, solr_alone=solr_alone)
    views.show(found, _lines, as_json=as_json)
    return 0 if found.ok else 1


def _lines(found: SearchCheck) -> Iterator[str]:
    rows, is_comparison = found.rows, found.rows[0].old is not None
    table = [["Old", "New", "Change", "Query"] if is_comparison else ["Result", "Query"]]
    for row in rows:
        field = "" if row.trial.field == "all_fields" else f" (in {row.trial.field})"
        new, query = _cell(row, row.new), row.trial.query + field
        change = "lost" if row.is_lost else "gained" if row.is_gained else ""
        table.append([_cell(row, row.old), new, change, query] if row.old else [new, query])
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for cells in table:
        yield "  ".join(map(str.ljust, cells, widths)).rstrip()
    yield ""
    for group in dict.fromkeys(row.trial.group for row in rows if row.trial.group):
        yield f"{group}: {_totals([row for row in rows if row.trial.group == group])}"
    yield f"All queries: {_totals(rows)}"


def _cell(row: Row, result: Result) -> str:
    from ..tools.search_check import ABSENT, KNOWN_ITEM

    if result.ids_are_missing:
        detail = "ids not in the index"
    elif not result.total:
        detail = "nothing found"
    elif row.trial.kind == ABSENT:
        detail = f"{result.total:,} found"
    elif row.trial.kind != KNOWN_ITEM:
        detail = f"{len(result.right_places)} right of {len(result.first_ids)}"
    elif result.right_places:
        detail = f"place {result.right_places[0]}"
    else:
        detail = f"not in the first {len(result.first_ids)}"
    near = f", {result.near}" if result.near else ""
    return f"{'pass' if result.passed else 'FAIL'} ({detail}{near})"


def _totals(rows: Sequence[Row]) -> str:
    passed = sum(row.new.passed for row in rows)
    text = f"{passed} of {len(rows)} pass ({passed / len(rows):.0%})"
    if not rows[0].old:
        return text
    gained, lost = sum(row.is_gained for row in rows), sum(row.is_lost for row in rows)
    return f"{text}; {passed - gained + lost} in the old index; {gained} gained, {lost} lost"
