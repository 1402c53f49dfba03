"""Applying the rules to one record."""

from collections.abc import Callable
from typing import Any

from ..errors import RecordError
from ..marc.record import LazyRecord
from .context import Context, Step
from .loading import describe, user_line
from .rulebook import Rule, Rulebook
from .steps import LabelledStep

# Wraps a step, so that a tool can time it or see what it does.
Watcher = Callable[[Rule, LabelledStep], Step]

_Plan = list[tuple[Rule, tuple[Step, ...], str | None]]


class Mapper:
    """A rulebook's rules, laid out for the loop that runs them."""

    def __init__(self, rulebook: Rulebook, watcher: Watcher | None = None) -> None:
        self._rulebook = rulebook
        settings = rulebook.settings
        self._id_field: str = settings["id_field"]
        self._rescue = settings["mapping_rescue"]
        is_plain = settings["allow_duplicate_values"] and not settings["allow_empty_fields"]
        self._plan: _Plan = [
            (
                rule,
                tuple(watcher(rule, step) if watcher else step.run for step in rule.steps),
                rule.names[0] if len(rule.names) == 1 and is_plain else None,
            )
            for rule in rulebook.rules
        ]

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

    def _apply(self, plan: _Plan, context: Context) -> None:
        record, output = context.source_record, context.output
        for rule, steps, only_name in plan:
            values: list[Any] = []
            try:
                for step in steps:
                    step(record, values, context)
                if only_name is None:
                    self._finish(rule, values, context)
                    output = context.output
                elif values:
                    if only_name in output or None in values:
                        context.add_output(only_name, *values)
                    else:  # the common case, spared the cost of the call
                        output[only_name] = values
            except Exception as error:
                self._fail(rule, error, context)
            if context._ending:
                break

    def _finish(self, rule: Rule, values: list[Any], context: Context) -> None:
        if rule.names:
            context.add_output(rule.names, *values)
        elif type(context.source_record) is LazyRecord:
            context.source_record.follow_changes()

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
