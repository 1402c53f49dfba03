"""Calling a method that takes no block on a value."""

import ast
from collections.abc import Sequence

from tree_sitter import Node

from . import patterns
from .kinds import ANY, BOOLEAN, MATCH, PATTERN, TEXT, TEXTS, Kind, either, list_of
from .literals import as_text
from .method_table import METHODS
from .python import Value, quoted, tree, typed
from .scope import Scope
from .syntax import NotCarriedError, child, text

_SYNONYMS = {"slice": "[]", "starts_with?": "start_with?", "has_key?": "key?"}


def method(receiver: Value, name: str, arguments: Sequence[Value], scope: Scope) -> Value:
    name = _SYNONYMS.get(name, name)
    for attempt in (_of_anything, _of_text, _of_list, _of_lookup, _of_context, _from_table):
        if found := attempt(receiver, name, arguments, scope):
            return found
    owner = {"any": "value of unknown kind"}.get(receiver.kind.name, receiver.kind.name)
    raise NotCarriedError(f"this use of `{name}` on a {owner} has no sure equivalent")


def is_true(value: Value) -> Value:
    """Return an expression that is true to Python when the value is to Ruby."""
    if value.kind.name in ("boolean", "match"):
        return value
    is_literal = isinstance(tree(value.code), ast.Constant)  # Python warns of `"" is not None`
    if is_literal or value.kind.name in ("any", "setting", "mixture"):
        return Value(f"ruby.is_true({value})", BOOLEAN)
    return Value(f"{value:=} is not None", BOOLEAN)


def search(pattern: Value, subject: Value) -> Value:
    if subject.kind == TEXT:
        return Value(f"{pattern:.}.search({subject})", MATCH.or_nil)
    if subject.kind.name not in ("text", "any", "nil", "nothing"):
        raise NotCarriedError(f"a pattern is matched against a {subject.kind.name}")
    return Value(f"ruby.search({pattern}, {subject})", MATCH.or_nil)


def span(receiver: Value, limits: Node, scope: Scope) -> Value:
    """`receiver[first..last]`, for ends that are plain numbers."""
    start = scope.value(child(limits, "begin"))
    end = limits.child_by_field_name("end")
    last = scope.config.fixed(scope.value(end)) if end else None
    if receiver.kind.name not in ("text", "list") or start.kind.name != "integer":
        raise NotCarriedError(f"a range of a {receiver.kind.name} has no sure equivalent")
    if last is not None and text(child(limits, "operator")) == "..":
        last = None if last == -1 else last + 1
    if start.code == "0":
        return Value(f"{receiver:.}[:{'' if last is None else last}]", receiver.kind.not_nil)
    return Value(f"ruby.span({receiver}, {start}, {last})", receiver.kind.or_nil)


def _from_table(receiver: Value, name: str, arguments: Sequence[Value], _: Scope) -> Value | None:
    kind, kinds = receiver.kind, [each.kind for each in arguments]
    # Nothing is ever called on the items of an empty list, so any kind will do for them.
    table = METHODS.get("text" if kind.name == "nothing" else kind.name, {})
    if kind.name == "list" and kind.is_plain and kind.innermost.name != "hash":
        table = table | METHODS["plain list"]
    for words in (
        [each.name for each in kinds],
        ["plain" if each.is_plain and each.name != "symbol" else "" for each in kinds],
        ["text" if each.name in ("any", "nothing") else each.name for each in kinds],
    ):
        if entry := table.get(" ".join([name, *words])):
            code, result = entry[0].format(*arguments, r=receiver), entry[1]
            return Value(code, result if isinstance(result, Kind) else result(kind, *kinds))
    return None


def _of_anything(receiver: Value, name: str, arguments: Sequence[Value], _: Scope) -> Value | None:
    match name, arguments:
        case "nil?", []:
            return Value(f"{receiver:=} is None", BOOLEAN)
        case "to_s", []:
            return as_text(receiver)
        case "blank?" | "present?", [] if receiver.kind.is_plain:
            return Value(f"{'not ' * (name == 'present?')}ruby.is_blank({receiver})", BOOLEAN)
        case "present?", [] if receiver.kind.name == "field":
            return is_true(receiver)
        case "in?", [other] if other.kind == TEXTS and receiver.kind.name == "text":
            return Value(f"{receiver:=} in {other:=}", BOOLEAN)
        case "match" | "match?", [subject] if receiver.kind == PATTERN:
            found = search(receiver, subject)
            return found if name == "match" else Value(f"{found} is not None", BOOLEAN)
    return None


def _of_text(receiver: Value, name: str, arguments: Sequence[Value], scope: Scope) -> Value | None:
    if receiver.kind.name not in ("text", "any", "nothing"):
        return None
    fixed = scope.config.fixed
    match name, [each.kind.name for each in arguments]:
        case "sub" | "gsub", ["pattern", "text"]:
            template = quoted(patterns.replacement(fixed(arguments[1])))
            once = ", count=1" * (name == "sub")
            return Value(f"{arguments[0]:.}.sub({template}, {receiver}{once})", TEXT)
        case "sub" | "gsub", ["text", "text"] if "\\" not in fixed(arguments[1]):
            once = ", 1" * (name == "sub")
            return Value(f"{receiver:.}.replace({arguments[0]}, {arguments[1]}{once})", TEXT)
        case "chomp", ["text"] if fixed(arguments[0]) not in ("", "\n"):
            return Value(f"{receiver:.}.removesuffix({arguments[0]})", TEXT)
        case "scan", ["pattern"] if not fixed(arguments[0]).groups:
            return Value(f"{arguments[0]:.}.findall({receiver})", TEXTS)
        case "[]", ["pattern"] | ["pattern", "integer"]:
            group = arguments[1] if arguments[1:] else 0
            found = scope.temporary("match")
            code = f"{found}[{group}] if ({found} := {search(arguments[0], receiver)}) else None"
            return Value(code, TEXT.or_nil)
    return None


def _of_list(receiver: Value, name: str, arguments: Sequence[Value], scope: Scope) -> Value | None:
    kind = receiver.kind
    match kind.name, name, arguments:
        case "list", "join", [] | [Value(kind=Kind("text", _, False))] if kind.item == TEXT:
            separator = arguments[0] if arguments else Value("''", TEXT)
            if separator.code == "''" and receiver.code.startswith(("list('", "[*'")):
                return Value(quoted("".join(scope.config.fixed(receiver))), TEXT)  # an alphabet
            return Value(f"{separator:.}.join({receiver})", TEXT)
        case "list", "none?", [] if not kind.item.may_be_nil and kind.item.name != "boolean":
            return Value(f"len({receiver}) == 0", BOOLEAN)
        case "list", "any?", [] if kind.item.name != "boolean":
            each = Value(scope.fresh("each"), kind.item)
            if kind.item.may_be_nil or kind.item.name == "any":
                return Value(f"any({is_true(each)} for {each} in {receiver:if})", BOOLEAN)
            return Value(f"len({receiver}) > 0", BOOLEAN)
        case "list", "-" | "&", [other] if kind.is_plain and other.kind.name == "list":
            item, test = scope.fresh("each"), "not in" if name == "-" else "in"
            code = f"[{item} for {item} in {receiver:if} if {item} {test} {other:=}]"
            return Value(code if name == "-" else f"deduplicated({code})", kind.not_nil)
        case "list", "grep", [pattern] if pattern.kind == PATTERN:
            each = Value(scope.fresh("each"), kind.item)
            code = f"[{each} for {each} in {receiver:if} if {search(pattern, each)}]"
            return Value(code, TEXTS)
    return None


def _of_lookup(receiver: Value, name: str, arguments: Sequence[Value], _: Scope) -> Value | None:
    kind = receiver.kind
    match kind.name, name, arguments:
        case "range", "cover?" | "include?", [number] if number.kind.name == "integer":
            is_numbers = kind.item.name == "integer"
            return Value(f"{number:=} in {receiver:=}", BOOLEAN) if is_numbers else None
        case "hash", "fetch", [key, other] if key.kind.name == kind.keys != "any":
            return Value(f"{receiver:.}.get({key}, {other})", either(kind.item, other.kind))
        case "hash", "[]", [key] if key.kind.name == kind.keys != "any":
            return Value(f"{receiver:.}.get({key})", kind.item.or_nil)
        case "hash" | "output", "key?", [key] if key.kind.name == (kind.keys or "text") != "any":
            return Value(f"{key:=} in {receiver:=}", BOOLEAN)
    return None


def _of_context(
    receiver: Value, name: str, arguments: Sequence[Value], scope: Scope
) -> Value | None:
    if name != "[]" or len(arguments) != 1 or receiver.kind.name not in ("output", "clipboard"):
        return None
    key, config = arguments[0], scope.config
    kind = config.clipboard_kinds.get(key)
    if receiver.kind.name == "output":
        if key.kind != TEXT:
            return None
        kind = list_of(config.field_kinds.get(typed(key) or "", ANY))
    if not kind:
        raise NotCarriedError(f"no converted rule puts {key} on the clipboard")
    return Value(f"{receiver:.}.get({key})", kind.or_nil)
