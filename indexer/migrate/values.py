"""Pieces of Python source, with what is known of the Ruby values that they stand for."""

import ast
import builtins
import keyword
import re
from collections.abc import Container, Iterable
from dataclasses import dataclass, field, replace

from tree_sitter import Node

import bibdex
from bibdex import macros

from .kinds import BOOLEAN, INTEGER, NIL, TEXT, Kind
from .refusals import NoEquivalentError

# Each name that converted code may use, and its module. A module is its own.
IMPORTS = {
    **{name: name for name in ("os", "re", "regex", "ruby", "standard_numbers")},
    **dict.fromkeys(bibdex.__all__, "bibdex"),
    **dict.fromkeys(macros.__all__, "bibdex.macros"),
    **dict.fromkeys(("get_format", "trim"), "blacklight_marc"),
    "deduplicated": "bibdex.kit",
}

# How tightly each form of expression binds, and how tightly an operator's operand must.
_LEVELS = {ast.NamedExpr: 0, ast.Lambda: 0, ast.IfExp: 1, ast.Compare: 5, ast.BinOp: 6}
_NEEDED = {"": 0, "if": 2, "or": 2, "and": 3, "not": 4, "=": 6, "+": 6, ".": 8}


@dataclass(frozen=True)
class Value:
    """An expression or a variable. `f"{value:.}"` has any brackets that it needs before a dot."""

    code: str
    kind: Kind
    # Nothing else holds this text, or the texts in this list, so no one sees them change.
    is_new: bool = field(default=False, compare=False)
    is_own: bool = field(default=True, compare=False)  # a variable that may be set or changed
    place: str = field(default="", compare=False)  # of a loop's text, in the list that holds it
    ruby: Node | None = field(default=None, compare=False)  # for a marker to name

    def __format__(self, operator: str) -> str:
        is_loose = operator and _level(self.code) < _NEEDED[operator]
        return f"({self.code})" if is_loose else self.code


Variables = dict[str, Value]  # by their names in Ruby

NONE = Value("None", NIL)
LEFT = Value("", Kind("left"), is_own=False)  # a variable that is set by Ruby that is not converted


def tree(code: str) -> ast.expr:
    try:
        if ":=" in code:  # only the compiler knows where an assignment may stand
            compile(f"({code})", "config.py", "eval")
        return ast.parse(f"({code})", mode="eval").body
    except (SyntaxError, ValueError):
        raise NoEquivalentError from None


def _level(code: str) -> int:
    match node := tree(code):
        case ast.BoolOp(op=operator):
            return 2 if isinstance(operator, ast.Or) else 3
        case ast.UnaryOp(op=operator):
            return 4 if isinstance(operator, ast.Not) else 7
        case ast.NamedExpr() if code.startswith("("):
            return 8
    return _LEVELS.get(type(node), 8)


def is_true(value: Value) -> Value:
    """Return an expression that is true to Python when the value is to Ruby."""
    if value.kind.name in ("boolean", "match"):
        return value
    is_literal = isinstance(tree(value.code), ast.Constant)  # Python warns of `"" is not None`
    if is_literal or value.kind.name in ("any", "setting", "mixture"):
        return Value(f"ruby.is_true({value})", BOOLEAN)
    return Value(f"{value:=} is not None", BOOLEAN)


def as_text(value: Value) -> Value:
    """Return what `to_s` gives."""
    if not value.kind.is_plain or value.kind.innermost.name == "hash":
        raise NoEquivalentError(f"Ruby and Python print a {value.kind.name} differently")
    if value.kind.name in ("text", "symbol"):
        code = f"{value:or} or ''" if value.kind.may_be_nil else value.code
        return replace(value, code=code, kind=TEXT)
    return Value(f"{'str' if value.kind == INTEGER else 'ruby.to_s'}({value})", TEXT)


def listed(values: Iterable[Value | str]) -> str:
    return ", ".join(f"{each}" for each in values)


def negated(test: Value) -> Value:
    node, source = tree(test.code), f"({test.code})"
    opposites = {ast.Is: "is not", ast.IsNot: "is", ast.Eq: "!=", ast.NotEq: "=="}
    opposites |= {ast.In: "not in", ast.NotIn: "in"}

    def piece(inner: ast.expr) -> Value:
        return Value(ast.get_source_segment(source, inner) or "", test.kind)

    match node:
        case ast.Compare(left, [operator], [right]) if type(operator) in opposites:
            code = f"{piece(left):=} {opposites[type(operator)]} {piece(right):=}"
            return Value(code, test.kind)
    return Value(f"not {test:not}", test.kind)


def quoted(text: str) -> str:
    """Return a literal. One with backslashes is raw where it can be."""
    is_raw = "\\" in text and text.isprintable() and not text.endswith("\\")
    quote = next((each for each in "\"'" if each not in text), None)
    return f"r{quote}{text}{quote}" if is_raw and quote else repr(text)


def constant_text(value: Value) -> str | None:
    """Return the text of a literal."""
    node = tree(value.code)
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else None


def names_in(code: ast.AST) -> set[str]:
    """Return the names that code reads and does not bind."""
    bound = {each.arg for each in ast.walk(code) if isinstance(each, ast.arg)}
    bound |= {each.name for each in ast.walk(code) if isinstance(each, ast.FunctionDef)}
    names = [each for each in ast.walk(code) if isinstance(each, ast.Name)]
    bound |= {each.id for each in names if isinstance(each.ctx, ast.Store)}
    return {each.id for each in names} - bound


def fresh_name(wanted: str, taken: Container[str]) -> str:
    """Return a name that hides nothing."""
    stem = re.sub(r"\W+", "_", wanted.rstrip("?!"), flags=re.ASCII).lstrip("_") or "each"
    if stem[0].isdigit() or keyword.iskeyword(stem) or stem in IMPORTS or hasattr(builtins, stem):
        stem = f"own_{stem}"
    name, number = stem, 1
    while name in taken:
        number += 1
        name = f"{stem}_{number}"
    return name


def indented(lines: Iterable[str]) -> list[str]:
    lines = list(lines)
    if not any(each and each[0] != "#" for each in lines):
        lines.append("pass")
    return [f"    {each}" if each else "" for each in lines]
