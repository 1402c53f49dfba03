"""Default rules give way to a library's own, so a shared config can gain fields and break none."""

from dataclasses import replace
from typing import Any

from .context import Context
from .rulebook import Rule, Rulebook, bundled_folder
from .steps import LabelledStep

_GIVEN = object()  # the clipboard's key for what the default rules gave


def drop_superseded(rulebook: Rulebook) -> None:
    """Drop the default rules of each field that has an ordinary rule."""
    own = {name for rule in rulebook.rules if not rule.is_default for name in rule.names}
    dropped = [rule for rule in rulebook.rules if rule.is_default and rule.names[0] in own]
    rulebook.rules[:] = [rule for rule in rulebook.rules if rule not in dropped]
    rulebook.superseded += dict.fromkeys(rule.names[0] for rule in dropped)


def settle_defaults(rulebook: Rulebook) -> None:
    """Drop, move and guard the default rules, once the configs have all run."""
    drop_superseded(rulebook)
    rules = rulebook.rules
    for rule in [rule for rule in rules if rule.follows]:
        last = max((n for n, each in enumerate(rules) if rule.follows & {*each.names}), default=0)
        if rules.index(rule) < last:
            rules.remove(rule)
            rules.insert(last, rule)
    # Whether a library's code that names a field reads it, or fills it, shows only as it runs.
    source = _own_source(rulebook)
    contested = [rule for rule in rules if rule.is_default and rule.names[0].encode() in source]
    for rule in contested:
        rules[rules.index(rule)] = replace(rule, steps=(*rule.steps, _noting(rule.names[0])))
    if contested:
        step = LabelledStep(_take_back, "default_field")
        rules.append(Rule((), (step,), contested[0].file, contested[0].line))


def _own_source(rulebook: Rulebook) -> bytes:
    paths = [path for path in rulebook.configs if path.parent != bundled_folder()]
    return b"\n".join(path.read_bytes() for path in (*paths, *rulebook.modules) if path.is_file())


def _noting(name: str) -> LabelledStep:
    def note(record: Any, values: list[Any], context: Context) -> None:
        given = context.clipboard.setdefault(_GIVEN, {})
        if context.output.get(name) and name not in given:
            values.clear()
        else:
            given[name] = [*given.get(name, ()), *values]

    return LabelledStep(note, "unless a function fills the field")


def _take_back(record: Any, _: list[Any], context: Context) -> None:
    for name, given in context.clipboard.get(_GIVEN, {}).items():
        values = context.output.get(name)
        if type(values) is list and values[len(given) :] and values[: len(given)] == given:
            context.output[name] = values[len(given) :]
