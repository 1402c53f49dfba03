"""Choosing which steps to apply, and which records to skip or delete."""

from collections.abc import Callable
from typing import Any

from pymarc import Record

from bibdex import Context, Step, macro
from bibdex.kit import Steps, as_condition, combined, in_turn, view_of

_NOT_BIBLIOGRAPHIC = dict.fromkeys("uvxy", "holdings record") | {"z": "authority record"}

_RecordStep = Callable[[Any, Context], object]


@macro
def when(
    condition: str | Callable[[Any, Context], object], *steps: Steps, otherwise: Steps = ()
) -> Step:
    """Apply steps only if a condition holds for the record, and `otherwise` if it does not.

    The condition is written as in a spec's braces, or is a function of `(record, context)`.
    `all_of` and `any_of` make one of several.

    >>> values("=502  ##$aThesis", when("502", literal("Thesis"), otherwise=literal("Other")))
    ['Thesis']
    >>> values(TITLE, when("LDR[6]=c|d", literal("Music")))
    []
    """
    holds = as_condition(condition)
    if_so, if_not = in_turn(*steps), in_turn(otherwise)

    def step(record: Any, values: list[Any], context: Context) -> None:
        (if_so if holds(record, context) else if_not)(record, values, context)

    return step


def all_of(*conditions: str | Callable[..., object]) -> Callable[[Any, Context], object]:
    """Make a condition that holds if each of these does. It stops at the first that does not.

    >>> values(TITLE, when(all_of("245a=Cats", "!502"), literal("No thesis on cats")))
    ['No thesis on cats']
    """
    return combined(all, conditions)


def any_of(*conditions: str | Callable[..., object]) -> Callable[[Any, Context], object]:
    """Make a condition that holds if one of these does. It stops at the first that does.

    >>> values(TITLE, when(any_of("502", all_of("245", "!100")), literal("Look at it")))
    ['Look at it']
    """
    return combined(any, conditions)


@macro
def first_of(*alternatives: Steps) -> Step:
    """Add the values of the first alternative that gives any. Each is a step or a list of steps.

    >>> values("=260  ##$aOslo", first_of(extract_marc("264a"), [extract_marc("260a"), fold_case]))
    ['oslo']
    """
    choices = [in_turn(alternative) for alternative in alternatives]

    def step(record: Any, values: list[Any], context: Context) -> None:
        for choice in choices:
            found: list[Any] = []
            choice(record, found, context)
            if found := [value for value in found if value is not None and value != ""]:
                values += found
                return

    return step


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
    return _record_step_when("delete", condition, reason)


def skip_when(condition: str | _RecordStep, reason: str | None = None) -> _RecordStep:
    """Write nothing for a record for which a condition holds.

    With `index`, any old document of it stays. A sync deletes that document.
    Write `each_record(skip_when("LDR[17]=5"))`.
    """
    return _record_step_when("skip", condition, reason)


def all_items_hidden(record: Record, context: Context) -> bool:
    """Say whether a record has items, all of which are hidden, and no portfolio.

    Write `each_record(delete_when(all_items_hidden))`.
    """
    return bool(context.hidden_items) and not (context.items or context.portfolios)


def _record_step_when(ending: str, condition: str | _RecordStep, reason: str | None) -> _RecordStep:
    holds, words = as_condition(condition), str(getattr(condition, "__name__", condition))

    def step(record: Any, context: Context) -> None:
        if holds(record, context):
            context.explain(f"{words} holds")
            getattr(context, ending)(reason or words)

    step.__name__ = f"{ending}_when({words})"
    return step
