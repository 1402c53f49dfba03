"""The config so far: what it defines, tried out as it is written, so that the result must load."""

import ast
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import regex

import bibdex
from bibdex import kit, macros

from ..rules.loading import describe
from ..rules.rulebook import Rulebook
from .carried import blacklight_marc, ruby, standard_numbers
from .code.python import Value, names_in, tree
from .code.syntax import NotCarriedError

_PURE = {"re", "regex", "ruby", "list", "set", "range", "str", "len", "sorted", "deduplicated"}


@dataclass
class Definition:
    lines: list[str]
    needs: set[str]
    marker: str | None = None  # of a function that is still to be written
    is_written: bool = False


class Definitions:
    """Functions and constants wait here until a rule that is converted needs them."""

    def __init__(self, rulebook: Rulebook) -> None:
        self._rulebook = rulebook
        self._by_name: dict[str, Definition] = {}
        self._fixed = set(_PURE)
        self._namespace: dict[str, Any] = {
            **{name: getattr(bibdex, name) for name in bibdex.__all__},
            **{name: getattr(macros, name) for name in macros.__all__},
            "os": os,
            "re": re,
            "regex": regex,
            "deduplicated": kit.deduplicated,
            "ruby": ruby,
            "standard_numbers": standard_numbers,
            "get_format": blacklight_marc.get_format,
            "trim": blacklight_marc.trim,
        }

    def try_out(self, lines: list[str]) -> set[str]:
        """Run converted Python, which declares but maps nothing. Return the names that it reads."""
        try:
            code = ast.parse("\n".join(lines))
            with self._rulebook.active():
                exec(compile(code, "config.py", "exec"), self._namespace)
        except SyntaxError:
            raise NotCarriedError("Python has no such form") from None
        except Exception as error:
            raise NotCarriedError(describe(error)) from None
        match code.body:
            case [ast.Assign([ast.Name(name)], value)] if names_in(value) <= self._fixed:
                self._fixed.add(name)
            case [ast.Assign([ast.Name(name)])]:
                self._fixed.discard(name)
        return names_in(code)

    def has_setting(self, key: str) -> bool:
        return self._rulebook.settings.get(key) is not None

    def is_fixed(self, value: Value) -> bool:
        return names_in(tree(value.code)) <= self._fixed

    def fixed(self, value: Value) -> Any:
        """Return what an expression comes to, if that is the same in every run."""
        if not self.is_fixed(value):
            raise NotCarriedError(f"`{value.code[:40]}` is not known until the config runs")
        try:
            return eval(f"({value})", self._namespace)
        except Exception as error:
            raise NotCarriedError(describe(error)) from None

    def add(self, name: str, lines: list[str], marker: str | None = None) -> None:
        self._by_name[name] = Definition(lines, self.try_out(lines), marker)

    def twin(self, name: str, lines: list[str]) -> str | None:
        """Return the name of a definition that differs from this one by its name alone."""
        own = re.compile(rf"^(def )?{name}\b")
        for other, known in self._by_name.items():
            if [own.sub(rf"\g<1>{other}", each) for each in lines] == known.lines:
                return other
        return None

    def needed(self, names: set[str]) -> Iterator[Definition]:
        """Yield all that these names rest on, each after what it needs itself."""
        names = set(names)
        for name, definition in reversed(self._by_name.items()):
            names |= definition.needs if name in names else set()
        yield from (each for name, each in self._by_name.items() if name in names)

    def is_waiting(self, names: set[str]) -> bool:
        return any(each.marker for each in self.needed(names))
