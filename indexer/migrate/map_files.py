"""Reading a map in Ruby, YAML or Java properties as traject does, with its comments."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml
from tree_sitter import Node

from ..formats.typed_text import decode_typed
from ..maps.files import MAX_ALIASED_VALUES, from_latin_1
from .code.literals import literal_text
from .code.syntax import NotCarriedError, as_comment, line, parse, parts, text
from .site import ruby_source

_YAML_WORDS = {"yes": "true", "on": "true", "no": "false", "off": "false"}

Entry = tuple[str, Any] | str  # a key and its value, or a comment


class Typed(str):
    """What was a number or a truth value to traject."""


def read_entries(path: Path) -> list[Entry]:
    if path.suffix == ".rb":
        return list(_ruby(ruby_source(path)))
    if path.suffix == ".yaml":
        return list(_yaml(decode_typed(path.read_bytes(), path.name)))
    return list(_properties(decode_typed(from_latin_1(path.read_bytes()), path.name)))


def _properties(source: str) -> Iterator[Entry]:
    """traject's reader takes `\\t` as t, where Java's has a tab."""

    def plain(text: str) -> str:
        text = re.sub(r"\\u([0-9A-Fa-f]{4})", lambda code: chr(int(code[1], 16)), text)
        text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
        return re.sub(r"(?<!\\)\\", "", text)

    for entry in re.split(r"(?<!\\)\n", source.rstrip("\n")):
        if not (entry := entry.strip(" \t\f\v\n")) or entry[0] in "#!":
            yield from (f"#{each[1:]}" if each else "" for each in entry.split("\n"))
            continue
        key, *value = re.split(r"\s*(?<!\\)[\s:=]\s*", entry, maxsplit=1, flags=re.ASCII)
        yield plain(key), plain(re.sub(r"\\\n\s*", "", "".join(value)))


def _yaml(source: str) -> Iterator[Entry]:
    root = next(yaml.compose_all(source, Loader=yaml.SafeLoader), None)
    if not isinstance(root, yaml.MappingNode):
        raise NotCarriedError("it is not lines of `key: value`")
    lines, done = source.split("\n"), 0
    allowance = iter(range(len(source) + MAX_ALIASED_VALUES))
    for key, value in root.value:
        above = map(str.strip, lines[done : key.start_mark.line])
        yield from (each for each in above if each[:1] in "#")
        yield _key(key), _label(value, allowance)
        done = max(key.start_mark.line, value.end_mark.line - (value.end_mark.column == 0)) + 1


def _label(node: yaml.Node, allowance: Iterator[int]) -> Any:
    if next(allowance, None) is None:
        raise NotCarriedError(f"its aliases come to over {MAX_ALIASED_VALUES:,} values")
    if isinstance(node, yaml.MappingNode):
        return {_key(key): _label(value, allowance) for key, value in node.value}
    if isinstance(node, yaml.SequenceNode):
        return [_label(each, allowance) for each in node.value]
    if node.tag.endswith(":bool"):
        return Typed(_YAML_WORDS.get(node.value.lower(), node.value.lower()))
    if node.tag.endswith((":int", ":float")):
        return Typed(node.value)
    return None if node.tag.endswith(":null") else node.value


def _key(node: yaml.Node) -> str:
    if not isinstance(node, yaml.ScalarNode) or node.tag.endswith(":merge"):
        raise NotCarriedError(f"line {node.start_mark.line + 1} has no plain key")
    return str(node.value)


def _ruby(source: str) -> Iterator[Entry]:
    tree = parse(source)
    statements = parts(tree)
    table = statements[0] if len(statements) == 1 and not tree.has_error else tree
    if table.type == "call" and (table.text or b"").endswith(b".freeze"):
        table = table.named_children[0]
    if table.type != "hash":
        raise NotCarriedError("it is a program, and not a plain hash")
    for node in [*(n for n in tree.named_children if n.type == "comment"), *table.named_children]:
        if node.type == "comment":
            yield from as_comment(node)
        elif node.type == "pair" and any(each.type == "=>" for each in node.children):
            key, value = map(_ruby_label, parts(node))
            yield str(key), value
        else:
            raise NotCarriedError(f"line {line(node)} has no text for its key")


def _ruby_label(node: Node) -> Any:
    if node.type in ("array", "string_array"):
        return [_ruby_label(each) for each in parts(node)]
    if node.type in ("nil", "integer", "float", "true", "false"):
        return None if node.type == "nil" else Typed(text(node))
    return literal_text(node)
