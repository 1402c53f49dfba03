"""The macros of traject and blacklight-marc."""

from tree_sitter import Node

from .code import library
from .code.blocks import applied
from .code.expressions import arguments
from .code.kinds import INTEGER, PATTERN, TEXT, Kind, either
from .code.python import Value
from .code.scope import Scope
from .code.syntax import Call, NotCarriedError, as_call, as_lambda, parts, unknown
from .draft import Draft

_WITH_SPEC = (
    *("extract_marc", "extract_marc_filing_version", "marc_languages", "marc_series_facet"),
    *("oclcnum", "marc_instrumentation_humanized", "marc_instrument_codes_normalized"),
)
_WITH_OPTIONS = (
    *("extract_all_marc_values", "serialized_marc", "marc_sortable_author", "marc_sortable_title"),
    *("marc_publication_date", "marc_geo_facet", "marc_era_facet", "marc_lcsh_formatted"),
    *("marc_formats", "marc_lcc_to_broad_category"),
)
_EDITS = ("strip", "trim_punctuation", "append", "prepend", "split", "gsub")
_OTHERS = ("first_only", "unique", "literal", "default", "translation_map", "extract_xpath")
_TAKING_FUNCTIONS = ("transform", "select", "delete_if")
_BLACKLIGHT = {"trim": "trim", "get_format": "get_format", "get_xml": 'serialized_marc("xml")'}


def stock_step(draft: Draft, call: Call, item: Kind, scope: Scope) -> Value | None:
    """Return the step, with the kind of the values that it leaves, if it is a stock macro's."""
    name = call.name
    if call.receiver or draft.site.methods(name, "", call.node):
        return None
    if name in _BLACKLIGHT and draft.has_blacklight and not call.block:
        return _blacklights(draft, call, item, scope)
    if name not in (*_WITH_SPEC, *_WITH_OPTIONS, *_EDITS, *_OTHERS, *_TAKING_FUNCTIONS):
        return None
    if unknown_first := _with_unknown_argument(draft, call, item, scope):
        return unknown_first
    if name in _TAKING_FUNCTIONS:
        return _with_function(draft, call, item, scope)
    if call.block:
        raise unknown(call.node)
    is_reading = name in (*_WITH_SPEC, *_WITH_OPTIONS, "extract_xpath")
    words, kind = _reading(call, item, scope) if is_reading else _editing(call, item, scope)
    return draft.settled(Value(f"{name}({', '.join(words)})" if words else name, kind))


def _blacklights(draft: Draft, call: Call, item: Kind, scope: Scope) -> Value | None:
    """Before blacklight-marc 7, `trim` took a step, and options that it did nothing with."""
    if not call.arguments:
        return Value(_BLACKLIGHT[call.name], either(item, TEXT))
    inner = as_call(call.arguments[0])
    if call.name == "trim" and inner and (step := stock_step(draft, inner, item, scope)):
        return Value(f"[{step}, trim]", step.kind)
    return None


def _with_unknown_argument(draft: Draft, call: Call, item: Kind, scope: Scope) -> Value | None:
    """A spec or a list that is not known until the config runs."""
    if call.block or not call.arguments or call.name not in ("extract_marc", "select", "delete_if"):
        return None
    if not (first := draft.unknown_argument(call.arguments[0], scope)):
        return None
    given = library.options(call.arguments[1:], scope)
    kind = either(item, library.extracted(given, scope)) if call.name == "extract_marc" else item
    return Value(f"{call.name}({', '.join([first, *library.keywords(given)])})", kind)


def _reading(call: Call, item: Kind, scope: Scope) -> tuple[list[str], Kind]:
    pairs = [each for each in call.arguments if each.type in ("pair", "hash")]
    plain = [each for each in call.arguments if each not in pairs]
    given = library.options(pairs, scope)
    if call.name == "extract_xpath":
        words = [scope.value(each).code for each in plain]
    elif len(plain) > (call.name in (*_WITH_SPEC, "marc_lcc_to_broad_category")):
        raise unknown(call.node)
    else:
        words = [library.as_spec(each, scope) for each in plain]
    # traject ignores these, and bibdex would obey them.
    given.pop("subdivision_separator", None)
    words = [] if call.name == "marc_instrument_codes_normalized" else words
    kind = INTEGER if call.name == "marc_publication_date" else library.extracted(given, scope)
    return [*words, *library.keywords(given)], either(item, kind)


def _editing(call: Call, item: Kind, scope: Scope) -> tuple[list[str], Kind]:
    given = arguments(call, scope)
    words = [each.code for each in given]
    match call.name, given:
        case "literal" | "default", [value] if value.kind.is_plain:
            return words, either(item, value.kind)
        case "translation_map", [_, *_]:
            return words, either(*(library.labels(v, scope).innermost.not_nil for v in given))
        case "first_only" | "unique", []:
            return words, item
        case "gsub", [_, replacement] if any(
            f"\\{mark}" in scope.config.fixed(replacement) for mark in "&`'+"
        ):
            raise NotCarriedError(f"the replacement {replacement} has no sure equivalent")
        case _ if call.name in _EDITS and all(each.kind in (TEXT, PATTERN) for each in given):
            return words, TEXT.or_nil if item.may_be_nil else TEXT
    raise unknown(call.node)


def _with_function(draft: Draft, call: Call, item: Kind, scope: Scope) -> Value:
    given = [*call.arguments, *filter(None, [call.block])]
    if len(given) != 1:
        raise unknown(call.node)
    is_test = call.name != "transform"
    if block := call.block or as_lambda(given[0]):
        each, result = applied(_unwrapped(block), item, draft.closure(), is_test=is_test)
        return Value(f"{call.name}(lambda {each}: {result:if})", item if is_test else result.kind)
    criterion = scope.value(given[0])
    if is_test and criterion.kind == TEXT:  # traject asks whether the text includes the value
        return Value(f"{call.name}(lambda value: value in {criterion:=})", item)
    if not is_test or criterion.kind.name not in ("pattern", "list", "set"):
        raise unknown(call.node)
    return Value(f"{call.name}({criterion})", item)


def _unwrapped(block: Node) -> Node:
    """`&lambda { }` is that lambda."""
    return as_lambda(parts(block)[0]) or block if block.type == "block_argument" else block
