"""Applying the rules to one record."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ..errors import RecordError
from ..marc.record import LazyRecord, view_of
from .context import Context, Step
from .loading import describe, user_line
from .rulebook import Rule, Rulebook
from .steps import Extraction, LabelledStep

# Wraps a step, so that a tool can time it or see what it does.
Watcher = Callable[[Rule, LabelledStep], Step]


class _Planned(NamedTuple):
    rule: Rule
    steps: tuple[Step, ...]
    only_name: str | None  # set where values can go straight into the document
    extraction: Extraction | None  # set where the rule is nothing else


class Mapper:
    """A rulebook's rules, laid out for the loop that runs them."""

    def __init__(self, rulebook: Rulebook, watcher: Watcher | None = None) -> None:
        self._rulebook = rulebook
        self._id_field: str = rulebook.settings["id_field"]
        self._rescue = rulebook.settings["mapping_rescue"]
        # Plain tuples, which a loop unpacks faster than named ones.
        self._plan: list[Any] = [tuple(self._planned(rule, watcher)) for rule in rulebook.rules]

    def _planned(self, rule: Rule, watcher: Watcher | None) -> _Planned:
        settings = self._rulebook.settings
        is_plain = settings["allow_duplicate_values"] and not settings["allow_empty_fields"]
        only_name = rule.names[0] if len(rule.names) == 1 and is_plain else None
        steps = tuple(watcher(rule, step) if watcher else step.run for step in rule.steps)
        step = steps[0]
        if only_name and len(steps) == 1 and isinstance(step, Extraction):
            is_in_table = step.selector.table is self._rulebook.specs
            if is_in_table and not step.can_give_default:
                return _Planned(rule, steps, only_name, step)
        return _Planned(rule, steps, only_name, None)

    def map(self, context: Context) -> None:
        """Fill `context.output`. Raise `RecordError` if a rule raises."""
        if context._ending is None:
            self._apply(self._plan, context)
        if context._ending and context._ending[0] == "deleted":
            self.find_id(context)

    def find_id(self, context: Context) -> None:
        """Run the id's rules, if they have not given one. The id need not be the 001."""
        if self._id_field not in context.output:
            ending, context._ending = context._ending, None
            self._apply([each for each in self._plan if self._id_field in each[0].names], context)
            context._ending = ending

    def _apply(self, plan: list[Any], context: Context) -> None:
        record, output = context.source_record, context.output
        found = None  # by the one walk that serves all the specs
        for rule, steps, only_name, extraction in plan:
            try:
                if extraction is None:
                    values: list[Any] = []
                    for step in steps:
                        step(record, values, context)
                else:
                    if found is None:
                        found = view_of(record).walk(self._rulebook.specs)
                    if extraction.selector not in found:
                        continue
                    values = extraction.refine(found[extraction.selector][:])
                if only_name is None or only_name in output or None in values:
                    _finish(rule, values, context)
                    found, output = None, context.output
                elif values:
                    output[only_name] = values
            except Exception as error:
                self._fail(rule, error, context)
            if context._ending:
                break

    def _fail(self, rule: Rule, error: Exception, context: Context) -> None:
        if self._rescue:
            try:
                self._rescue(context, error)
                return
            except Exception as unrescued:
                error = unrescued
        line = user_line(error, self._rulebook)
        within = f" (raised at {line})" if line and line != rule.place else ""
        raise RecordError(f"rule {rule}: {describe(error)}{within}") from error


def _finish(rule: Rule, values: list[Any], context: Context) -> None:
    if rule.names:
        context.add_output(rule.names, *values)
    elif type(context.source_record) is LazyRecord:
        context.source_record.follow_changes()
