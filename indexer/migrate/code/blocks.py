"""Methods that take a block and give a value, such as `map` and `select`, as comprehensions."""

from collections.abc import Callable

from tree_sitter import Node

from .kinds import BOOLEAN, EXTRACTOR, FIELD, INTEGER, RECORD, SUBFIELD, Kind, list_of
from .methods import is_true, method
from .python import Value, negated
from .scope import Scope
from .syntax import Call, NotCarriedError, body, brief, parameters, parts, text, unknown

_CHOOSING = {"select": True, "find_all": True, "filter": True, "reject": False}
_TESTING = (*_CHOOSING, "find", "detect", "any?", "all?", "none?", "count")
_MAPPING = ("map", "collect", "flat_map", "filter_map")


def members(value: Value) -> Value:
    """Return what `each` goes through."""
    match value.kind.name:
        case "record":
            return Value(f"{value:.}.fields", list_of(FIELD))
        case "field":
            return Value(f"{value:.}.subfields", list_of(SUBFIELD))
        case "list" | "range":
            return value
    raise NotCarriedError("a loop goes through something of unknown kind")


def with_block(receiver: Value, name: str, call: Call, scope: Scope) -> Value:
    if name == "collect_matching_lines" and receiver.kind == EXTRACTOR and call.block:
        return _matching_lines(receiver, call, call.block, scope)
    if call.arguments or not call.block or name not in (*_TESTING, *_MAPPING):
        raise NotCarriedError(f"this use of `{call.name}` with a block has no sure equivalent")
    items = members(receiver)
    kind = items.kind.item
    each, result = applied(call.block, kind, scope, is_test=name in _TESTING)
    loop = f"for {each} in {items:if}"
    if name in _CHOOSING:
        test = result if _CHOOSING[name] else negated(result)
        return Value(f"[{each} {loop} if {test:if}]", list_of(kind))
    match name:
        case "find" | "detect":
            return Value(f"next(({each} {loop} if {result:if}), None)", kind.or_nil)
        case "count":
            return Value(f"sum(1 {loop} if {result:if})", INTEGER)
        case "any?" | "all?" | "none?":
            function = {"any?": "any", "all?": "all", "none?": "not any"}[name]
            return Value(f"{function}({result} {loop})", BOOLEAN)
        case "map" | "collect":
            return Value(f"[{result} {loop}]", list_of(result.kind))
        case "filter_map" if result.kind.name not in ("boolean", "any", "mixture"):
            return Value(f"ruby.compact([{result} {loop}])", list_of(result.kind.not_nil))
        case "flat_map" if result.kind.name == "list" and not result.kind.may_be_nil:
            inner = scope.temporary("item")
            return Value(f"[{inner} {loop} for {inner} in {result:if}]", result.kind)
    raise unknown(call.node)


def _matching_lines(extractor: Value, call: Call, block: Node, scope: Scope) -> Value:
    given, count = [scope.value(each) for each in call.arguments], len(parameters(block))
    if [each.kind for each in given] != [RECORD] or not 1 <= count <= 3:
        raise unknown(call.node)
    function = scope.function(block, [FIELD, *[Kind("matching line")] * (count - 1)])
    field, texts = scope.fresh("field"), scope.fresh("texts")
    each = f"{function}({', '.join([field, texts, texts][:count])})"
    results = f"[{each} for {field}, {texts} in {extractor:.}.matches({given[0]})]"
    return method(Value(results, list_of(function.kind)), "flatten", [], scope)


def applied(block: Node, kind: Kind, scope: Scope, *, is_test: bool) -> tuple[str, Value]:
    """Return a name for each item, and what the block makes of it."""
    finish: Callable[[Value], Value] = is_true if is_test else lambda value: value
    if block.type == "block_argument":
        if (symbol := parts(block)[0]).type != "simple_symbol":
            raise unknown(block)
        each = scope.fresh(kind.name if kind.name in ("field", "subfield") else "value")
        return each, finish(method(Value(each, kind), text(symbol)[1:], [], scope))
    names = parameters(block) or ["each"]
    if len(names) > 1:
        raise NotCarriedError(f"`{brief(block)}` takes each item apart")
    statements = [each for each in body(block) if each.type != "comment"]
    if len(statements) == 1 and (len(body(block)) == 1 or scope.prelude is None):
        statement = statements[0]
        try:
            with scope.inner():
                each = scope.bind(names[0], kind)
                return each, scope.test(statement) if is_test else scope.value(statement)
        except NotCarriedError:
            if scope.prelude is None:
                raise
    function = scope.function(block, [kind])
    each = scope.fresh("value")
    return each, finish(Value(f"{function}({each})", function.kind))
