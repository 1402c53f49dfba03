"""Puts a library's test queries to an index, or to two, and judges the results."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..solr.client import SolrClient
from ..solr.search import id_queries
from .query_files import ABSENT, KNOWN_ITEM, Trial
from .search import Search

FIRST_PLACES = 3  # a known item must be among these
FIRST_PAGE = 10  # a topic's records must fill half of these


@dataclass(frozen=True)
class Result:
    passed: bool
    total: int
    first_ids: list[str]
    right_places: list[int]  # where the right records are among `first_ids`, from 1
    near: str | None  # "respelt" or "loose", if these are near matches
    ids_are_missing: bool  # the index has none of the right records, so no search could pass


@dataclass(frozen=True)
class Row:
    trial: Trial
    new: Result
    old: Result | None

    @property
    def is_lost(self) -> bool:
        return bool(self.old and self.old.passed and not self.new.passed)

    @property
    def is_gained(self) -> bool:
        return bool(self.old and self.new.passed and not self.old.passed)


@dataclass(frozen=True)
class SearchCheck:
    rows: list[Row]
    ok: bool  # all queries pass; or, beside an old index, none that passed there fails


def check_search(
    trials: Sequence[Trial], new: SolrClient, old: SolrClient | None, *, solr_alone: bool
) -> SearchCheck:
    """With `solr_alone`, a query goes to Solr as it was typed, and only once."""
    rows = [
        Row(
            trial, _result(trial, new, solr_alone), _result(trial, old, solr_alone) if old else None
        )
        for trial in trials
    ]
    return SearchCheck(rows, not any(row.is_lost if old else not row.new.passed for row in rows))


def _result(trial: Trial, solr: SolrClient, solr_alone: bool) -> Result:
    search = Search(trial.query, trial.field)
    request = {"sort": search.order, "rows": FIRST_PAGE, "fl": "id", "facet": "false"}
    answer = search.ask_once(solr, request) if solr_alone else search.ask(solr, request)
    ids = [str(each["id"]) for each in answer.documents]
    places = [place for place, key in enumerate(ids, 1) if key in trial.ids]
    if trial.kind == ABSENT:
        passed = not ids or bool(answer.near)
    elif trial.kind == KNOWN_ITEM:
        passed = bool(places) and places[0] <= FIRST_PLACES
    else:
        passed = 2 * len(places) >= min(FIRST_PAGE, len(trial.ids))
    counts = map(solr.count, id_queries("id", trial.ids))
    are_missing = bool(trial.ids) and not places and not any(counts)
    return Result(passed, answer.total, ids, places, answer.near, are_missing)
