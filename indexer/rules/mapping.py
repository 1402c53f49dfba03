"""Applying the rules to one record."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import Any

from pymarc import Record

from ..errors import RecordError
from ..marc.record import LazyRecord, view_of
from ..marc.selectors import Finds, Selector
from ..setting.values import Settings
from .context import Context, Step, change_days, document_id, state_of
from .loading import describe, user_line
from .public_record import public_record
from .pure_steps import Change, Extraction, joined
from .rulebook import Rule, Rulebook, is_bundled
from .steps import LabelledStep, NotMigratedError
from .time_limit import OutOfTime, TimeLimit
from .undeclared import changed_id, ignored_error, is_before_id, may_fail_harmlessly, runs_for_id

# Wraps a step, so that a tool can time it or see what it does.
Watcher = Callable[[Rule, LabelledStep], Step]

# For a rule that only reads a spec and edits the finds: its place and field, the slot where the one
# walk of the record puts those finds, what to make of one find and of several, and the step itself
# if it may have a default. A plain tuple is unpacked several times faster than a named one.
_Shortcut = tuple[int, str | None, int, Change | None, Change | None, Extraction | None]


@dataclass(frozen=True, slots=True)
class _PlannedRule:
    """A rule, with all that can be decided about it before any record comes."""

    place: int  # among the rulebook's rules
    steps: list[Step]
    is_public: bool  # whether the steps get the public record
    field: str | None  # its only field, if the values can go there as they are
    shortcuts: tuple[_Shortcut, ...] = ()  # to use for its steps, and for the rules joined to it


_RULES_IN_A_GROUP = 2


class Mapper:
    """A rulebook's rules, laid out for the loop that runs them."""

    def __init__(
        self, rulebook: Rulebook, watcher: Watcher | None = None, id_field: str | None = None
    ) -> None:
        self._rulebook = rulebook
        self._watcher = watcher
        self._id_field, self._rescue, self._is_plain = _choices(rulebook.settings)
        self._authorities = rulebook.settings["marc_source.authorities"]
        self._id_field = id_field or self._id_field
        self.time_limit = TimeLimit(rulebook.settings["rule_timeout"])
        rules = rulebook.rules
        # The functions that run for the id undeclared, and whether each one's error is harmless.
        self._undeclared = {
            place: may_fail_harmlessly(rulebook, place, self._id_field)
            for place, rule in enumerate(rules)
            if not rule.adjusts_id and runs_for_id(rulebook, place, self._id_field)
        }
        self._id_places = [
            place
            for place, rule in enumerate(rules)
            if rule.adjusts_id or self._id_field in rule.names or place in self._undeclared
        ]
        self._plan = [self._planned(place, rule) for place, rule in enumerate(rules)]
        self._with_steps = self._join_shortcuts(each for each in self._plan if each.steps)
        ahead = [*takewhile(self._is_built_in, self._with_steps)]
        self._groups_ahead = _grouped(ahead)
        # The cache holds the code of a few rules anyway, and a batch would only push it out.
        self.runs_ahead = len(self._groups_ahead) > 2
        self._after_groups = self._with_steps[len(ahead) :]

    def suits(self, settings: Settings) -> bool:
        """Say whether the settings that the rules were laid out for still hold."""
        is_same = _choices(settings) == (self._id_field, self._rescue, self._is_plain)
        return is_same and settings["marc_source.authorities"] == self._authorities

    def run_ahead(self, contexts: Sequence[Context]) -> None:
        """Run the leading built-in rules on many records. `map` must then finish each record.

        This is a shortcut. A few rules go through all the records before the next few begin, so
        their code and tables stay in the processor's cache.
        """
        for group in self._groups_ahead:
            for context in contexts:
                state = state_of(context)
                if state.ending is None and state.failure is None:
                    try:
                        self._apply(group, context)
                    except RecordError as error:
                        state.failure = error

    def _is_built_in(self, planned: _PlannedRule) -> bool:
        """Say whether a rule runs only bibdex's code. Other code may expect records in turn."""
        if self._watcher or self._rescue:
            return False
        rule = self._rulebook.rules[planned.place]
        return is_bundled(rule.file) or all(step.is_built_in for step in rule.steps)

    def map(self, context: Context) -> None:
        """Fill `context.output`. Raise `RecordError` if a rule raises."""
        state = state_of(context)
        if state.failure:
            raise state.failure
        rules = self._after_groups if state.next_rule else self._with_steps
        if rules and not state.ending:
            self._apply(rules, context)
        if state.ending and state.ending.outcome == "deleted":
            self.find_id(context)

    def find_id(self, context: Context) -> None:
        """Run those rules for the id that have not run. The id need not be the 001."""
        state = state_of(context)
        kept = state.ending, state.counters
        try:
            for place in [place for place in self._id_places if place >= state.next_rule]:
                state.ending = state.counters = None
                if place in self._undeclared:
                    self._try_for_id(place, context)
                else:
                    self._apply([self._plan[place]], context)
        finally:
            state.ending, state.counters = kept

    def _try_for_id(self, place: int, context: Context) -> None:
        """A function that only reads the id may well fail on a deleted record, which has little."""
        state, rule = state_of(context), self._rulebook.rules[place]
        ids, notes = context.output.get(self._id_field), len(context.clipboard)
        key = document_id(context, self._id_field)
        try:
            self._apply([self._plan[place]], context)
        except RecordError as failure:
            if not (self._undeclared[place] and failure.__cause__):
                raise
            if ids is not None:
                context.output[self._id_field] = ids
            if document_id(context, self._id_field) != key:
                del context.output[self._id_field]
                raise
            state.next_rule = place + 1
            state.warnings += (ignored_error(rule, describe(failure.__cause__)),)
        if key is None and len(context.clipboard) > notes:  # for the id's rule to read
            state.warnings += (changed_id(rule),)

    def _apply(self, plan: Iterable[_PlannedRule], context: Context) -> None:  # noqa: C901
        """Run rules in turn. This is one function because a call for each rule would cost."""
        state = state_of(context)
        has_public, record, finds = state.in_hand
        place = -1
        change_days.set(state.change_days)
        try:
            self.time_limit.record = context
            for rule in plan:
                place = rule.place
                try:
                    if rule.is_public is not has_public:
                        record, finds = self._record_for(rule, context), None
                        has_public = rule.is_public
                    if rule.shortcuts:
                        finds, output = finds or self._finds(record), context.output
                        for place, field, slot, edit_one, edit_several, step in rule.shortcuts:
                            if found := finds[slot]:
                                edit = edit_one if len(found) == 1 else edit_several
                                values = [*found] if edit is None else edit([*found])
                            elif step and step.has_default:
                                values = []
                                step(record, values, context)
                            else:
                                continue
                            if field is None or field in output or None in values:
                                self._finish(place, values, context)
                            elif values:
                                output[field] = values
                    else:
                        if not rule.is_public:
                            has_public = None  # these steps may change the record, or replace it
                        values = []
                        for each in rule.steps:
                            each(record if has_public else context.source_record, values, context)
                        if rule.field is None or rule.field in context.output or None in values:
                            self._finish(place, values, context)
                        elif values:
                            context.output[rule.field] = values
                except (Exception, SystemExit) as error:  # a rule must not end a run in silence
                    self._rescue_or_fail(place, error, context)
                if state.ending is not None:
                    break
            state.next_rule = place + 1
        except OutOfTime as error:
            cause = f"the record took over {context.settings['rule_timeout']:g} s (rule_timeout)"
            raise self._failure(place, cause, error, context) from None
        finally:
            self.time_limit.record = None
            state.in_hand = has_public, record, finds

    def _record_for(self, rule: _PlannedRule, context: Context) -> Any:
        if rule.is_public:
            return public_record(context, self._rulebook.layout)
        return context.source_record

    def _finds(self, record: Any) -> Finds:
        """Return what all the specs find in a record."""
        if type(record) is not LazyRecord:  # a rule has made this record
            record = LazyRecord(view_of(record))
        table = self._rulebook.specs
        return record.finds.get(table) or table.walk(record)

    def _planned(self, place: int, rule: Rule) -> _PlannedRule:
        may_take_shortcut = self._is_plain and not self._watcher
        needed = self._rulebook.needed_steps(rule) if may_take_shortcut else rule.steps
        steps = [self._watcher(rule, step) if self._watcher else step.run for step in needed]
        if not (rule.names or rule.adjusts_id or is_bundled(rule.file)):
            steps = [self._watching_id(place, step) for step in steps]
        field = rule.names[0] if len(rule.names) == 1 and self._is_plain else None
        match joined(step.step for step in needed):
            case [Extraction(finder=Selector() as selector) as extraction] if (
                may_take_shortcut and selector.table is self._rulebook.specs
            ):
                with_read = extraction if extraction.read else None
                shortcut = place, field, selector.slot, *extraction.as_changes(), with_read
                return _PlannedRule(place, steps, rule.is_public, field, (shortcut,))
        return _PlannedRule(place, steps, rule.is_public, field)

    def _join_shortcuts(self, rules: Iterable[_PlannedRule]) -> list[_PlannedRule]:
        """Make one entry of built-in extractions that follow each other, as none ends a record."""
        plan: list[_PlannedRule] = []
        for rule in rules:
            pair = [*plan[-1:], rule]
            are_alike = plan and plan[-1].is_public == rule.is_public
            if are_alike and all(each.shortcuts and self._is_built_in(each) for each in pair):
                plan[-1] = replace(plan[-1], shortcuts=plan[-1].shortcuts + rule.shortcuts)
            else:
                plan.append(rule)
        return plan

    def _watching_id(self, place: int, step: Step) -> Step:
        """Warn of an `each_record` function that changes the id."""
        warning = changed_id(self._rulebook.rules[place])
        id_is_to_come = is_before_id(self._rulebook, place, self._id_field)

        def source_of_id(context: Context) -> tuple[str | None, str | None]:
            number = None
            if id_is_to_come and isinstance(record := context.source_record, Record):
                number = field.data if (field := record.get("001")) else None
            return document_id(context, self._id_field), number

        def watched(record: Any, values: list[Any], context: Context) -> None:
            before = source_of_id(context)
            step(record, values, context)
            if source_of_id(context) != before:
                state_of(context).warnings += (warning,)

        return watched

    def _finish(self, place: int, values: list[Any], context: Context) -> None:
        """Add the values to the rule's fields. After an `each_record`, read the record again."""
        rule = self._rulebook.rules[place]
        if not rule.names:
            if type(context.source_record) is LazyRecord:
                context.source_record.follow_changes()
        elif not self._is_plain or None in values:
            context.add_output(rule.names, *values)
        elif values:  # the same, spared the settings' look-ups
            output = context.output
            for name in rule.names:
                output[name] = [*output[name], *values] if name in output else [*values]

    def _rescue_or_fail(self, place: int, error: BaseException, context: Context) -> None:
        if isinstance(error, NotMigratedError):
            return
        if self._rescue:
            try:
                self._rescue(context, error)
                return
            except Exception as unrescued:
                error = unrescued
        raise self._failure(place, describe(error), error, context) from error

    def _failure(
        self, place: int, cause: str, error: BaseException, context: Context
    ) -> RecordError:
        rule, state = self._rulebook.rules[place], state_of(context)
        state.next_rule = place + 1
        if place in self._id_places:  # so whatever id there is may be only half made
            context.output.pop(self._id_field, None)
            state.next_rule = len(self._plan)
        line = user_line(error, self._rulebook)
        within = f" (raised at {line})" if line and line != rule.place else ""
        return RecordError(f"rule {rule}: {cause}{within}")


def _grouped(rules: list[_PlannedRule]) -> list[list[_PlannedRule]]:
    """Cut rules into groups that have a few with code of their own. Extractions share theirs."""
    groups: list[list[_PlannedRule]] = []
    for rule in rules:
        if not groups or sum(not each.shortcuts for each in groups[-1]) == _RULES_IN_A_GROUP:
            groups.append([])
        groups[-1].append(rule)
    return groups


def _choices(settings: Settings) -> tuple[str, Any, bool]:
    """Return the id's field, the rescue, and whether values enter a document as they are."""
    is_plain = settings["allow_duplicate_values"] and not settings["allow_empty_fields"]
    return settings["id_field"], settings["mapping_rescue"], is_plain
