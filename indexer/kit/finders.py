"""Specs and conditions, compiled when a rule is declared."""

from collections.abc import Callable, Sequence
from typing import Any

from ..marc.record import view_of
from ..marc.selectors import AlternateScript, FieldSelector, Found, Match, Spec, ValueSelector
from ..marc.specs import parse_condition
from ..rules.context import Context
from ..rules.rulebook import spec_table
from ..rules.steps import check_function

Finder = Callable[[Any], Sequence[Found]]


def value_finder(
    spec: Spec, *, separator: str | None = " ", alternate_script: AlternateScript = True
) -> Finder[str]:
    """Return a function that gives the values of a spec in a record, which must be left as is."""
    return ValueSelector(spec, separator, alternate_script, spec_table())


def field_finder(spec: Spec, *, alternate_script: AlternateScript = True) -> Finder[Match]:
    """Return a function that gives `(tag, field, part)` for each field that a spec matches."""
    return FieldSelector(spec, alternate_script, spec_table())


def as_condition(
    condition: str | Callable[[Any, Context], object],
) -> Callable[[Any, Context], object]:
    """Return a function of `(record, context)`, given one or a condition's text."""
    if isinstance(condition, str):
        test = parse_condition(condition, on_field=False)
        return lambda record, _: test("", view_of(record))
    check_function(condition, ("record", "context"), " A condition may also be text.")
    return condition
