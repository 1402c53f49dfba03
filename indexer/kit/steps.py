"""Making a step out of a plain function, which is all that most macros need."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from typing import Any

from ..marc.selectors import Found
from ..rules.active import change_days
from ..rules.context import Context, Step
from ..rules.pure_steps import Edit, Reading, WithLayout, joined
from ..rules.steps import Steps, as_steps
from .finders import Finder


def from_finds(
    finder: Finder[Found],
    read: Callable[[list[Found]], list[Any]] | None = None,
    *,
    reasons: Callable[[Sequence[Found]], Iterable[str]] | None = None,
) -> Step:
    """Return a step that adds a finder's finds, or the list that `read` makes of them alone.

    Where nothing is found, `read` may give default values. If it needs finds, nothing is added.
    """
    return Reading(finder, read and _giving_a_list(read), reasons)


def edit_all(change: Callable[[list[Any]], list[Any]], *, only_several: bool = False) -> Step:
    """Return a step that puts the list that `change` returns in place of the values, if any."""
    return Edit(_giving_a_list(change), few=int(only_several))


def edit_each(change: Callable[[str], Any]) -> Step:
    """Return a step that changes each value, taken as text. None passes through."""

    def change_each(values: list[Any]) -> list[Any]:
        if len(values) == 1 and type(values[0]) is str:  # the common case, spared the loop
            return [change(values[0])]
        return [*map(change_one, values)]

    def change_one(value: Any) -> Any:
        if type(value) is list:  # whose text would be `['a', 'b']`
            return [*map(change_one, value)]
        return None if value is None else change(str(value))

    return Edit(change_each, is_one_for_one=True)


def expand_each(change: Callable[[str], Iterable[Any]]) -> Step:
    """Return a step that puts any number of values in the place of each, taken as text."""

    def change_each(values: list[Any]) -> list[Any]:
        changed: list[Any] = []
        for value in values:
            if value is not None:
                found = change(str(value))
                changed += found if type(found) is list else _as_list(found)
        return changed

    return Edit(change_each)


def _giving_a_list(function: Callable[[list[Any]], Any]) -> Callable[[list[Any]], list[Any]]:
    def listed(given: list[Any]) -> list[Any]:
        result = function(given)
        return result if type(result) is list else _as_list(result)

    return listed


def _as_list(result: Any) -> list[Any]:
    """Text is one value, not its letters, and None is no value."""
    if isinstance(result, str | bytes) or not isinstance(result, Iterable):
        return [] if result is None or result == "" else [result]
    return [*result]


def with_layout(step: Step) -> Step:
    """Mark a step that only reads holdings, items or portfolios. With no layout it is not run."""
    return WithLayout(step)


def changes_on(day: date) -> None:
    """Say that this record's values will differ from that day on, so a sync maps it again then."""
    if (days := change_days.get()) is not None:
        days.append(f"{day:%Y-%m-%d}")


def in_turn(*steps: Steps) -> Step:
    """Return one step that does these, each of which is a step, a macro or a list of them."""
    parts = joined(each.step for each in as_steps(steps))

    def step(record: Any, values: list[Any], context: Context) -> None:
        for part in parts:
            part(record, values, context)

    return parts[0] if len(parts) == 1 else step
