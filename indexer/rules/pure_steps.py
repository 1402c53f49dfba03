"""Steps that are only a function, of a spec's finds or of the values so far.

They are data, not closures, so that the mapper can pass over a rule whose spec has found nothing,
and can serve the others without their steps' wrapping.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from ..marc.record import view_of
from ..marc.selectors import Selector
from .context import Context


@dataclass(frozen=True)
class Reading:
    """Adds what `read` makes of a selector's finds, which it must leave as they are."""

    selector: Selector[Any]
    read: Callable[[Sequence[Any]], list[Any]]
    reasons: Callable[[Sequence[Any]], Iterable[str]] | None = None
    keeps_a_lone_find: bool = False  # as it is, so that `read` need not be asked

    def __call__(self, record: Any, values: list[Any], context: Context) -> None:
        finds = view_of(record).select(self.selector)
        values += self.read(finds)
        if context._reasons is not None and self.reasons:
            context._reasons += self.reasons(finds)


class Extraction(Reading):
    """A reading that works on the rule's earlier values as well."""

    def __call__(self, record: Any, values: list[Any], context: Context) -> None:
        values[:] = self.read([*values, *view_of(record).select(self.selector)])


@dataclass(frozen=True)
class Edit:
    """Puts what `change` makes of the values in their place, if there are any."""

    change: Callable[[list[Any]], list[Any]]

    def __call__(self, record: Any, values: list[Any], context: Context) -> None:
        if values:
            values[:] = self.change(values)


def as_one_reading(steps: Sequence[Reading | Edit | None]) -> Reading | None:
    """Join a reading and the edits after it, if they give nothing where nothing is found."""
    first, *later = steps
    changes = [step.change for step in later if isinstance(step, Edit)]
    if not isinstance(first, Reading) or len(changes) < len(later) or first.read(()):
        return None
    read_finds = first.read

    def read(finds: Sequence[Any]) -> list[Any]:
        values = read_finds(finds)
        for change in changes:
            if values:
                values = change(values)
        return values

    return Reading(first.selector, read) if changes else first
