"""Text, patterns, lists, hashes and arguments, as they are typed."""

import re

from tree_sitter import Node

from . import patterns
from .kinds import BOOLEAN, INTEGER, SYMBOL, TEXT, Kind, either, list_of
from .refusals import no_equivalent
from .scope import Scope
from .syntax import Call, child, parts, string_pieces, text
from .values import NONE, Value, as_text, constant_text, listed, quoted

_WORDS = {"true": Value("True", BOOLEAN), "false": Value("False", BOOLEAN), "nil": NONE}


def literal(node: Node, scope: Scope) -> Value | None:
    match node.type:
        case "true" | "false" | "nil":
            return _WORDS[node.type]
        case "integer" if re.fullmatch(r"0|[1-9][0-9_]*|0x[0-9a-fA-F]+", text(node)):
            return Value(text(node), INTEGER)
        case "simple_symbol" | "hash_key_symbol":
            return Value(quoted(text(node).lstrip(":")), SYMBOL)
        case "string" | "bare_string" | "chained_string":
            return Value(_string(node, scope), TEXT, is_new=True)
        case "regex":
            return _pattern(node, scope)
        case "array" | "string_array":
            return _array(node, scope)
        case "hash":
            return _hash(parts(node), scope)
        case "range":
            return _range(node, scope)
    return None


def arguments(call: Call, scope: Scope) -> list[Value]:
    """Return a call's arguments. Pairs at the end are one hash."""
    pairs = [each for each in call.arguments if each.type == "pair"]
    values = [scope.value(each) for each in call.arguments if each.type != "pair"]
    return [*values, _hash(pairs, scope)] if pairs else values


def _string(node: Node, scope: Scope) -> str:
    pieces: list[str | Value] = []
    for piece in string_pieces(node):
        if isinstance(piece, str):
            pieces.append(piece)
        else:
            inserted = as_text(scope.value(piece))
            pieces.append(constant_text(inserted) or inserted)
    values = [each for each in pieces if isinstance(each, Value)]
    if not values:
        return quoted("".join(map(str, pieces)))
    # Python 3.11 allows no quote or backslash between an f-string's braces.
    if all(re.fullmatch(r"[\w.()\[\], ]+", each.code) for each in values):
        inside = "".join(
            f"{{{each}}}" if isinstance(each, Value) else re.sub("[{}]", r"\g<0>\g<0>", each)
            for each in pieces
        )
        return f"f{inside!r}"
    terms = [f"{each:+}" if isinstance(each, Value) else quoted(each) for each in pieces]
    return " + ".join(terms)


def _pattern(node: Node, scope: Scope) -> Value:
    source = ""
    for part in node.named_children:
        if part.type != "interpolation":
            source += text(part)
        elif len(parts(part)) == 1 and (inserted := scope.value(parts(part)[0])).kind == TEXT:
            source += scope.draft.fixed(inserted)
        else:
            raise no_equivalent(node)
    flags = re.sub(r"(?s).*[^a-z]", "", text(node))
    if set(flags) - set("imxou"):
        raise no_equivalent(node)
    return patterns.compiled(source, flags)


def _array(node: Node, scope: Scope) -> Value:
    codes, kinds = [], []
    for part in parts(node):
        # The parser takes `*'a'..'z'` for a range that starts at a splat.
        is_spread = text(part).startswith("*")
        item = scope.value(parts(part)[0] if part.type == "splat_argument" else part)
        if item.kind == SYMBOL:
            raise no_equivalent(part)
        if is_spread and (item.kind.name not in ("list", "range") or item.kind.may_be_nil):
            raise no_equivalent(part)
        codes.append(f"*{item:=}" if is_spread else item.code)
        kinds.append(item.kind.item if is_spread else item.kind)
    # A comma at the end keeps a list that was typed down the page that way.
    is_tall = node.end_point[0] - node.start_point[0] >= len(codes) > 1
    return Value(f"[{listed(codes)}{',' if is_tall else ''}]", list_of(either(*kinds)))


def _hash(pairs: list[Node], scope: Scope) -> Value:
    entries = [(key_of(pair, scope), scope.value(child(pair, "value"))) for pair in pairs]
    code = ", ".join(f"{key}: {value}" for key, value in entries)
    keys = either(*(key.kind for key, _ in entries)).name if entries else None
    return Value(f"{{{code}}}", Kind("hash", either(*(v.kind for _, v in entries)), keys=keys))


def key_of(pair: Node, scope: Scope) -> Value:
    key = scope.value(child(pair, "key"))
    return key if any(each.type == "=>" for each in pair.children) else Value(key.code, SYMBOL)


def _range(node: Node, scope: Scope) -> Value:
    """As a list of its members. Its kind is apart, since a range has `cover?` and no `join`."""
    ends = [child(node, "begin"), child(node, "end")]
    ends = [parts(end)[0] if end.type == "splat_argument" else end for end in ends]
    first, last = (scope.draft.fixed(scope.value(end)) for end in ends)
    step = 1 if text(child(node, "operator")) == ".." else 0
    if type(first) is int and type(last) is int:
        return Value(f"range({first}, {last + step})", Kind("range", INTEGER))
    if isinstance(first, str) and isinstance(last, str) and len(first) == len(last):
        if re.fullmatch("[a-z]{2}|[A-Z]{2}", first + last):
            letters = "".join(map(chr, range(ord(first), ord(last) + step)))
            return Value(quoted(letters), Kind("range", TEXT))
        if re.fullmatch("[0-9]{2,6}", first + last):
            members = f"range({int(first)}, {int(last) + step})"
            code = f"[str(number).zfill({len(first)}) for number in {members}]"
            return Value(code, Kind("range", TEXT))
    raise no_equivalent(node)
