"""The lines of the new config, and the account of what became of each statement."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from tree_sitter import Node

from ..maps.files import MAP_FOLDER
from .code.python import indented, quoted
from .code.syntax import as_comment, walk
from .draft import Draft
from .rules import rules_in


@dataclass
class Page:
    draft: Draft
    lines: list[str] = field(default_factory=list)
    markers: list[str] = field(default_factory=list)
    converted: set[Node] = field(default_factory=set)
    waiting: set[Node] = field(default_factory=set)  # for a function or a map
    left: set[Node] = field(default_factory=set)
    put_off: list[Node] = field(default_factory=list)  # definitions, converted where they are used
    _outer: list[list[str]] = field(default_factory=list)
    _start: int = 0  # of the comments that belong to the next statement

    def space(self) -> None:
        self.lines.append("")
        self.end_statement()

    def end_statement(self) -> None:
        self._start = self._start if self._outer else len(self.lines)

    @property
    def is_under_condition(self) -> bool:
        return bool(self._outer)

    def write(self, lines: list[str], ruby: Node, *, is_rule: bool = False) -> None:
        """Add converted lines, after the definitions that they need, if they load."""
        definitions, missing = self.draft.definitions, self.draft.missing_maps
        names = definitions.try_out(lines)
        if is_rule:
            is_waiting = missing or definitions.is_waiting(names)
            (self.waiting if is_waiting else self.converted).add(ruby)
        self.define(names)
        # A comment for which the Python has no place of its own goes above it.
        placed = "\n".join([*lines, *(n for d in definitions.needed(names) for n in d.lines)])
        comments = [n for each in walk(ruby) if each.type == "comment" for n in as_comment(each)]
        self.lines += [*(each for each in comments if each not in placed), *lines]
        self.end_statement()

    def define(self, names: set[str]) -> None:
        before = []
        for each in self.draft.definitions.needed(names):
            if not each.is_written:
                each.is_written = True
                is_function = any(line.startswith("def ") for line in each.lines)
                before += ["", *each.lines, ""] if is_function else each.lines
                self.markers += filter(None, [each.marker])
        for name in self.draft.missing_maps:
            marker = f"fill {MAP_FOLDER}/{name}.yaml: {self.draft.maps.faults[name]}"
            if marker not in self.markers:
                before.append(f"not_migrated({quoted(marker)})")
                self.markers.append(marker)
        top = self._outer[0] if self._outer else self.lines
        top[self._start : self._start] = before
        self._start += len(before)

    def leave(self, node: Node, why: str) -> None:
        """Keep Ruby in its place, as a comment under a marker."""
        self.left.update(rules_in(node))
        self.markers.append(marker := f"{self.draft.site.place(node)}: {why}")
        self.lines += [f"not_migrated({quoted(marker)})", *as_comment(node), ""]
        self.end_statement()

    @contextmanager
    def under(self, heading: str) -> Iterator[None]:
        self._outer.append(self.lines)
        self.lines = []
        yield
        inside, self.lines = self.lines, self._outer.pop()
        self.lines += [heading, *indented(inside)]
