"""The constants and variables that a config sets outside any block."""

from collections.abc import Iterator

from tree_sitter import Node

from . import rules
from .code.effects import changed_names
from .code.kinds import ANY, TEXT
from .code.python import quoted, typed
from .code.scope import Variable
from .code.syntax import (
    NotCarriedError,
    as_comment,
    as_lambda,
    child,
    parameters,
    root_of,
    text,
    unknown,
    walk,
)
from .draft import LEFT, Draft
from .page import Page


def assign(draft: Draft, page: Page, node: Node) -> None:
    """A value that cannot be converted is one marker, however many stock macros are given it."""
    left, right = child(node, "left"), child(node, "right")
    if left.type not in ("identifier", "constant"):
        raise unknown(node)
    name, known = text(left), draft.constants if left.type == "constant" else draft.variables
    if block := as_lambda(right):
        draft.lambdas[name] = node, block
        page.put_off.append(node)
        return
    draft.used.add(node)
    try:
        value = rules.named_step(draft, right) or draft.settled(draft.top().value(right))
        code, kind = draft.new_name(name), value.kind
        page.write([f"{code} = {value}"], node)
    except NotCarriedError as error:
        forget(draft, node)
        code, kind = draft.placeholder(name, node, str(error), as_comment(node)), LEFT.kind
        page.define({code})
        page.space()
    draft.lambdas.pop(name, None)
    draft.names.add(code)
    known[name] = Variable(code, kind, is_own=False)
    later = (each for each in walk(root_of(node)) if each.start_byte >= node.end_byte)
    if any(name in changed_names(each, is_text=kind == TEXT) for each in later):
        draft.unsteady.add(name)


def forget(draft: Draft, node: Node) -> None:
    """What a statement that is left may set or change can no longer be relied on."""
    declared = rules.rules_in(node)
    for rule in declared:
        draft.field_kinds |= {text(n): ANY for n in walk(rule) if n.type == "string_content"}
    for name in {name for each in walk(node) for name in changed_names(each)}:
        known = draft.constants if name[:1].isupper() else draft.variables
        if name.endswith("clipboard"):
            held = draft.clipboard_kinds
            held |= {key: ANY for key in held if str(typed(key)) in text(node)}
        elif name in known and known[name].kind == TEXT and name not in draft.unsteady:
            continue
        elif name in known or not declared:
            known[name] = LEFT
            draft.lambdas.pop(name, None)


def turns(draft: Draft, table: Node, block: Node) -> Iterator[None]:
    """Give a loop's variables each row of a table of texts in turn."""
    rows, names = draft.fixed(draft.top().value(table)), parameters(block)
    if not isinstance(rows, dict | list):
        raise unknown(table)
    rows = [list(each) for each in rows.items()] if isinstance(rows, dict) else rows
    rows = [[row] if len(names) == 1 else row for row in rows]
    if not all(isinstance(row, list) and [*map(type, row)] == [str] * len(names) for row in rows):
        raise NotCarriedError("the loop goes through something else than texts")
    outer = draft.variables
    for row in rows:
        texts = (Variable(quoted(each), TEXT, is_own=False) for each in row)
        draft.variables = outer | dict(zip(names, texts, strict=True))
        yield
    draft.variables = outer
