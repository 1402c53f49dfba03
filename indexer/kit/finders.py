"""Specs and conditions, compiled when a rule is declared."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from ..marc.selectors import AlternateScript, FieldSelector, Found, Match, Spec, ValueSelector
from ..rules.conditions import Combination
from ..rules.context import Context
from ..rules.rulebook import spec_table

Finder = Callable[[Any], Sequence[Found]]


def value_finder(
    spec: Spec, *, separator: str | None = " ", alternate_script: AlternateScript = True
) -> Finder[str]:
    """Return a function that gives the values of a spec in a record, which must be left as is."""
    return ValueSelector(spec, separator, alternate_script, spec_table())


def field_finder(spec: Spec, *, alternate_script: AlternateScript = True) -> Finder[Match]:
    """Return a function that gives `(tag, field, part)` for each field that a spec matches."""
    return FieldSelector(spec, alternate_script, spec_table())


def combined(
    how: Callable[[Iterable[object]], bool], conditions: Sequence[object]
) -> Callable[[Any, Context], object]:
    """Return the condition that `all` or `any` makes of several."""
    return Combination(how, conditions)
