"""The body of a block or method: its statements, branches and loops."""

import re
from collections.abc import Callable, Sequence
from functools import partial

from tree_sitter import Node

from . import operators
from .blocks import members
from .effects import effect
from .expressions import arguments, expression
from .kinds import EXTRACTOR, FIELD, NIL, RECORD, Kind, either
from .methods import method
from .python import Value, indented, negated
from .scope import Exits, Scope, Variables, merged
from .syntax import (
    Call,
    NotCarriedError,
    as_call,
    as_comment,
    body,
    child,
    follows_code,
    parameters,
    parts,
    text,
    unknown,
    walk,
)

_IFS = ("if", "unless", "if_modifier", "unless_modifier")
_LOOPS = ("each", "each_by_tag", "each_matching_line", "collect_matching_lines", "map", "collect")
_STRIPS_EACH = re.compile(r"\.each(\(&:strip!\)| *\{ *\|(\w+)\| *\2\.strip! *\})")
_MOST_PASSES = 8

# A branch: what gives its test, which is None for `else`; its statements; and its Ruby test.
_Branch = tuple[Callable[[], Value] | None, list[Node], Node | None]


class Code(Scope):
    def value(self, node: Node) -> Value:
        return expression(node, self)

    def test(self, node: Node) -> Value:
        return operators.test(node, self)

    def function(self, block: Node, kinds: Sequence[Kind]) -> Value:
        if (prelude := self.prelude) is None or not self.may_assign:
            raise NotCarriedError("a block of several statements stands inside an expression")
        name = self.temporary("changed")
        with self.inner():
            names = [self.bind(*pair) for pair in zip(parameters(block) or "_", kinds, strict=True)]
            lines, kind = self.function_body(body(block), Exits(gives_value=True))
        prelude += [f"def {name}({', '.join(names)}):", *lines]
        return Value(name, kind)

    def function_body(self, nodes: list[Node], exits: Exits) -> tuple[list[str], Kind]:
        """Return the indented lines and the result's kind. The variables are then as at its end."""
        self.exits = exits
        lines = self.statements(nodes, gives_value=exits.gives_value)
        self.variables = merged(exits.states + [self.variables] * (not self.is_over))
        return indented(lines), either(*exits.results)

    def statements(self, nodes: list[Node], *, gives_value: bool = False) -> list[str]:
        lines: list[str] = []
        last = next((each for each in reversed(nodes) if each.type != "comment"), None)
        outer = self.prelude
        for node in nodes:
            if node.type == "comment":
                add_comment(lines, node)
            elif not self.is_over:
                self.prelude = before = list[str]()
                own = self._statement(operators.unwrapped(node), gives_value and node == last)
                lines += before + own
        self.prelude = outer
        if gives_value and not self.is_over:
            self.exits.results.append(NIL)
        return lines

    def _statement(self, node: Node, gives_value: bool) -> list[str]:
        call = as_call(node)
        if node.type in _IFS or node.type == "case":
            return self._branches(node, gives_value)
        if node.type in ("next", "break", "return"):
            return self._leave(node)
        if gives_value and node.type == "assignment":
            return [*(effect(node, self) or []), *self._result(child(node, "left"), self.exits)]
        if gives_value:
            return self._result(node, self.exits)
        if call and call.receiver and _STRIPS_EACH.fullmatch(text(node), len(call.owner)):
            items = self.value(call.receiver)
            if items.kind.name == "list" and items.code.isidentifier():
                return [f"{items}[:] = [ruby.strip(each) for each in {items}]"]
        if call and call.receiver and call.block and call.name in _LOOPS:
            return self._loop(call, self.value(call.receiver))
        return effect(node, self) or [self.value(node).code]

    def _result(self, node: Node | None, function: Exits) -> list[str]:
        value = self.value(node) if node else Value("None", NIL)
        function.results.append(value.kind)
        function.states.append(dict(self.variables))
        self.is_over = True
        return [f"return {value}" if function.gives_value else "return"]

    def _leave(self, node: Node) -> list[str]:
        exits, given = self.exits, parts(parts(node)[0]) if parts(node) else []
        function = exits.function or exits
        if exits.is_loop and node.type != "return" and not given:
            exits.states.append(dict(self.variables))
            self.is_over = True
            return ["continue" if node.type == "next" else "break"]
        is_allowed = function.may_return if node.type == "return" else not exits.is_loop
        if node.type == "break" or len(given) > 1 or not is_allowed:
            raise unknown(node)
        return self._result(given[0] if given else None, function)

    def _branches(self, node: Node, gives_value: bool) -> list[str]:
        lines: list[str] = []
        ends: list[Variables] = []
        prelude = self.prelude
        for number, (test, nodes, condition) in enumerate(self._listed(node, lines)):
            self.prelude = None if number else prelude
            opening = f"{'elif' if number else 'if'} {test()}:" if test else "else:"
            otherwise, holds = dict(self.variables), not node.type.startswith("unless")
            self.narrow(operators.not_nil(condition, holds) if condition else set())
            inside = self.statements(nodes, gives_value=gives_value)
            lines += [opening, *indented(inside)] if test or inside else []
            ends += [] if self.is_over else [self.variables]
            self.variables, self.is_over = otherwise, False
            self.narrow(operators.not_nil(condition, not holds) if condition else set())
        self.variables, self.is_over = merged(ends) or self.variables, not ends
        # To Ruby, a variable is nil after a branch that would have set it and did not run.
        unset = [name for name in self.variables if any(name not in end for end in ends)]
        read_later = _names_after(node)
        return [f"{self.variables[n].code} = None" for n in unset if n in read_later] + lines

    def _listed(self, node: Node, lines: list[str]) -> list[_Branch]:
        """Return the branches, the last being `else`."""
        field, found = node.child_by_field_name, list[_Branch]()
        if node.type == "case":
            subject = self.value(child(node, "value")) if field("value") else None
            if subject and not all(map(str.isidentifier, subject.code.split("."))):
                lines.append(f"{(name := self.temporary('chosen'))} = {subject}")
                subject = Value(name, subject.kind)
            for when in (each for each in parts(node) if each.type == "when"):
                found.append((partial(operators.case_test, subject, when, self), body(when), None))
            last = next((each for each in parts(node) if each.type == "else"), None)
            return [*found, (None, body(last), None)]
        condition, is_unless = child(node, "condition"), node.type.startswith("unless")

        def test() -> Value:
            return negated(self.test(condition)) if is_unless else self.test(condition)

        if node.type.endswith("modifier"):
            return [(test, [child(node, "body")], condition), (None, [], None)]
        comments = [each for each in node.named_children if each.type == "comment"]
        inside = sorted(comments + body(field("consequence")), key=lambda each: each.start_byte)
        other = field("alternative")
        is_chained = other and other.type == "elsif"
        rest = self._listed(other, lines) if other and is_chained else [(None, body(other), None)]
        return [(test, inside, condition), *rest]

    def _loop(self, call: Call, receiver: Value) -> list[str]:
        given, block = arguments(call, self), call.block
        if not block or block.type == "block_argument":
            raise unknown(call.node)
        names, kinds = parameters(block) or ["_"], [each.kind for each in given]
        is_by_line = "matching" in call.name
        if is_by_line and receiver.kind == EXTRACTOR and kinds == [RECORD] and len(names) <= 3:
            items = Value(f"{receiver:.}.matches({given[0]})", Kind("list", FIELD))
        elif call.name == "each_by_tag" and len(names) == 1:
            items = method(receiver, "fields", given, self)
        elif not is_by_line and not given and len(names) == 1:
            items = members(receiver)
        else:
            raise unknown(call.node)
        if call.is_safe:
            if receiver.kind.name != "list":
                raise unknown(call.node)
            items = Value(f"{items:or} or []", items.kind)
        return self._repeated(block, names, items, is_by_line)

    def _repeated(self, block: Node, names: list[str], items: Value, is_by_line: bool) -> list[str]:
        """The body is read again until it teaches nothing new about the variables around it."""
        outer, temporaries = self.exits, set(self._temporaries)
        for _ in range(_MOST_PASSES):
            start, self._temporaries = dict(self.variables), set(temporaries)
            self.exits = Exits(is_loop=True, function=outer.function or outer)
            target = self.bind(names[0], items.kind.item)
            if is_by_line:
                texts = self.bind("the line's texts", Kind("matching line"), "texts")
                self.variables |= dict.fromkeys(names[1:], self.variables["the line's texts"])
                target += f", {texts}"
            lines = self.statements(body(block))
            ends = self.exits.states + [self.variables] * (not self.is_over)
            kept = [{k: start[k] if k in names else end[k] for k in start} for end in ends]
            self.variables, self.exits, self.is_over = merged([start, *kept]), outer, False
            if self.variables == start:
                return [f"for {target} in {items}:", *indented(lines)]
        raise unknown(block)


def add_comment(lines: list[str], comment: Node) -> None:
    """One that followed code on its line still does."""
    if follows_code(comment) and lines and lines[-1] and "#" not in lines[-1]:
        lines[-1] += f"  {as_comment(comment)[0]}"
    else:
        lines += as_comment(comment)


def _names_after(node: Node) -> set[str]:
    block = node
    while block.parent and block.type not in ("block", "do_block", "method", "singleton_method"):
        block = block.parent
    return {text(each) for each in walk(block) if each.start_byte >= node.end_byte}
