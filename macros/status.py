"""Ready steps for `each_record`, which skip a record or delete its document."""

from collections.abc import Callable
from typing import Any

from pymarc import Record

from bibdex import Context
from bibdex.kit import as_condition, view_of

_NOT_BIBLIOGRAPHIC = dict.fromkeys("uvxy", "holdings record") | {"z": "authority record"}

_RecordStep = Callable[[Any, Context], object]


def skip_non_bibliographic(record: Record, context: Context) -> None:
    """Skip holdings and authority records, whose ids could overwrite a bibliographic record's.

    Write `each_record(skip_non_bibliographic)` before any rule that deletes.
    """
    if reason := _NOT_BIBLIOGRAPHIC.get(view_of(record).leader[6]):
        context.skip(reason)


def delete_marked_records(record: Record, context: Context) -> None:
    """Delete the document of a record whose leader/05 is d.

    Write `each_record(delete_marked_records)`.
    """
    if view_of(record).leader[5] == "d":
        context.delete("leader/05 is d")


def delete_when(condition: str | _RecordStep, reason: str | None = None) -> _RecordStep:
    """Delete the document of a record for which a condition, as `when` takes it, holds.

    Write `each_record(delete_when("942n=1"))`. A suppressed record is deleted and not skipped,
    or `index` would leave its old document.
    """
    return _ending_when("delete", condition, reason)


def skip_when(condition: str | _RecordStep, reason: str | None = None) -> _RecordStep:
    """Write nothing for a record for which a condition holds.

    With `index`, any old document of it stays. A sync deletes that document.
    Write `each_record(skip_when("LDR[17]=5"))`.
    """
    return _ending_when("skip", condition, reason)


def all_items_hidden(record: Record, context: Context) -> bool:
    """Say whether a record has items, all of which are hidden, and no portfolio.

    Write `each_record(delete_when(all_items_hidden))`.
    """
    return bool(context.hidden_items) and not (context.items or context.portfolios)


def _ending_when(ending: str, condition: str | _RecordStep, reason: str | None) -> _RecordStep:
    holds, words = as_condition(condition), str(getattr(condition, "__name__", condition))

    def step(record: Any, context: Context) -> None:
        if holds(record, context):
            context.explain(f"{words} holds")
            getattr(context, ending)(reason or words)

    step.__name__ = f"{ending}_when({words})"
    return step
