"""The library's own methods and blocks as Python functions, or as functions still to be written."""

import ast
import keyword
from collections.abc import Callable
from dataclasses import replace

from tree_sitter import Node

from .code.expressions import arguments
from .code.kinds import ANY, CONTEXT, RECORD, SYMBOL, Kind, list_of
from .code.literals import key_of
from .code.python import IMPORTS, Value, indented, names_in
from .code.scope import Exits, Scope
from .code.statements import Code
from .code.syntax import (
    Call,
    NotCarriedError,
    as_call,
    as_comment,
    as_lambda,
    body,
    child,
    comments_above,
    parameters,
    parts,
    text,
    unknown,
)
from .draft import Draft
from .stock import stock_step

_RUBYS_OWN = ("puts", "p", "warn", "raise", "format", "sprintf", "Integer", "Float", "String")

# Gives the indented body of a method, and the kind of its result.
_Body = Callable[[Code, Node], tuple[list[str], Kind]]


def step_function(block: Node, item: Kind | None, scope: Code) -> tuple[str, list[str], Kind]:
    """Return a block's parameters, its body and the values that it leaves.

    `item` is the kind of the values before it, or None for a block of `each_record`.
    """
    kinds = {"record": RECORD, "values": list_of(item or ANY), "context": CONTEXT}
    if item is None:
        del kinds["values"]
    given = parameters(block)
    if not len(kinds) - 1 <= len(given) <= len(kinds):
        raise NotCarriedError(f"traject gives its block {len(kinds)} arguments")
    names = [n if n not in given[:at] else f"{n} again" for at, n in enumerate([*given, "unused"])]
    with scope.inner():
        codes = [
            scope.bind(n, kinds[wanted], wanted) for n, wanted in zip(names, kinds, strict=False)
        ]
        if item:
            scope.variables[names[1]] = replace(scope.variables[names[1]], is_own=True)
        call = block.parent.child_by_field_name("method") if block.parent else None
        may_return = block.type == "lambda" or text(call) == "lambda"
        lines, _ = scope.function_body(body(block), Exits(may_return=may_return))
        left = scope.variables[names[1]].kind.item if item else ANY
    if item and any(each.lstrip().startswith(f"{codes[1]} = ") for each in lines):
        raise NotCarriedError(f"`{names[1]}` is given a new list, which traject does not see")
    return ", ".join(codes), lines, left


def call_function(draft: Draft, call: Call, scope: Scope) -> Value:
    """A call, within an expression, to a method of the library's own."""
    found = draft.site.methods(call.name, call.owner, call.node)
    is_known = call.name in _RUBYS_OWN or call.name in IMPORTS
    is_own = found or (call.arguments and not call.receiver and not is_known)
    if not is_own or call.block:
        raise unknown(call.node)

    def plain(inner: Code, method: Node) -> tuple[list[str], Kind]:
        return inner.function_body(body(method), Exits(may_return=True, gives_value=True))

    arguments(call, scope)  # if these cannot be converted, nor can a call to a stub
    return _call(draft, call, found, scope, plain)


def call_macro(draft: Draft, call: Call, item: Kind | None, scope: Scope) -> Value:
    """A call to a macro of the library's own. The kind is that of the values that it leaves."""

    def returning_step(inner: Code, method: Node) -> tuple[list[str], Kind]:
        statements = body(method)
        while statements and statements[-1].type == "comment":
            statements.pop()
        if not statements or not (block := as_lambda(statements[-1])):
            raise NotCarriedError("it does not end in a lambda")
        inner.exits = Exits(is_loop=True)  # so that it cannot return early
        lines = inner.statements(statements[:-1])
        if draft.definitions.is_waiting(names_in(ast.parse("\n".join(lines)))):
            raise NotCarriedError("it needs another function at load")
        names, step, left = step_function(block, item, inner)
        return indented([*lines, f"def step({names}):", *step, "", "return step"]), left

    found = draft.site.methods(call.name, call.owner, call.node)
    return _call(draft, call, found, scope, returning_step)


def stub_call(draft: Draft, call: Call, found: list[Node], why: str, scope: Scope) -> str:
    words = []
    for node in call.arguments:
        if node.type != "pair":
            words.append(_argument(draft, node, scope))
            continue
        key, value = key_of(node, scope), _argument(draft, child(node, "value"), scope)
        name = draft.fixed(key)
        is_word = key.kind == SYMBOL and name.isidentifier() and not keyword.iskeyword(name)
        words.append(f"{name}={value}" if is_word else f"**{{{key}: {value}}}")
    return f"{draft.stub(call.name, found, why, scope)}({', '.join(words)})"


def _argument(draft: Draft, node: Node, scope: Scope) -> str:
    """An argument of a function still to be written, which may be a step or another such."""
    if text(node) in draft.lambdas:
        return draft.stub(text(node), [draft.lambdas[text(node)][0]], "it is a lambda", scope)
    try:
        return scope.value(node).code
    except NotCarriedError:
        if not scope.is_top or node.type not in ("call", "identifier"):
            raise
    call = as_call(node)
    if not call or call.block:
        raise unknown(node)
    if stock := stock_step(draft, call, ANY, scope):
        return stock.code
    found = draft.site.methods(call.name, call.owner, node)
    if call.receiver and not found:
        raise unknown(node)
    return stub_call(draft, call, found, "a function that is not converted takes its result", scope)


def _call(draft: Draft, call: Call, found: list[Node], scope: Scope, convert: _Body) -> Value:
    if call.block:
        raise NotCarriedError(f"`{call.name}` is given a block")
    why = "it is defined more than once" if found else "its Ruby was not found"
    if len(found) == 1 and found[0] not in draft.stubs:
        try:
            with draft.converting(found[0]):
                return _converted(draft, call, found[0], scope, convert)
        except NotCarriedError as error:
            why = str(error)
    return Value(stub_call(draft, call, found, why, scope), ANY)


def _converted(draft: Draft, call: Call, method: Node, scope: Scope, convert: _Body) -> Value:
    """A method is converted for the kinds of one call's arguments. Equal results are one."""
    inner = Code(draft, {})
    listed = parts(method.child_by_field_name("parameters"))
    keywords = {text(child(each, "name")) for each in listed if each.type == "keyword_parameter"}
    pairs = [each for each in call.arguments if each.type == "pair"] if keywords else []
    named = {draft.fixed(key_of(p, scope)): scope.value(child(p, "value")) for p in pairs}
    given = arguments(replace(call, arguments=[a for a in call.arguments if a not in pairs]), scope)
    if named.keys() - keywords or len(given) > len(listed) - len(keywords):
        raise NotCarriedError("its parameters are not plain ones")
    signature, words = [], []
    for node in listed:
        if node.type not in ("identifier", "optional_parameter", "keyword_parameter"):
            raise unknown(node)
        name, usual = (
            text(node.child_by_field_name("name") or node),
            node.child_by_field_name("value"),
        )
        default = Code(draft, {}, is_top=True).value(usual) if usual else None
        passed = named.get(name) if name in keywords else given.pop(0) if given else None
        if not (value := passed or default):
            raise NotCarriedError(f"`{name}` is not given")
        code = inner.bind(name, value.kind)
        signature += ["*"] * (name in keywords and "*" not in signature)
        signature.append(f"{code}={draft.settled(default)}" if default else code)
        words += [f"{code}={passed}" if name in keywords else passed.code] if passed else []
    lines, kind = convert(inner, method)
    name = draft.new_name(call.name, scope)
    comments = [each for comment in comments_above(method) for each in as_comment(comment)]
    name = draft.define(name, [*comments, f"def {name}({', '.join(signature)}):", *lines])
    draft.used.add(method)
    return Value(f"{name}({', '.join(words)})", kind)
