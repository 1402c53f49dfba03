"""Steps that only read a record or edit values, and so can be skipped or joined unnoticed.

They are data, not closures, so that the mapper can skip a rule whose spec has found nothing, and
can call the functions of the other rules directly.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

from ..errors import BibdexError
from .context import Context, Step

Change = Callable[[list[Any]], list[Any]]


@dataclass(frozen=True)
class Edit:
    """A step that replaces the values with `change(values)`, if there are over `few` of them."""

    change: Change
    few: int = 0
    is_one_for_one: bool = False

    def __call__(self, record: Any, values: list[Any], context: Context) -> None:
        if len(values) > self.few:
            values[:] = self.change(values)


@dataclass(frozen=True)
class Extraction:
    """A step that adds a finder's finds, or what `read` makes of them, then edits all values."""

    finder: Callable[[Any], Sequence[Any]]
    read: Change | None = None
    reasons: Callable[[Sequence[Any]], Iterable[str]] | None = None
    edits: tuple[Edit, ...] = ()

    def __call__(self, record: Any, values: list[Any], context: Context) -> None:
        finds = self.finder(record)
        if finds or self.has_default:
            values += self.read([*finds]) if self.read else finds
        if self.reasons and context.is_explaining:
            for reason in self.reasons(finds):
                context.explain(reason)
        for edit in self.edits:
            if len(values) > edit.few:
                values[:] = edit.change(values)

    @cached_property
    def has_default(self) -> bool:
        """Whether `read` gives values for no finds. Asked when a record first has none."""
        try:
            return bool(self.read and self.read([]))
        except BibdexError:  # it means the record to fail
            raise
        except Exception:  # it was written for finds, as `found[0]` is
            return False

    def as_changes(self) -> tuple[Change | None, Change | None]:
        """Return what it makes of one find and of several, where a rule has no values yet."""
        edits = [Edit(self.read), *self.edits] if self.read else [*self.edits]
        for_one, is_still_one = [], True
        for edit in edits:
            if not (is_still_one and edit.few):
                for_one.append(edit)
                is_still_one = is_still_one and edit.is_one_for_one
        return _in_turn(for_one), _in_turn(edits)


def _in_turn(edits: list[Edit]) -> Change | None:
    """Return one function that does these edits. The first is known to have enough values."""
    if len(edits) < 2:
        return edits[0].change if edits else None
    first, later = edits[0].change, [(edit.change, edit.few) for edit in edits[1:]]

    def change_in_turn(values: list[Any]) -> list[Any]:
        values = first(values)
        for change, few in later:
            if len(values) > few:
                values = change(values)
        return values

    return change_in_turn


@dataclass(frozen=True)
class OptionalStep:
    """A step that has nothing to do unless the run has a layout of holdings, or authorities."""

    step: Step
    needs: Literal["layout", "authorities"]

    def __call__(self, record: Any, values: list[Any], context: Context) -> None:
        self.step(record, values, context)


def joined(steps: Iterable[Step]) -> list[Step]:
    """Return the steps, with each extraction and the edits after it made one."""
    fewer: list[Step] = []
    for step in steps:
        if fewer and isinstance(last := fewer[-1], Extraction) and isinstance(step, Edit):
            fewer[-1] = replace(last, edits=(*last.edits, step))
        else:
            fewer.append(step)
    return fewer
