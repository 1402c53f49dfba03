"""Operators and choices, which differ since "", 0 and [] are true to Ruby."""

from tree_sitter import Node

from .kinds import BOOLEAN, INTEGER, NIL, PATTERN, TEXT, either
from .methods import is_true, method, search
from .python import Value, negated
from .scope import Scope
from .syntax import as_call, child, parts, text, unknown

_AND, _OR, _NOT = ("&&", "and"), ("||", "or"), ("!", "not")


def operator_of(node: Node) -> str:
    return text(node.child_by_field_name("operator")) if node.type in ("binary", "unary") else ""


def unwrapped(node: Node) -> Node:
    while node.type == "parenthesized_statements" and len(parts(node)) == 1:
        node = parts(node)[0]
    return node


def not_nil(node: Node, outcome: bool) -> set[str]:
    """Return the variables that cannot be nil when a test has this outcome."""
    node = unwrapped(node)
    operator, call = operator_of(node), as_call(node)
    if operator in _NOT:
        return not_nil(child(node, "operand"), not outcome)
    if operator in (_AND if outcome else _OR):
        return not_nil(child(node, "left"), outcome) | not_nil(child(node, "right"), outcome)
    if node.type in ("identifier", "assignment") and outcome:
        return {text(node.child_by_field_name("left") or node)}
    if call and (call.name, outcome) in (("nil?", False), ("blank?", False), ("present?", True)):
        return set() if call.is_safe else {call.owner}
    return set()


def test(node: Node, scope: Scope) -> Value:
    node = unwrapped(node)
    operator = operator_of(node)
    if operator in _NOT:
        return Value(negated(test(child(node, "operand"), scope)).code, BOOLEAN)
    if operator in (*_AND, *_OR):
        left, word = test(child(node, "left"), scope), "and" if operator in _AND else "or"
        with scope.operand(not_nil(child(node, "left"), word == "and")):
            right = test(child(node, "right"), scope)
        return Value(f"{left:{word}} {word} {right:{word}}", BOOLEAN)
    if operator == "=~":
        return _matched(node, scope)
    return is_true(scope.value(node))


def operation(node: Node, scope: Scope) -> Value:
    operator = operator_of(node)
    if operator in _NOT:
        return test(node, scope)
    if node.type == "unary":
        if operator == "-" and (number := scope.value(child(node, "operand"))).kind == INTEGER:
            return Value(f"-{number:.}", INTEGER)
        raise unknown(node)
    if operator in (*_AND, *_OR):
        return _short_circuit(node, operator in _AND, scope)
    if operator == "!~":
        return Value(negated(_matched(node, scope)).code, BOOLEAN)
    left, right = scope.value(child(node, "left")), scope.value(child(node, "right"))
    names = {left.kind.name, right.kind.name}
    if operator in ("==", "!=") and right.code in ("None", "True", "False"):
        return Value(f"{left:=} is {'not ' * (operator == '!=')}{right}", BOOLEAN)
    is_plain = left.kind.is_plain and right.kind.is_plain and names != {"text", "symbol"}
    if operator in ("==", "!=") and (is_plain or names == {"setting", "text"}):
        return Value(f"{left:=} {operator} {right:=}", BOOLEAN)
    if operator in ("<", "<=", ">", ">=") and names in ({"integer"}, {"text"}):
        return Value(f"{left:=} {operator} {right:=}", BOOLEAN)
    return method(left, operator, [right], scope)


def named(value: Value, scope: Scope) -> tuple[Value, Value]:
    """Return a value that is needed twice: its first use, and its later ones."""
    if value.code.isidentifier():
        return value, value
    name = scope.temporary()
    return Value(f"({name} := {value})", value.kind), Value(name, value.kind)


def default_to(left: Value, right: Value, scope: Scope) -> Value:
    """`left || right`."""
    kind = either(left.kind.not_nil, right.kind)
    if left.kind.name == "boolean" or (left.kind.name == "text" and right.code == "''"):
        return Value(f"{left:or} or {right:or}", kind)
    first, again = named(left, scope)
    return Value(f"{again} if {is_true(first):if} else {right:if}", kind)


def choice(node: Node, scope: Scope) -> Value:
    """An `if` or a `?:` whose branches are single expressions."""
    condition, is_unless = child(node, "condition"), node.type.startswith("unless")
    holds = test(condition, scope)
    field = node.child_by_field_name
    with scope.operand(not_nil(condition, not is_unless)):
        first = _branch(field("consequence") or field("body"), scope)
    with scope.operand(not_nil(condition, is_unless)):
        second = _branch(field("alternative"), scope)
    holds = negated(holds) if is_unless else holds
    return Value(f"{first:if} if {holds:if} else {second}", either(first.kind, second.kind))


def cases(node: Node, scope: Scope) -> Value:
    """A `case` whose branches are single expressions."""
    subject = scope.value(child(node, "value"))
    if ":=" in subject.code:
        raise unknown(node)
    with scope.operand(set()):
        result = _branch(next((each for each in parts(node) if each.type == "else"), None), scope)
        for when in reversed([each for each in parts(node) if each.type == "when"]):
            value = _branch(when.child_by_field_name("body"), scope)
            code = f"{value:if} if {case_test(subject, when, scope):if} else {result}"
            result = Value(code, either(value.kind, result.kind))
    return result


def case_test(subject: Value | None, when: Node, scope: Scope) -> Value:
    """The test of one `when`."""
    nodes = [parts(each)[0] for each in when.children_by_field_name("pattern") if each.is_named]
    if subject is None:
        return Value(" or ".join(f"{test(each, scope):or}" for each in nodes), BOOLEAN)
    values = [scope.value(each) for each in nodes]
    if any(each.kind not in (TEXT, INTEGER, PATTERN, NIL) for each in values):
        raise unknown(when)
    equals = [each for each in values if each.kind != PATTERN]
    tests = [search(each, subject).code for each in values if each.kind == PATTERN]
    if len(equals) > 1:
        tests.insert(0, f"{subject:=} in ({', '.join(each.code for each in equals)})")
    elif equals:
        tests.insert(0, f"{subject:=} == {equals[0]:=}")
    return Value(" or ".join(tests), BOOLEAN)


def _branch(node: Node | None, scope: Scope) -> Value:
    inside = parts(node) if node and node.type in ("then", "else") else [node] if node else []
    if node and len(inside) > 1:
        raise unknown(node)
    return scope.value(inside[0]) if inside else Value("None", NIL)


def _matched(node: Node, scope: Scope) -> Value:
    left, right = scope.value(child(node, "left")), scope.value(child(node, "right"))
    if PATTERN not in (left.kind, right.kind):
        raise unknown(node)
    return search(left, right) if left.kind == PATTERN else search(right, left)


def _short_circuit(node: Node, is_and: bool, scope: Scope) -> Value:
    left = scope.value(child(node, "left"))
    with scope.operand(not_nil(child(node, "left"), is_and)):
        right = scope.value(child(node, "right"))
    if not is_and:
        return default_to(left, right, scope)
    if left.kind.name == "boolean":
        return Value(f"{left:and} and {right:and}", either(left.kind, right.kind))
    if left.kind.name in ("any", "setting", "mixture"):
        raise unknown(node)
    return Value(f"{right:if} if {is_true(left):if} else None", right.kind.or_nil)
