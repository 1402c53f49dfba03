"""Parsing Ruby, and finding one's way in its tree."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import tree_sitter_ruby
from tree_sitter import Language, Node, Parser

from .refusals import no_equivalent

AND, OR, NOT = ("&&", "and"), ("||", "or"), ("!", "not")

_RUBY = Language(tree_sitter_ruby.language())
_BODIES = (
    *("body_statement", "block_body", "then", "else", "program", "parenthesized_statements"),
    "begin",
)
_NOT_CODE = ("empty_statement", "uninterpreted")  # the second is what follows `__END__`
_ESCAPES = dict(zip("abefnrstv\n", [*"\a\b\x1b\f\n\r \t\v", ""], strict=True))
_BYTES = re.compile(rb"(?:\\[23][0-7]{2}|\\x[89a-fA-F][0-9a-fA-F])+")  # of UTF-8
_MATCHING = ("=~", "!~", "===", "match", "sub", "gsub", "sub!", "gsub!", "scan")
_MATCHING_IF_GIVEN_A_PATTERN = (
    *("[]", "slice", "slice!", "index", "rindex", "partition", "rpartition", "split"),
    *("start_with?", "starts_with?", "grep", "grep_v", "any?", "all?", "none?"),
)
_NEVER_PATTERNS = ("string", "integer", "range", "simple_symbol", "unary")


def parse(source: str) -> Node:
    return Parser(_RUBY).parse(source.encode()).root_node


def text(node: Node | None) -> str:
    return node.text.decode() if node and node.text else ""


def line(node: Node) -> int:
    return node.start_point[0] + 1


def child(node: Node, name: str) -> Node:
    if (found := node.child_by_field_name(name)) is None:
        raise no_equivalent(node)
    return found


def parts(node: Node | None) -> list[Node]:
    """Return a node's children, without comments."""
    ignored = ("comment", *_NOT_CODE)
    return [each for each in node.named_children if each.type not in ignored] if node else []


def body(node: Node | None) -> list[Node]:
    """Return the statements and comments of a block, method, class or branch."""
    if node is None:
        return []
    if node.type == "lambda":
        return body(child(node, "body"))
    if node.type in _BODIES:
        return [each for each in node.named_children if each.type not in _NOT_CODE]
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


def around(node: Node, *types: str) -> Iterator[Node]:
    """Yield the nodes of these types that hold this one, the nearest first."""
    while node.parent:
        node = node.parent
        if node.type in types:
            yield node


def root_of(node: Node) -> Node:
    return next(around(node, "program"), node)


def function_around(node: Node) -> Node:
    """Return the nearest block or method, or else the file."""
    return next(around(node, "block", "do_block", "method", "singleton_method"), root_of(node))


def unwrapped(node: Node) -> Node:
    while node.type == "parenthesized_statements" and len(parts(node)) == 1:
        node = parts(node)[0]
    return node


def operator_of(node: Node) -> str:
    return text(node.child_by_field_name("operator")) if node.type in ("binary", "unary") else ""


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


def heading_of(node: Node) -> list[str]:
    """Return the comments above a definition, as lines of Python."""
    return [each for comment in comments_above(node) for each in as_comment(comment)]


def follows_code(comment: Node) -> bool:
    before = comment.prev_sibling
    return before is not None and before.end_point[0] == comment.start_point[0]


@dataclass
class Call:
    """A call of a method, in its parts."""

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
    """Return a call, taking a bare name, an index and an operator as calls too."""
    if node.type == "binary":
        return Call(node, child(node, "left"), operator_of(node), [child(node, "right")], None)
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
        raise no_equivalent(odd[0])
    if not listed:
        names = {text(each) for each in walk(block) if each.type == "identifier"}
        return sorted(names & {"_1", "it"})[:1]
    return [text(each) for each in listed]


def string_pieces(node: Node) -> Iterator[str | Node]:
    """Yield a string's text, and the expressions that are put into it."""
    opening = text((node.parent or node if node.type == "bare_string" else node).children[0])
    is_raw, done = opening.startswith(("'", "%q", "%w")), 0
    for part in node.named_children:
        if part.end_byte <= done:
            continue
        run = _BYTES.match(node.text or b"", part.start_byte - node.start_byte)
        if run and not is_raw and part.type == "escape_sequence":
            done = node.start_byte + run.end()
            yield _from_bytes(run[0], part)
        elif part.type == "string":
            yield from string_pieces(part)
        elif is_raw:
            closing = {"(": ")", "[": "]", "{": "}", "<": ">"}.get(opening[-1], "")
            blank = " " if opening.startswith("%w") else ""
            escaped = re.escape(opening[-1] + closing + blank)
            yield re.sub(rf"\\([\\{escaped}])", r"\1", text(part))
        elif part.type == "interpolation" and len(parts(part)) == 1:
            yield parts(part)[0]
        elif part.type == "escape_sequence":
            yield _unescaped(part)
        elif part.type == "string_content":
            yield text(part)
        else:
            raise no_equivalent(node)


def _from_bytes(escapes: bytes, node: Node) -> str:
    try:
        return escapes.decode("unicode_escape").encode("latin-1").decode()
    except UnicodeError:
        raise no_equivalent(node) from None


def _unescaped(node: Node) -> str:
    escape = text(node)[1:]
    if re.fullmatch(r"u[0-9a-fA-F]{4}|u\{[0-9a-fA-F]{1,5}\}|x[0-7]?[0-9a-fA-F]", escape):
        return chr(int(escape[1:].strip("{}"), 16))
    if re.fullmatch("[01]?[0-7]{1,2}", escape):
        return chr(int(escape, 8))
    if len(escape) != 1 or escape in "cCM":  # those three start a control or meta character
        raise no_equivalent(node)
    return str(_ESCAPES.get(escape, escape))


def group_number(node: Node) -> int | None:
    """Return the number in `$1` or `Regexp.last_match(1)`."""
    if node.type not in ("global_variable", "call", "element_reference"):
        return None
    found = re.fullmatch(r"\$([1-9]|&)|(?:Regexp\.last_match|\$~)[(\[]([0-9])[)\]]", text(node))
    return int((found[1] or found[2]).replace("&", "0")) if found else None


def match_behind(group: Node) -> Node | None:
    """Return the match, or the block of a `gsub`, that a `$1` is sure to come from."""
    node, function = group, function_around(group)
    while node != function and (parent := node.parent):
        earlier = [each for each in parts(parent) if each.end_byte <= node.start_byte]
        if condition := parent.child_by_field_name("condition"):
            earlier = [] if node == condition else [condition]
        for part in reversed(earlier):
            if matches := [each for each in walk(part) if _may_match(each)]:
                is_last = all(each.end_byte <= matches[0].end_byte for each in matches)
                is_one_of_several = parent.type == "when" and len(earlier) > 1
                is_if = parent.type in ("if", "elsif", "if_modifier", "conditional")
                is_true = is_if and node != parent.child_by_field_name("alternative")
                is_sure = _is_run(matches[0], part, is_true or operator_of(parent) in AND)
                is_sure = is_sure and is_last and not is_one_of_several and node.type != "rescue"
                return matches[0] if is_sure else None
        node = parent
    return function


def _may_match(node: Node) -> bool:
    """Whether this may change what `$1` means."""
    if node.type == "pattern":  # of a `when`
        has_subject = next(around(node, "case")).child_by_field_name("value") is not None
        return has_subject and parts(node)[0].type not in _NEVER_PATTERNS
    if not (call := as_call(node)):
        return False
    has_pattern = any(each.type not in _NEVER_PATTERNS for each in call.arguments)
    return call.name in _MATCHING or (call.name in _MATCHING_IF_GIVEN_A_PATTERN and has_pattern)


def _is_run(inner: Node, outer: Node, is_true: bool) -> bool:
    """Whether a part of an expression has surely been run, perhaps knowing the whole to be true."""
    if inner == outer:
        return True
    part = next(each for each in parts(outer) if inner in walk(each))
    is_true = is_true and (operator_of(outer) in AND or unwrapped(outer) != outer)
    is_first = part == (outer.child_by_field_name("condition") or parts(outer)[0])
    return (is_true or is_first or outer.type == "assignment") and _is_run(inner, part, is_true)
