"""Applying the rules to one record."""

from collections.abc import Callable
from itertools import groupby
from typing import Any

from ..errors import RecordError
from ..marc.record import LazyRecord
from ..setting_values import Settings
from .context import Context, Step
from .loading import describe, user_line
from .pure_steps import Reading, as_one_reading
from .rulebook import Rule, Rulebook
from .steps import LabelledStep
from .time_limit import OutOfTime, TimeLimit

# Wraps a step, so that a tool can time it or see what it does.
Watcher = Callable[[Rule, LabelledStep], Step]

# Carries out one rule, or several in a row.
_Stage = Callable[[Context], None]

_FAULTS = Exception, SystemExit, OutOfTime  # a rule must not end a run in silence


class Mapper:
    """A rulebook's rules, laid out for the loop that runs them."""

    def __init__(self, rulebook: Rulebook, watcher: Watcher | None = None) -> None:
        self._rulebook = rulebook
        self._watcher = watcher
        self._id_field, self._rescue, self._is_plain = _choices(rulebook.settings)
        self.time_limit = TimeLimit(rulebook.settings["rule_timeout"])
        self._stages = self._lay_out(rulebook.rules)
        self._final_rule = rulebook.rules[-1] if rulebook.rules else None
        self._id_stages = [
            (place, self._any_rules([rule]))
            for place, rule in enumerate(rulebook.rules)
            if self._bears_on_id(rule)
        ]

    def suits(self, settings: Settings) -> bool:
        return _choices(settings) == (self._id_field, self._rescue, self._is_plain)

    def map(self, context: Context) -> None:
        """Fill `context.output`. Raise `RecordError` if a rule raises."""
        self._apply(self._stages, context)
        if context._ending is None:
            context._last_rule = self._final_rule
        elif context._ending[0] == "deleted":
            self.find_id(context)

    def find_id(self, context: Context) -> None:
        """Run those rules for the id that have not run. The id need not be the 001."""
        rules = self._rulebook.rules
        done = rules.index(context._last_rule) + 1 if context._last_rule else 0
        kept = context._ending, context._counters
        try:
            for place, stage in self._id_stages:
                if place >= done:
                    context._ending = context._counters = None
                    self._apply([stage], context)
        finally:
            context._ending, context._counters = kept

    def _apply(self, stages: list[_Stage], context: Context) -> None:
        try:
            self.time_limit.record = context
            for stage in stages:
                if context._ending:
                    break
                stage(context)
        except OutOfTime:  # between two rules, or in a rescue
            raise RecordError(self._out_of_time()) from None
        finally:
            self.time_limit.record = None

    def _out_of_time(self) -> str:
        return f"the record took over {self._rulebook.settings['rule_timeout']:g} s (rule_timeout)"

    def _bears_on_id(self, rule: Rule) -> bool:
        """An `each_record` may finish the id, or alter the 001 that a later rule makes it from."""
        if rule.names:
            return self._id_field in rule.names
        later = self._rulebook.rules[self._rulebook.rules.index(rule) :]
        id_is_to_come = any(self._id_field in each.names for each in later)
        return self._id_field in rule.mentions or (id_is_to_come and "001" in rule.mentions)

    def _lay_out(self, rules: list[Rule]) -> list[_Stage]:
        return [
            (self._readings if are_readings else self._any_rules)(list(run))
            for are_readings, run in groupby(rules, key=lambda rule: bool(self._as_reading(rule)))
        ]

    def _any_rules(self, rules: list[Rule]) -> _Stage:
        watch = self._watcher or (lambda _, step: step.run)
        plan = [(r, [watch(r, step) for step in r.steps], self._only_name(r)) for r in rules]

        def stage(context: Context) -> None:
            for rule, steps, name in plan:
                try:
                    record = context.source_record  # which a rule may replace
                    values: list[Any] = []
                    for step in steps:
                        step(record, values, context)
                    if name is None or name in context.output or None in values:
                        self._finish(rule, values, context)
                    elif values:  # the common case, spared the cost of the call
                        context.output[name] = values
                except _FAULTS as error:
                    self._fail(rule, error, context)
                if context._ending:
                    context._last_rule = rule
                    return

        return stage

    def _readings(self, rules: list[Rule]) -> _Stage:
        """Most rules only read a spec and edit its values. These go straight to the one walk."""
        plan = [
            (each.selector.slot, each.keeps_a_lone_find, each.read, self._only_name(rule), rule)
            for rule in rules
            if (each := self._as_reading(rule))
        ]
        table, the_long_way = self._rulebook.specs, self._any_rules(rules)

        def stage(context: Context) -> None:
            if type(context.source_record) is not LazyRecord:
                the_long_way(context)
                return
            found, output = context.source_record.view.walk(table), context.output
            for slot, keeps_a_lone_find, read, name, rule in plan:
                if not (finds := found[slot]):
                    continue
                if keeps_a_lone_find and len(finds) == 1 and name and name not in output:
                    output[name] = [finds[0]]
                    continue
                try:
                    values = read(finds)
                    if name is None or name in output or None in values:
                        self._finish(rule, values, context)
                    elif values:
                        output[name] = values
                except _FAULTS as error:
                    self._fail(rule, error, context)
                    if context._ending:
                        context._last_rule = rule
                        return
                    output = context.output  # which the rescue may have replaced

        return stage

    def _as_reading(self, rule: Rule) -> Reading | None:
        if self._watcher or not (self._is_plain and rule.names and rule.steps):
            return None
        reading = as_one_reading([step.pure for step in rule.steps])
        return reading if reading and reading.selector.table is self._rulebook.specs else None

    def _only_name(self, rule: Rule) -> str | None:
        """Return the rule's field, if its values can go straight into the document."""
        return rule.names[0] if len(rule.names) == 1 and self._is_plain else None

    def _finish(self, rule: Rule, values: list[Any], context: Context) -> None:
        if not rule.names and type(context.source_record) is LazyRecord:
            context.source_record.follow_changes()
        for name in rule.names:
            if not self._is_plain or name in context.output or None in values:
                context.add_output(name, *values)
            elif values:
                context.output[name] = values[:]

    def _fail(self, rule: Rule, error: BaseException, context: Context) -> None:
        if self._rescue and not isinstance(error, OutOfTime):
            try:
                self._rescue(context, error)
                return
            except Exception as unrescued:
                error = unrescued
        context._last_rule = rule
        if self._bears_on_id(rule):  # so whatever id there is may be only half made
            context.output.pop(self._id_field, None)
            context._last_rule = self._final_rule
        line = user_line(error, self._rulebook)
        within = f" (raised at {line})" if line and line != rule.place else ""
        cause = self._out_of_time() if isinstance(error, OutOfTime) else describe(error)
        raise RecordError(f"rule {rule}: {cause}{within}") from error


def _choices(settings: Settings) -> tuple[str, Any, bool]:
    """Return the id's field, the rescue, and whether values enter a document as they are."""
    is_plain = settings["allow_duplicate_values"] and not settings["allow_empty_fields"]
    return settings["id_field"], settings["mapping_rescue"], is_plain
