"""Support for older configs whose functions do what they have not declared.

The rules are plain: only the id's rules and `adjust_id` functions make the id, and what a function
adds to a field is added. Earlier releases looked for a field's name in a config's code instead.
A config that relies on that keeps its documents, and gets a warning that names the declaration.
"""

import ast
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..marc.repairs import Repair
from .context import Context, state_of
from .rulebook import Rule, Rulebook, is_bundled
from .steps import LabelledStep

_GIVEN = object()  # the clipboard's key for what the default rules gave


def texts_in(function: Callable[..., object]) -> frozenset[str]:
    """Return the strings that are written in a function's own code."""
    constants = getattr(getattr(function, "__code__", None), "co_consts", ())
    return frozenset(each for each in constants if isinstance(each, str))


def may_change_id(rulebook: Rulebook, place: int, id_field: str) -> bool:
    """Say whether earlier releases ran this `each_record` function to find a delete's id."""
    rule, *later = rulebook.rules[place:]
    id_is_to_come = any(id_field in each.names for each in later)
    return id_field in rule.mentions or (id_is_to_come and "001" in rule.mentions)


def changed_id(rule: Rule) -> Repair:
    cure = "Declare it with adjust_id in place of each_record, so that deletes get the same id."
    return Repair("undeclared change of id", f"{rule} changes the id. {cure}")


def ignored_error(rule: Rule, cause: str) -> Repair:
    return Repair(
        "error ignored in finding an id",
        f"{rule} raised {cause}. If this function changes the id, declare it with adjust_id.",
    )


def let_functions_replace_defaults(rulebook: Rulebook) -> None:
    """Where a config names a default field, what a function adds to it replaces the default."""
    rules, named = rulebook.rules, set(_words_in_strings(rulebook))
    contested = [rule for rule in rules if rule.is_default and rule.names[0] in named]
    for rule in contested:
        rules[rules.index(rule)] = replace(rule, steps=(*rule.steps, _noting(rule.names[0])))
    if contested:
        step = LabelledStep(_take_back, "default_field")
        rules.append(Rule((), (step,), contested[0].file, contested[0].line))


def _words_in_strings(rulebook: Rulebook) -> Iterator[str]:
    """Comments and docstrings do not count."""
    configs = [path for path in rulebook.configs if not is_bundled(path)]
    for path in *configs, *(each for each in rulebook.modules if each.suffix == ".py"):
        nodes = [*ast.walk(_syntax_of(path))]
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        for node in nodes:
            if isinstance(node, ast.keyword) and node.arg:
                yield node.arg
            elif isinstance(node, ast.Constant) and node not in docstrings:
                yield from (text := str(node.value), *re.findall(r"\w+", text))


def _syntax_of(path: Path) -> ast.AST:
    return ast.parse(path.read_bytes() if path.is_file() else b"")


def _noting(name: str) -> LabelledStep:
    def note(record: Any, values: list[Any], context: Context) -> None:
        given = context.clipboard.setdefault(_GIVEN, {})
        if not context.output.get(name) or name in given:
            given[name] = [*given.get(name, ()), *values]
        elif values:
            values.clear()
            _warn_of_replacing(name, context)

    return LabelledStep(note, "unless a function fills the field")


def _take_back(record: Any, _: list[Any], context: Context) -> None:
    for name, given in context.clipboard.get(_GIVEN, {}).items():
        values = context.output.get(name)
        if (
            given
            and type(values) is list
            and values[len(given) :]
            and values[: len(given)] == given
        ):
            context.output[name] = values[len(given) :]
            _warn_of_replacing(name, context)


def _warn_of_replacing(name: str, context: Context) -> None:
    detail = (
        f"a function adds to {name}, so the default values are dropped. To replace them, declare "
        f'to_field("{name}", ...) or remove_field("{name}"). To add to them, declare '
        f'default_field("{name}", ...).'
    )
    state_of(context).warnings += (Repair(f"undeclared values for {name}", detail),)
