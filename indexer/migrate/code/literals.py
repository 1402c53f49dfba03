"""Text, patterns, lists and hashes as they are typed."""

import re
from collections.abc import Iterator

from tree_sitter import Node

from . import patterns
from .kinds import BOOLEAN, INTEGER, NIL, PATTERN, SYMBOL, TEXT, Kind, either, list_of
from .python import Value, quoted, typed
from .scope import Scope
from .syntax import NotCarriedError, child, parts, text, unknown

_ESCAPES = dict(zip("abefnrstv\n", [*"\a\b\x1b\f\n\r \t\v", ""], strict=True))
_BYTES = re.compile(rb"(?:\\[23][0-7]{2}|\\x[89a-fA-F][0-9a-fA-F])+")  # of UTF-8
_WORDS = {"true": Value("True", BOOLEAN), "false": Value("False", BOOLEAN)}
_WORDS["nil"] = Value("None", NIL)


def literal(node: Node, scope: Scope) -> Value | None:
    match node.type:
        case "true" | "false" | "nil":
            return _WORDS[node.type]
        case "integer" if re.fullmatch(r"0|[1-9][0-9_]*", text(node)):
            return Value(text(node), INTEGER)
        case "simple_symbol" | "hash_key_symbol":
            return Value(quoted(text(node).lstrip(":")), SYMBOL)
        case "string" | "bare_string" | "chained_string":
            return _string(list(_pieces(node, scope)))
        case "regex":
            return _pattern(node, scope)
        case "array" | "string_array":
            return _array(node, scope)
        case "hash":
            return as_hash(parts(node), scope)
        case "range":
            return _range(node, scope)
    return None


def literal_text(node: Node) -> str:
    if node.type not in ("string", "bare_string", "chained_string"):
        raise unknown(node)
    return "".join(map(str, _pieces(node, None)))


def as_text(value: Value) -> Value:
    """Return what `to_s` gives."""
    if not value.kind.is_plain or value.kind.innermost.name == "hash":
        raise NotCarriedError(f"Ruby and Python print a {value.kind.name} differently")
    if value.kind.name in ("text", "symbol"):
        return Value(f"{value:or} or ''" if value.kind.may_be_nil else value.code, TEXT)
    return Value(f"{'str' if value.kind == INTEGER else 'ruby.to_s'}({value})", TEXT)


def _pieces(node: Node, scope: Scope | None) -> Iterator[str | Value]:
    opening = text((node.parent or node if node.type == "bare_string" else node).children[0])
    is_raw, done = opening.startswith(("'", "%q", "%w")), 0
    for part in node.named_children:
        if part.end_byte <= done:
            continue
        run = _BYTES.match(node.text or b"", part.start_byte - node.start_byte)
        if run and not is_raw and part.type == "escape_sequence":
            done = node.start_byte + run.end()
            yield _from_bytes(run[0], part)
        elif part.type == "string":
            yield from _pieces(part, scope)
        elif is_raw:
            closing = {"(": ")", "[": "]", "{": "}", "<": ">"}.get(opening[-1], "")
            escaped = re.escape(opening[-1] + closing) + " " * opening.startswith("%w")
            yield re.sub(rf"\\([\\{escaped}])", r"\1", text(part))
        elif scope and part.type == "interpolation" and len(parts(part)) == 1:
            yield as_text(scope.value(parts(part)[0]))
        elif part.type == "escape_sequence":
            yield _unescaped(part)
        elif part.type == "string_content":
            yield text(part)
        else:
            raise unknown(node)


def _from_bytes(escapes: bytes, node: Node) -> str:
    try:
        return escapes.decode("unicode_escape").encode("latin-1").decode()
    except UnicodeError:
        raise unknown(node) from None


def _unescaped(node: Node) -> str:
    escape = text(node)[1:]
    if re.fullmatch(r"u[0-9a-fA-F]{4}|u\{[0-9a-fA-F]{1,5}\}|x[0-7]?[0-9a-fA-F]", escape):
        return chr(int(escape[1:].strip("{}"), 16))
    if re.fullmatch("[01]?[0-7]{1,2}", escape):
        return chr(int(escape, 8))
    if len(escape) != 1:
        raise unknown(node)
    return str(_ESCAPES.get(escape, escape))


def _string(pieces: list[str | Value]) -> Value:
    pieces = [each if isinstance(each, str) else typed(each) or each for each in pieces]
    values = [each for each in pieces if isinstance(each, Value)]
    if not values:
        return Value(quoted("".join(map(str, pieces))), TEXT)
    # Python 3.11 allows no quote or backslash between an f-string's braces.
    if all(re.fullmatch(r"[\w.()\[\], ]+", each.code) for each in values):
        inside = "".join(
            f"{{{each}}}" if isinstance(each, Value) else re.sub("[{}]", r"\g<0>\g<0>", each)
            for each in pieces
        )
        return Value(f"f{inside!r}", TEXT)
    terms = [f"{each:+}" if isinstance(each, Value) else quoted(each) for each in pieces]
    return Value(" + ".join(terms), TEXT)


def _pattern(node: Node, scope: Scope) -> Value:
    source = ""
    for part in node.named_children:
        if part.type != "interpolation":
            source += text(part)
        elif len(parts(part)) == 1 and (inserted := scope.value(parts(part)[0])).kind == TEXT:
            source += scope.config.fixed(inserted)
        else:
            raise unknown(node)
    flags = re.sub(r"(?s).*[^a-z]", "", text(node))
    if set(flags) - set("imxou"):
        raise unknown(node)
    return Value(patterns.compiled(source, flags), PATTERN)


def _array(node: Node, scope: Scope) -> Value:
    codes, kinds = [], []
    for part in parts(node):
        # The parser takes `*'a'..'z'` for a range that starts at a splat.
        is_spread = text(part).startswith("*")
        item = scope.value(parts(part)[0] if part.type == "splat_argument" else part)
        if item.kind == SYMBOL:
            raise unknown(part)
        if is_spread and (item.kind.name not in ("list", "range") or item.kind.may_be_nil):
            raise unknown(part)
        codes.append(f"*{item:=}" if is_spread else item.code)
        kinds.append(item.kind.item if is_spread else item.kind)
    # A comma at the end keeps a list that was typed down the page that way.
    is_tall = node.end_point[0] - node.start_point[0] >= len(codes) > 1
    return Value(f"[{', '.join(codes)}{',' * is_tall}]", list_of(either(*kinds)))


def as_hash(pairs: list[Node], scope: Scope) -> Value:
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
    first, last = (scope.config.fixed(scope.value(end)) for end in ends)
    step = int(text(child(node, "operator")) == "..")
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
    raise unknown(node)
