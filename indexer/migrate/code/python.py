"""Pieces of Python source."""

import ast
import builtins
import keyword
import re
from collections.abc import Container, Iterable
from dataclasses import dataclass

import bibdex
from bibdex import macros

from .kinds import Kind
from .syntax import NotCarriedError

# Each name that converted code may use, and the line that imports it.
IMPORTS = {
    **{name: f"import {name}" for name in ("os", "re", "regex", "ruby", "standard_numbers")},
    **{name: f"from bibdex import {name}" for name in bibdex.__all__},
    **{name: f"from bibdex.macros import {name}" for name in macros.__all__},
    **{name: f"from blacklight_marc import {name}" for name in ("get_format", "trim")},
    "deduplicated": "from bibdex.kit import deduplicated",
}

_LEVELS = {ast.NamedExpr: 0, ast.Lambda: 0, ast.IfExp: 1, ast.Compare: 5, ast.BinOp: 6}
_NEEDED = {"": 0, "if": 2, "or": 2, "and": 3, "not": 4, "=": 6, "+": 6, ".": 8}


@dataclass(frozen=True)
class Value:
    """An expression. `f"{value:.}"` has the brackets that it needs before a dot, and so on."""

    code: str
    kind: Kind

    def __format__(self, operator: str) -> str:
        is_loose = operator and _level(self.code) < _NEEDED[operator]
        return f"({self.code})" if is_loose else self.code


def tree(code: str) -> ast.expr:
    try:
        return ast.parse(f"({code})", mode="eval").body
    except (SyntaxError, ValueError):
        raise NotCarriedError("Python has no such form") from None


def _level(code: str) -> int:
    match node := tree(code):
        case ast.BoolOp(op=operator):
            return 2 if isinstance(operator, ast.Or) else 3
        case ast.UnaryOp(op=operator):
            return 4 if isinstance(operator, ast.Not) else 7
        case ast.NamedExpr() if code.startswith("("):
            return 8
    return _LEVELS.get(type(node), 8)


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


def typed(value: Value) -> str | None:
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
        name = f"{stem}_{(number := number + 1)}"
    return name


def indented(lines: Iterable[str]) -> list[str]:
    lines = list(lines)
    lines += [] if any(each and each[0] != "#" for each in lines) else ["pass"]
    return [f"    {each}" if each else "" for each in lines]
