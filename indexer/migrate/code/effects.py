"""Statements that change something: a variable, a list, the document or the clipboard."""

from dataclasses import replace

from tree_sitter import Node

from . import operators
from .blocks import with_block
from .expressions import arguments, assignment
from .kinds import ANY, CONTEXT, TEXT, Kind, either, list_of
from .literals import as_text
from .methods import is_true, method
from .python import Value, negated, typed
from .scope import Scope
from .syntax import Call, NotCarriedError, as_call, child, parts, text, unknown

# Each changes a list into what the method that it names would return.
_IN_PLACE = {f"{name}!": name for name in ("map", "collect", "select", "reject", "filter")}
_IN_PLACE |= {f"{name}!": name for name in ("uniq", "compact", "flatten", "sort", "reverse")}
_IN_PLACE |= {"delete_if": "reject", "keep_if": "select"}
_ADDITIONS = {"<<": "append", "push": "append", "append": "append", "concat": "extend"}
_CHAINED = (*_IN_PLACE, *_ADDITIONS, "unshift", "replace", "clear")  # they return the list
_CHANGES = (*_CHAINED, "delete", "shift", "pop", "slice!")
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
    if call.name in (*_ADDITIONS, "delete") and ".output_hash" in call.owner:
        return [_on_output(call, call.receiver, scope)]
    if call.name in _CHANGES:
        return _changed(call, scope)[0]
    if call.name in ("skip!", "add_output") and scope.value(call.receiver).kind == CONTEXT:
        return [_on_context(scope.value(call.receiver), call, scope)]
    if call.owner.endswith("logger") and call.name in _LOG_LEVELS and len(call.arguments) == 1:
        message = as_text(scope.value(call.arguments[0]))
        return [f"Context.logger.{_LOG_LEVELS[call.name]}({message})"]
    return None


def changed_names(node: Node, *, is_text: bool = False) -> set[str]:
    """Return the variable that a statement sets or changes, if it does."""
    if node.type in ("assignment", "operator_assignment"):
        left = child(node, "left")
        return {text(each) for each in [left, *parts(left)]}
    call = _as_change(node)
    if not call or (call.name == "delete" and is_text):  # a text's `delete` gives a copy
        return set()
    is_change = call.name in (*_CHANGES, "store", "add") or call.name.endswith("!")
    return {call.owner} if is_change else set()


def _as_change(node: Node) -> Call | None:
    if operators.operator_of(node) == "<<":
        return Call(node, child(node, "left"), "<<", [child(node, "right")], None)
    return as_call(node)


def _changed(call: Call, scope: Scope) -> tuple[list[str], str]:
    """Return the lines that change a list, and its Ruby name. Such calls may be chained."""
    lines, name = list[str](), call.owner
    earlier = _as_change(call.receiver) if call.receiver else None
    if earlier and earlier.receiver and earlier.name in _CHAINED and not call.is_safe:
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
    return _removal(target, call, given, scope), target.kind.item


def _removal(target: Value, call: Call, given: list[Value], scope: Scope) -> str:
    match call.name, given:
        case "delete", [one] if one.kind.name in ("text", "nil") and target.kind.is_plain:
            each = scope.fresh("each")
            return f"{target}[:] = [{each} for {each} in {target} if {each} != {one:=}]"
        case "shift" | "pop", []:
            return f"del {target}[{':1' if call.name == 'shift' else '-1:'}]"
        case "slice!", [Value("1"), length] if length.code == f"len({target})":
            return f"{target}[:] = {target}[:1]"
        case "clear", []:
            return f"{target}.clear()"
    raise unknown(call.node)


def _updated(node: Node, scope: Scope) -> list[str]:
    left, operator = child(node, "left"), text(child(node, "operator"))
    if text(child(node, "right")) == "[]" and operator == "||=" and len(parts(left)) == 2:
        output, key = map(scope.value, parts(left))
        if left.type == "element_reference" and output.kind.name == "output" and key.kind == TEXT:
            return [f"{output}.setdefault({key}, [])"]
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
        held = config.clipboard_kinds
        if not typed(key) or any(each.code == key.code and each != key for each in held):
            raise unknown(left)
        held[key] = either(held.get(key, value.kind), value.kind)
    elif target.kind.name == "output" and key.kind == TEXT:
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


def _on_output(call: Call, receiver: Node, scope: Scope) -> str:
    """Removing a field from the document, or adding to one."""
    given = arguments(call, scope)
    nodes = parts(receiver) if receiver.type == "element_reference" else [receiver]
    match call.name, [scope.value(each) for each in nodes], given:
        case "delete", [output], [key] if output.kind.name == "output" and key.kind == TEXT:
            return f"{output}.pop({key}, None)"
        case name, [output, key], [more] if name in _ADDITIONS and output.kind.name == "output":
            is_fit = more.kind.is_plain and (name != "concat" or more.kind.name == "list")
            if is_fit and key.kind == TEXT and not call.is_safe:
                scope.config.field_kinds[scope.config.fixed(key)] = ANY
                return f"{output}[{key}].{_ADDITIONS[name]}({more})"
    raise unknown(call.node)


def _on_context(context: Value, call: Call, scope: Scope) -> str:
    given = arguments(call, scope)
    if not all(each.kind.is_plain for each in given):
        raise unknown(call.node)
    if call.name == "add_output" and given:
        scope.config.field_kinds[scope.config.fixed(given[0])] = ANY
    name = "skip" if call.name == "skip!" else call.name
    return f"{context}.{name}({', '.join(each.code for each in given)})"
