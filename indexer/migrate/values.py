"""Pieces of Python source, with what is known of the Ruby values that they stand for."""

import ast
import builtins
import keyword
import re
from collections.abc import Container, Iterable
from dataclasses import dataclass, field, replace
from functools import reduce

from tree_sitter import Node

import bibdex
from bibdex import macros

from .syntax import NoEquivalentError


@dataclass(frozen=True)
class Kind:
    """What is known of a Ruby value's class, which decides what its methods mean."""

    name: str
    of: "Kind | None" = None  # a list's items, a map's labels, or what a step leaves
    may_be_nil: bool = False
    keys: str | None = None  # a hash's, since :a is not "a" to Ruby
    groups: int = field(default=0, compare=False)  # that a pattern or a match is sure to have

    @property
    def item(self) -> "Kind":
        return self.of or ANY

    @property
    def or_nil(self) -> "Kind":
        return NIL if self == NOTHING else replace(self, may_be_nil=True)

    @property
    def not_nil(self) -> "Kind":
        return NOTHING if self == NIL else replace(self, may_be_nil=False)

    @property
    def is_plain(self) -> bool:
        """Whether it is data, which compares and prints alike in both languages."""
        if self.name in ("list", "hash"):
            return self.item.is_plain
        return self.name in ("text", "symbol", "integer", "boolean", "nil", "nothing", "any")

    @property
    def innermost(self) -> "Kind":
        return self.item.innermost if self.name == "list" else self


ANY = Kind("any", may_be_nil=True)  # any plain data
NIL = Kind("nil", may_be_nil=True)
NOTHING = Kind("nothing")  # the items of an empty list
TEXT, SYMBOL, INTEGER, BOOLEAN = map(Kind, ("text", "symbol", "integer", "boolean"))
PATTERN, MATCH, CONTEXT, EXTRACTOR = map(Kind, ("pattern", "match", "context", "extractor"))
RECORD, FIELD, SUBFIELD = map(Kind, ("record", "field", "subfield"))


def list_of(item: Kind) -> Kind:
    return Kind("list", item)


TEXTS = list_of(TEXT)


def either(*kinds: Kind) -> Kind:
    return reduce(_either, kinds, NOTHING)


def _either(first: Kind, second: Kind) -> Kind:
    may_be_nil = first.may_be_nil or second.may_be_nil
    if first.name in ("nothing", "nil") or second.name in ("nothing", "nil"):
        other = second if first.name in ("nothing", "nil") else first
        return other.or_nil if may_be_nil else other
    if first.name != second.name:
        return ANY if first.is_plain and second.is_plain else Kind("mixture", None, True)
    of = _either(first.item, second.item) if first.of else None
    keys = first.keys if first.keys == second.keys else "any"
    return Kind(first.name, of, may_be_nil, keys, min(first.groups, second.groups))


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
    """An expression. `f"{value:.}"` has the brackets that it needs before a dot, and so on."""

    code: str
    kind: Kind
    # Nothing else holds this text, or the texts in this list, so no one sees them change.
    is_new: bool = field(default=False, compare=False)
    ruby: Node | None = field(default=None, compare=False)  # for a marker to name

    def __format__(self, operator: str) -> str:
        is_loose = operator and _level(self.code) < _NEEDED[operator]
        return f"({self.code})" if is_loose else self.code


NONE = Value("None", NIL)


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
