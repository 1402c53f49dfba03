"""`to_field` and `each_record`."""

from tree_sitter import Node

from .code.kinds import ANY, NOTHING, TEXT, TEXTS, Kind, either
from .code.python import Value
from .code.syntax import (
    Call,
    NotCarriedError,
    as_call,
    as_comment,
    as_lambda,
    comments_above,
    parts,
    text,
    unknown,
    walk,
)
from .draft import Draft
from .functions import call_macro, step_function
from .idioms import as_macros, as_skip_when
from .stock import stock_step

_STEP = Kind("step")
_RULES = ("to_field", "each_record", "after_processing")


def rules_in(node: Node) -> list[Node]:
    calls = (as_call(each) for each in walk(node) if each.type == "call")
    return [call.node for call in calls if call and call.name in _RULES]


def to_field(draft: Draft, call: Call) -> list[str]:
    if not call.arguments:
        raise unknown(call.node)
    names = draft.top().value(call.arguments[0])
    if names.kind not in (TEXT, TEXTS):
        raise NotCarriedError("the field's name is not plain text")
    fields = draft.fixed(names)
    if not (fields := [fields] if isinstance(fields, str) else fields):
        raise unknown(call.node)
    words, item = [names.code], NOTHING
    for node in _steps(call):
        step = _step(draft, node, item, f"{fields[0]}_step")
        words, item = [*words, step.code], step.kind
    lines = [f"to_field({', '.join(words)})"]
    if call.block and call.block.type != "block_argument":
        given, body, item = step_function(call.block, item, draft.closure())
        if given == "record, values, context" and (idioms := as_macros(body)):
            lines = [f"to_field({', '.join([*words, *idioms])})"]
        else:
            draft.names.add(name := draft.new_name(f"add_{fields[0]}"))
            lines = [f"@{lines[0]}", f"def {name}({given}):", *body]
    elif len(words) == 1:
        raise NotCarriedError("the rule has no steps")
    if not item.is_plain:
        raise NotCarriedError(f"a {item.innermost.name} is given as a value")
    for field in fields:
        draft.field_kinds[field] = either(draft.field_kinds.get(field, NOTHING), item.not_nil)
    return lines


def each_record(draft: Draft, call: Call) -> list[str]:
    lines = [f"each_record({_step(draft, n, None, 'prepare_record')})" for n in _steps(call)]
    if call.block and call.block.type != "block_argument":
        given, body, _ = step_function(call.block, None, draft.closure())
        if given == "record, context" and (step := as_skip_when(body)):
            return [*lines, f"each_record({step})"]
        skips = any("context.skip(" in each for each in body)
        draft.names.add(name := draft.new_name("skip_unwanted" if skips else "prepare_record"))
        lines += ["@each_record", f"def {name}({given}):", *body]
    return lines


def named_step(draft: Draft, node: Node) -> Value | None:
    """Return a stock macro's step, or a list of them, that is being kept in a variable."""
    call = as_call(node)
    if call and call.receiver and call.name == "freeze":
        return named_step(draft, call.receiver)
    if node.type == "array":
        steps = [named_step(draft, each) for each in parts(node)]
        return (
            Value(f"[{', '.join(f'{s}' for s in steps)}]", _STEP) if steps and all(steps) else None
        )
    if text(node) in draft.variables:
        return None
    step = stock_step(draft, call, ANY, draft.top()) if call else None
    return step and Value(step.code, _STEP)


def _steps(call: Call) -> list[Node]:
    """`&step` comes last, as a block does."""
    is_passed = call.block and call.block.type == "block_argument"
    return [*call.arguments[call.name == "to_field" :], *(parts(call.block) if is_passed else [])]


def _step(draft: Draft, node: Node, item: Kind | None, wanted: str) -> Value:
    """Return a step, with the kind of the values that it leaves."""
    node = parts(node)[0] if node.type == "splat_argument" else node
    scope, name = draft.top(), text(node)
    if name in draft.lambdas:
        statement, block = draft.lambdas[name]
        try:
            return _lambda(draft, block, item, name.lower(), statement)
        except NotCarriedError as error:
            return Value(draft.stub(name, [statement], str(error), scope), ANY)
    if unnamed := as_lambda(node):
        return _lambda(draft, unnamed, item, wanted, None)
    call = as_call(node)
    if name in draft.variables or not call:
        if (kept := scope.value(node)).kind.name != "step":
            raise unknown(node)
        return Value(kept.code, ANY)
    if call.receiver and call.receiver.type not in ("constant", "scope_resolution"):
        raise unknown(node)
    return (item and stock_step(draft, call, item, scope)) or call_macro(draft, call, item, scope)


def _lambda(
    draft: Draft, block: Node, item: Kind | None, wanted: str, statement: Node | None
) -> Value:
    given, body, left = step_function(block, item, draft.closure())
    above = comments_above(statement) if statement else []
    name = draft.new_name(wanted)
    lines = [*(each for c in above for each in as_comment(c)), f"def {name}({given}):", *body]
    draft.used.update(filter(None, [statement]))
    return Value(draft.define(name, lines), left)
