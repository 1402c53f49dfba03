"""Calls on modules: traject's own, library_stdnums, and the environment."""

import re
from collections.abc import Sequence
from contextlib import suppress

from tree_sitter import Node

from .kinds import ANY, EXTRACTOR, INTEGER, NOTHING, SYMBOL, TEXT, TEXTS, Kind, either, list_of
from .literals import key_of
from .method_table import STANDARD_NUMBERS
from .python import Value, typed
from .scope import Scope
from .syntax import Call, NotCarriedError, as_call, child, parts, unknown

_RENAMED = {"from": "from_tag", "to": "to_tag"}
_SPEC_PART = re.compile(
    r"(?!LDR|(?=[0-9]{0,2}[Xx])[0-9Xx]{3})\w{3}((\|[a-z0-9 *]{2}\|)?[a-z0-9]*|\[.*)"
)
_SWITCHES = ("first", "trim_punctuation", "allow_duplicates", "include_original")


def module_call(call: Call, scope: Scope) -> Value | None:
    owner = call.owner.removeprefix("Traject::").removeprefix("Macros::")
    name = f"{owner}.{call.name}"
    if call.block or not re.fullmatch(r"[\w:]*\.\S+", name):
        return None
    if owner.startswith("StdNum::"):
        return _standard_number(name, call, scope)
    match name, call.arguments:
        case "Marc21.trim_punctuation", [given]:
            return _trimmed(scope.value(given), scope)
        case "Marc21.extract_marc_from", [record, spec, *rest]:
            given_options = options(rest, scope)
            words = [scope.value(record).code, as_spec(spec, scope), *keywords(given_options)]
            kind = list_of(extracted(given_options, scope))
            return Value(f"extract_marc_from({', '.join(words)})", kind)
        case "MarcExtractor.cached" | "MarcExtractor.new", [spec, *rest]:
            return _extractor(spec, rest, scope)
        case "TranslationMap.new", [source, *rest]:
            table, given_options = scope.value(source), options(rest, scope)
            kind = Kind(
                "map",
                either(
                    labels(table, scope, is_for_code=True),
                    *(v.kind for v in given_options.values()),
                ),
            )
            code = f"TranslationMap({', '.join([table.code, *keywords(given_options)])})"
            return _made_once(typed(table) or "labels", code, kind, scope)
        case "Set.new", [given] if (value := scope.value(given)).kind == TEXTS:
            return Value(f"set({value})", Kind("set", TEXT))
        case "ENV.[]" | "ENV.fetch", [_] | [_, _]:
            values = [scope.value(each) for each in call.arguments]
            kind = either(TEXT, values[1].kind) if values[1:] else TEXT.or_nil
            return Value(f"os.environ.get({', '.join(each.code for each in values)})", kind)
        case ".Array", [given] if (value := scope.value(given)).kind.is_plain:
            return Value(f"ruby.as_list({value})", list_of(_listed(value.kind)))
    return None


def _standard_number(name: str, call: Call, scope: Scope) -> Value:
    match [scope.value(each) for each in call.arguments]:
        case [number] if name in STANDARD_NUMBERS:
            function, kind = STANDARD_NUMBERS[name]
            return Value(f"standard_numbers.{function}({number})", kind)
        case [number, sizes] if call.name == "reduce_to_basics" and sizes.kind.innermost == INTEGER:
            lengths = sizes.code if sizes.kind == INTEGER else f"*{sizes:=}"
            return Value(f"standard_numbers.bare_number({number}, {lengths})", TEXT.or_nil)
    raise unknown(call.node)


def options(pairs: Sequence[Node], scope: Scope) -> dict[str, Value]:
    """Return a call's options under bibdex's names, with values that mean what they did."""
    found = {}
    for pair in parts(pairs[0]) if len(pairs) == 1 and pairs[0].type == "hash" else pairs:
        if pair.type != "pair" or (key := key_of(pair, scope)).kind != SYMBOL:
            raise unknown(pair)
        name, value = scope.config.fixed(key), scope.value(child(pair, "value"))
        if not name.isidentifier():
            raise unknown(pair)
        if name == "alternate_script" and value.kind.name != "boolean":
            is_only = value.kind == SYMBOL and scope.config.fixed(value) == "only"
            scope.config.fixed(value)  # to traject, anything else means true, even "only"
            value = value if is_only else Value("True", ANY)
        elif name in _SWITCHES and value.kind.name not in ("boolean", "nil"):
            raise unknown(pair)
        elif name == "separator" and value.code == "False":
            value = Value("None", ANY)
        elif name == "default" and value.kind == SYMBOL:
            raise unknown(pair)
        found[_RENAMED.get(name, name)] = value
    return found


def keywords(given: dict[str, Value]) -> list[str]:
    return [f"{name}={value}" for name, value in given.items()]


def as_spec(node: Node, scope: Scope) -> str:
    """Return a spec. A list that was only joined by colons stays a list."""
    call = as_call(node)
    if call and call.receiver and call.name == "join" and len(call.arguments) == 1:
        listed = scope.value(call.receiver)
        if listed.kind == TEXTS and scope.value(call.arguments[0]).code == "':'":
            return _checked_spec(listed, scope)
    return _checked_spec(scope.value(node), scope)


def labels(source: Value, scope: Scope, *, is_for_code: bool = False) -> Kind:
    """Return the kind of what a named or inline map holds."""
    if source.kind.keys not in (None, "text"):
        raise NotCarriedError("an inline map has keys that are not text, which traject never finds")
    if source.kind.name in ("hash", "map"):
        return source.kind.item
    if source.kind != TEXT:
        raise NotCarriedError("a translation map is given by neither name nor hash")
    return scope.config.translation_map(scope.config.fixed(source), is_for_code=is_for_code)


def extracted(given: dict[str, Value], scope: Scope) -> Kind:
    """Return the kind of what `extract_marc` gives with these options."""
    kind = TEXT
    if "translation_map" in given:
        kind = labels(given["translation_map"], scope).innermost.not_nil
    return either(kind, given["default"].kind.not_nil) if "default" in given else kind


def _checked_spec(spec: Value, scope: Scope) -> str:
    if spec.kind not in (TEXT, TEXTS):
        raise NotCarriedError("the spec is not known until traject runs")
    given = ""
    with suppress(NotCarriedError):
        given = scope.config.fixed(spec)
    for part in re.split(r"\s*:\s*", given if isinstance(given, str) else ":".join(given)):
        if part and not _SPEC_PART.fullmatch(part):
            raise NotCarriedError(f"traject finds nothing for the spec {part!r}, or refuses it")
    return spec.code


def _extractor(spec: Node, rest: Sequence[Node], scope: Scope) -> Value:
    # traject's extractor ignores any other option.
    given = {
        k: v for k, v in options(rest, scope).items() if k in ("separator", "alternate_script")
    }
    words = [as_spec(spec, scope), *keywords(given)]
    name = "spec_" + "".join(re.findall("[0-9]{3}", words[0])[:1])
    return _made_once(name, f"MarcExtractor({', '.join(words)})", EXTRACTOR, scope)


def _made_once(name: str, code: str, kind: Kind, scope: Scope) -> Value:
    value = Value(code, kind)
    return value if scope.is_top else scope.config.hoisted(name.upper(), value)


def _trimmed(given: Value, scope: Scope) -> Value:
    if not given.kind.may_be_nil:
        return Value(f"trim_punctuation_from({given})", TEXT)
    name = given.code if given.code.isidentifier() else scope.temporary()
    first = name if name == given.code else f"({name} := {given})"
    return Value(f"{first} and trim_punctuation_from({name})", TEXT.or_nil)


def _listed(kind: Kind) -> Kind:
    if kind.name in ("any", "hash"):
        return ANY
    return kind.item if kind.name == "list" else NOTHING if kind.name == "nil" else kind.not_nil
