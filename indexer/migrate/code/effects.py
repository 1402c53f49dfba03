"""Statements that change something: a variable, a list, the document or the clipboard."""

from dataclasses import replace

from tree_sitter import Node

from . import operators
from .blocks import with_block
from .expressions import arguments, assignment
from .kinds import ANY, CONTEXT, Kind, either, list_of
from .literals import as_text
from .methods import is_true, method
from .python import Value, negated
from .scope import Scope
from .syntax import Call, NotCarriedError, as_call, child, parts, text, unknown

# Each changes a list into what the method that it names would return.
_IN_PLACE = {f"{name}!": name for name in ("map", "collect", "select", "reject", "filter")}
_IN_PLACE |= {f"{name}!": name for name in ("uniq", "compact", "flatten", "sort", "reverse")}
_IN_PLACE |= {"delete_if": "reject", "keep_if": "select"}
_CHANGES = (*_IN_PLACE, "<<", "push", "append", "unshift", "concat", "replace", "clear")
_LOG_LEVELS = {"debug": "debug", "info": "info", "warn": "warning", "error": "error"}


def effect(node: Node, scope: Scope) -> list[str] | None:
    """Return the lines of a statement that changes something, or None if it is not one."""
    if node.type == "assignment" and child(node, "left").type == "element_reference":
        return _stored(node, scope)
    if node.type == "assignment":
        return ["{} = {}".format(*assignment(node, scope))]
    if node.type == "operator_assignment":
        return _updated(node, scope)
    call = _as_change(node)
    if call is None or call.receiver is None:
        return None
    if call.name in _CHANGES:
        return _changed(call, scope)[0]
    if call.name in ("skip!", "add_output") and scope.value(call.receiver).kind == CONTEXT:
        return [_on_context(scope.value(call.receiver), call, scope)]
    if call.owner.endswith("logger") and call.name in _LOG_LEVELS and len(call.arguments) == 1:
        message = as_text(scope.value(call.arguments[0]))
        return [f"Context.logger.{_LOG_LEVELS[call.name]}({message})"]
    return None


def changed_names(node: Node) -> set[str]:
    """Return the variable that a statement sets or changes, if it does."""
    if node.type in ("assignment", "operator_assignment"):
        left = child(node, "left")
        return {text(each) for each in [left, *parts(left)]}
    call = _as_change(node)
    is_change = call and (call.name in (*_CHANGES, "store", "delete") or call.name.endswith("!"))
    return {call.owner} if call and is_change else set()


def _as_change(node: Node) -> Call | None:
    if operators.operator_of(node) == "<<":
        return Call(node, child(node, "left"), "<<", [child(node, "right")], None)
    return as_call(node)


def _changed(call: Call, scope: Scope) -> tuple[list[str], str]:
    """Return the lines that change a list, and its Ruby name. Such calls may be chained."""
    lines, name = list[str](), call.owner
    earlier = _as_change(call.receiver) if call.receiver else None
    if earlier and earlier.receiver and earlier.name in _CHANGES and not call.is_safe:
        lines, name = _changed(earlier, scope)
        if scope.prelude is not None:
            scope.prelude += lines
            lines = []
    variable = scope.variables.get(name)
    if not variable or variable.kind.name != "list" or not variable.is_own or call.is_safe:
        raise NotCarriedError(f"`{call.name}` changes what is not a list of this block's own")
    line, item = _change(Value(variable.code, variable.kind), call, scope)
    scope.variables[name] = replace(variable, kind=list_of(item))
    return [*lines, line], name


def _change(target: Value, call: Call, scope: Scope) -> tuple[str, Kind]:
    if call.name in _IN_PLACE:
        name = _IN_PLACE[call.name]
        if call.block:
            result = with_block(target, name, call, scope)
        else:
            result = method(target, name, arguments(call, scope), scope)
        return f"{target}[:] = {result}", result.kind.item
    given = arguments(call, scope)
    match call.name, given:
        case "<<" | "push" | "append", [one]:
            return f"{target}.append({one})", either(target.kind.item, one.kind)
        case "unshift", [one]:
            return f"{target}.insert(0, {one})", either(target.kind.item, one.kind)
        case "concat", [more] if more.kind.name in ("list", "any"):
            return f"{target}.extend({more})", either(target.kind.item, more.kind.item)
        case "replace", [others] if others.kind.name in ("list", "any"):
            return f"{target}[:] = {others}", others.kind.item
        case "clear", []:
            return f"{target}.clear()", target.kind.item
    raise unknown(call.node)


def _updated(node: Node, scope: Scope) -> list[str]:
    left, operator = child(node, "left"), text(child(node, "operator"))
    if text(left) not in scope.variables:
        raise unknown(node)
    old = scope.value(left)
    if operator == "||=":
        with scope.operand(set()):
            new = scope.value(child(node, "right"))
        name = scope.assign(text(left), either(old.kind.not_nil, new.kind))
        return [f"if {negated(is_true(old))}:", f"    {name} = {new}"]
    new = method(old, operator[:-1], [scope.value(child(node, "right"))], scope)
    return [f"{scope.assign(text(left), new.kind)} = {new}"]


def _stored(node: Node, scope: Scope) -> list[str]:
    left, config = child(node, "left"), scope.config
    if len(parts(left)) != 2:
        raise unknown(left)
    target, key = map(scope.value, parts(left))
    value = scope.value(child(node, "right"))
    if target.kind.name == "clipboard":
        known = config.clipboard_kinds
        known[config.fixed(key)] = either(known.get(config.fixed(key), value.kind), value.kind)
    elif target.kind.name == "output":
        if value.kind.name != "list" or value.kind.may_be_nil or not value.kind.is_plain:
            raise NotCarriedError("a field is set to what may not be a list of values")
        known = config.field_kinds
        known[config.fixed(key)] = either(known.get(config.fixed(key), ANY), value.kind.item)
    elif (own := scope.variables.get(text(parts(left)[0]))) and own.is_own and key.code == "0":
        if own.kind.name != "list":
            raise unknown(left)
        kind = list_of(either(own.kind.item, value.kind))
        scope.variables[text(parts(left)[0])] = replace(own, kind=kind)
        return [f"{target}[:1] = [{value}]"]
    else:
        raise unknown(left)
    return [f"{target}[{key}] = {value}"]


def _on_context(context: Value, call: Call, scope: Scope) -> str:
    given = arguments(call, scope)
    if not all(each.kind.is_plain for each in given):
        raise unknown(call.node)
    if call.name == "add_output" and given:
        scope.config.field_kinds[scope.config.fixed(given[0])] = ANY
    name = "skip" if call.name == "skip!" else call.name
    return f"{context}.{name}({', '.join(each.code for each in given)})"
