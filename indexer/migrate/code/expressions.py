"""One Ruby expression as one of Python's."""

from tree_sitter import Node

from . import operators
from .blocks import with_block
from .kinds import BOOLEAN, FIELD, Kind
from .library import module_call
from .literals import as_hash, literal
from .methods import method, span
from .python import Value
from .scope import Scope
from .syntax import Call, NotCarriedError, as_call, child, parts, text, unknown

_CHOICES = ("conditional", "if", "unless", "elsif", "if_modifier", "unless_modifier")


def expression(node: Node, scope: Scope) -> Value:
    node = operators.unwrapped(node)
    if found := literal(node, scope):
        return found
    if node.type == "identifier" and (variable := scope.variables.get(text(node))):
        if variable.kind.name == "left":
            raise NotCarriedError(f"it uses `{text(node)}`, which is not converted")
        return Value(variable.code, variable.kind)
    if node.type in ("constant", "scope_resolution"):
        return scope.config.constant(node, scope)
    if node.type in ("binary", "unary"):
        return operators.operation(node, scope)
    if node.type in _CHOICES:
        return operators.choice(node, scope)
    if node.type == "case":
        return operators.cases(node, scope)
    if node.type == "assignment" and scope.may_assign and not scope.is_top:
        name, value = assignment(node, scope)
        return Value(f"({name} := {value})", value.kind)
    if call := as_call(node):
        return _call(call, scope)
    raise unknown(node)


def assignment(node: Node, scope: Scope) -> tuple[str, Value]:
    left = child(node, "left")
    if left.type != "identifier":
        raise unknown(node)
    value = scope.value(child(node, "right"))
    if value.kind.name == "list" and value.code.isidentifier() and not value.code.isupper():
        raise NotCarriedError(f"`{text(left)}` is a second name for a list")
    return scope.assign(text(left), value.kind), value


def arguments(call: Call, scope: Scope) -> list[Value]:
    """Pairs at the end are one hash."""
    pairs = [each for each in call.arguments if each.type == "pair"]
    values = [scope.value(each) for each in call.arguments if each.type != "pair"]
    return [*values, as_hash(pairs, scope)] if pairs else values


def _call(call: Call, scope: Scope) -> Value:
    if found := module_call(call, scope):
        return found
    if call.owner in ("settings", "context.settings") and call.name == "[]":
        return Value(f"settings.get({arguments(call, scope)[0]})", Kind("setting", None, True))
    if call.receiver is None or _is_module(call.receiver):
        return scope.config.function_call(call, scope)
    receiver = scope.value(call.receiver)
    if not call.is_safe or not receiver.kind.may_be_nil:
        return _on(receiver, call, scope)
    first, again = operators.named(receiver, scope)
    with scope.operand(set()):
        result = _on(Value(again.code, again.kind.not_nil), call, scope)
    return Value(f"{result:if} if {first} is not None else None", result.kind.or_nil)


def _is_module(node: Node) -> bool:
    return node.type in ("constant", "scope_resolution") and not text(node).split(":")[-1].isupper()


def _on(receiver: Value, call: Call, scope: Scope) -> Value:
    if call.block:
        return with_block(receiver, call.name, call, scope)
    if call.name in ("is_a?", "kind_of?") and receiver.kind == FIELD and len(call.arguments) == 1:
        negation = {"MARC::ControlField": "", "MARC::DataField": "not "}.get(
            text(call.arguments[0])
        )
        if negation is not None:
            return Value(f"{negation}{receiver:.}.control_field", BOOLEAN)
    if call.name in ("[]", "slice") and len(call.arguments) == 1:
        limits = operators.unwrapped(call.arguments[0])
        if limits.type == "range" and parts(limits):
            return span(receiver, limits, scope)
    return method(receiver, call.name, arguments(call, scope), scope)
