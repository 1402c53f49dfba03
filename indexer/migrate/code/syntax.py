"""Parsing Ruby, and finding one's way in its tree."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import tree_sitter_ruby
from tree_sitter import Language, Node, Parser

_RUBY = Language(tree_sitter_ruby.language())
_BODIES = ("body_statement", "block_body", "then", "else", "program", "parenthesized_statements")


class NotCarriedError(Exception):
    """Why some Ruby has no Python that is sure to give the same answer."""


def unknown(node: Node) -> NotCarriedError:
    return NotCarriedError(f"`{brief(node)}` has no sure equivalent")


def parse(source: str) -> Node:
    return Parser(_RUBY).parse(source.encode()).root_node


def text(node: Node | None) -> str:
    return node.text.decode() if node and node.text else ""


def brief(node: Node) -> str:
    first = text(node).strip().partition("\n")[0].strip()
    return first if len(first) <= 60 else f"{first[:59]}…"


def line(node: Node) -> int:
    return node.start_point[0] + 1


def child(node: Node, name: str) -> Node:
    if (found := node.child_by_field_name(name)) is None:
        raise unknown(node)
    return found


def parts(node: Node | None) -> list[Node]:
    """Return a node's children, without comments."""
    ignored = ("comment", "empty_statement")
    return [each for each in node.named_children if each.type not in ignored] if node else []


def body(node: Node | None) -> list[Node]:
    """Return the statements and comments of a block, method, class or branch."""
    if node is None:
        return []
    if node.type == "lambda":
        return body(child(node, "body"))
    if node.type in _BODIES:
        return [each for each in node.named_children if each.type != "empty_statement"]
    inner = node.child_by_field_name("body")
    if inner and inner.type not in _BODIES:
        return [inner]
    comments = [each for each in node.named_children if each.type == "comment"]
    return sorted([*comments, *body(inner)], key=lambda each: each.start_byte)


def walk(node: Node) -> Iterator[Node]:
    waiting = [node]
    while waiting:
        yield (each := waiting.pop())
        waiting += reversed(each.named_children)


def root_of(node: Node) -> Node:
    while node.parent:
        node = node.parent
    return node


def as_comment(node: Node) -> list[str]:
    """Return a comment, or any Ruby, as lines of a Python comment."""
    lines = re.split(r"\r\n|[\n\r]", text(node).replace("\0", ""))
    if node.type == "comment" and lines[0].startswith("#"):
        return [lines[0].rstrip()]
    margin = re.compile(rf"^[ \t]{{0,{node.start_point[1]}}}")
    return [f"# {margin.sub('', each)}".rstrip() for each in lines]


def comments_above(node: Node) -> list[Node]:
    found: list[Node] = []
    if node.parent and node.parent.type == "body_statement" and not node.prev_named_sibling:
        node = node.parent
    while (above := node.prev_named_sibling) and above.type == "comment":
        if above.end_point[0] + 1 != node.start_point[0] or follows_code(above):
            break
        found.insert(0, node := above)
    return found


def with_comments(node: Node) -> list[str]:
    """Return a definition and the comments above it, as lines of a Python comment."""
    return [each for part in [*comments_above(node), node] for each in as_comment(part)]


def follows_code(comment: Node) -> bool:
    before = comment.prev_sibling
    return before is not None and before.end_point[0] == comment.start_point[0]


@dataclass
class Call:
    node: Node
    receiver: Node | None
    name: str
    arguments: list[Node]
    block: Node | None  # `{ }`, `do end`, or `&argument`
    is_safe: bool = False  # `&.`

    @property
    def owner(self) -> str:
        """The receiver's text, for one that is a module."""
        return text(self.receiver).removeprefix("::")


def as_call(node: Node) -> Call | None:
    """Return a call, taking a bare name and an index as calls too."""
    if node.type == "identifier":
        return Call(node, None, text(node), [], None)
    if node.type == "element_reference":
        return Call(node, child(node, "object"), "[]", parts(node)[1:], None)
    if node.type != "call":
        return None
    field = node.child_by_field_name
    arguments, block = parts(field("arguments")), field("block")
    if arguments and arguments[-1].type == "block_argument":
        block = arguments.pop()
    name, is_safe = text(field("method")) or "call", text(field("operator")) == "&."
    return Call(node, field("receiver"), name, arguments, block, is_safe)


def as_lambda(node: Node) -> Node | None:
    """Return the node that holds the parameters and body, if this is a lambda or proc."""
    if node.type == "lambda":
        return node
    call = as_call(node)
    makers = (("", "lambda"), ("", "proc"), ("Proc", "new"))
    if call and call.block and call.block.type != "block_argument":
        return call.block if (call.owner, call.name) in makers else None
    return None


def parameters(block: Node) -> list[str]:
    listed = parts(block.child_by_field_name("parameters"))
    if odd := [each for each in listed if each.type != "identifier"]:
        raise unknown(odd[0])
    if not listed:
        names = {text(each) for each in walk(block) if each.type == "identifier"}
        return sorted(names & {"_1", "it"})[:1]
    return [text(each) for each in listed]
