"""Making a step out of a plain function, which is all that most macros need."""

from collections.abc import Callable, Iterable
from typing import Any

from bibdex import ConfigError, Context, Step
from bibdex.errors import did_you_mean
from bibdex.marc.record import view_of
from bibdex.marc.view import RecordView
from bibdex.rules.pure_steps import Edit


def from_view(read: Callable[[RecordView], Iterable[Any]]) -> Step:
    """Return a step that adds what a function finds in the record."""

    def step(record: Any, values: list[Any], context: Context) -> None:
        values += read(view_of(record))

    return step


def each_text(change: Callable[[str], Any]) -> Step:
    """Return a step that changes each value, taken as text. None passes through."""

    def change_each(values: list[Any]) -> list[Any]:
        if len(values) == 1 and type(values[0]) is str:  # the common case, spared the loop
            return [change(values[0])]
        return [None if value is None else change(str(value)) for value in values]

    return Edit(change_each)


def each_text_to_many(change: Callable[[str], Iterable[Any]]) -> Step:
    """Return a step that puts any number of values in the place of each."""

    def change_each(values: list[Any]) -> list[Any]:
        changed: list[Any] = []
        for value in values:
            if value is not None:
                changed += change(str(value))
        return changed

    return Edit(change_each)


def check_choice(option: str, given: object, choices: Iterable[object]) -> None:
    known = list(choices)
    if given not in known:
        hint = did_you_mean(str(given), map(str, known))
        raise ConfigError(f"{option} is one of {', '.join(map(repr, known))}, not {given!r}.{hint}")


def check_type(option: str, given: object, wanted: Any, description: str) -> None:
    if not isinstance(given, wanted):
        raise ConfigError(f"{option} is {description}, not {given!r}")
