"""Support for older configs whose functions do what they have not declared.

The rules are plain: only the id's rules and `adjust_id` functions make the id, and what a function
adds to a field is added. Earlier releases looked for a field's name in a config's code instead.
A config that relies on that keeps its documents, and gets a warning that names the declaration.
"""

import ast
import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path
from types import CodeType
from typing import Any

from ..marc.repairs import Repair
from .context import Context, state_of
from .rulebook import Rule, Rulebook, is_bundled
from .steps import LabelledStep

_GIVEN = object()  # the clipboard's key for what the default rules gave
# The methods that change a dict, a list or a record.
_CHANGES_BY_KEY = {"update", "setdefault", "pop", "add_field", "add_ordered_field", "remove_fields"}
_CHANGES_BY_KEY |= {"add_grouped_field", "remove_field"}
_CHANGES = _CHANGES_BY_KEY | {"append", "extend", "insert", "remove", "clear", "sort", "reverse"}


def texts_in(code: CodeType | None) -> frozenset[str]:
    """Return the strings that are written in a function's own code."""
    return frozenset(each for each in (code.co_consts if code else ()) if isinstance(each, str))


def may_change_id(rulebook: Rulebook, place: int, id_field: str) -> bool:
    """Say whether an `each_record` function names the id, and does more than read it."""
    rule = rulebook.rules[place]
    id_is_to_come = any(id_field in each.names for each in rulebook.rules[place:])
    keys = rule.mentions & ({id_field, "001"} if id_is_to_come else {id_field})
    if not (keys and rule.code):
        return False
    functions = [
        node
        for node in ast.walk(_syntax_of(Path(rule.code.co_filename)))
        if isinstance(node, ast.FunctionDef | ast.Lambda)
        and rule.code.co_firstlineno == [*getattr(node, "decorator_list", ()), node][0].lineno
    ]
    return not functions or not all(_only_reads(each, keys) for each in functions)


def _only_reads(function: ast.FunctionDef | ast.Lambda, keys: Collection[str]) -> bool:
    """In any doubt the answer is no, and then the function runs for a delete as it always did."""
    # The record bears on the id only before the id is made.
    arguments = [each.arg for each in function.args.args][0 if "001" in keys else -1 :]
    nodes, holders = [*ast.walk(function)], {*map(repr, keys)}
    for node in nodes * 2:  # twice, for a variable that is given another's value
        source = getattr(node, "iter", None) or getattr(node, "value", None)
        targets = getattr(node, "targets", None) or [getattr(node, "target", None)]
        if isinstance(source, ast.AST) and _has_any(holders, source):
            bound = [each for target in filter(None, targets) for each in ast.walk(target)]
            holders |= {e.id for e in bound if isinstance(e, ast.Name) and type(e.ctx) is ast.Store}
    return not any(_may_write(node, holders, {*arguments, *map(repr, keys)}) for node in nodes)


def _may_write(node: ast.AST, holders: set[str], risky_arguments: set[str]) -> bool:
    """`holders` are the id's name in quotes, and the variables that were made from it."""
    match node:
        case ast.Attribute(ctx=ast.Store(), attr="output" | "source_record"):
            return True
        case ast.Subscript(ctx=ast.Store() | ast.Del()) | ast.Attribute(ctx=ast.Store()):
            return _has_any(holders, node)
        case (
            ast.AugAssign(target=target)
            | ast.Call(func=ast.Attribute(attr="add_output"), args=[target, *_])
        ):
            return _has_any(holders, target)
        case ast.Call(func=ast.Attribute(value=owner, attr=method)) if method in _CHANGES:
            return _has_any(holders, node if method in _CHANGES_BY_KEY else owner)
        case ast.Call(func=function, args=given):
            is_getter = getattr(function, "attr", "") in ("get", "get_fields")
            return not (is_getter or risky_arguments.isdisjoint(map(ast.unparse, given)))
    return False


def _has_any(holders: set[str], tree: ast.AST) -> bool:
    return any(
        (isinstance(node, ast.Constant | ast.Name) and ast.unparse(node) in holders)
        or (isinstance(node, ast.keyword) and repr(node.arg) in holders)
        for node in ast.walk(tree)
    )


def changed_id(rule: Rule) -> Repair:
    cure = "Declare it with adjust_id in place of each_record, so that deletes get the same id."
    return Repair("undeclared change of id", f"{rule} changes the id. {cure}")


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
