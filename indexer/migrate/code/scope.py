"""The variables at one point of a function, and what else the translation of code may ask."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

from tree_sitter import Node

from .kinds import Kind, either
from .python import Value, fresh_name
from .syntax import Call, NotCarriedError


@dataclass(frozen=True)
class Variable:
    code: str
    kind: Kind
    is_own: bool = True  # so it may be assigned, and if it is a list, changed


Variables = dict[str, Variable]


@dataclass
class Exits:
    """How a function or a loop's body may be left."""

    is_loop: bool = False
    may_return: bool = False
    gives_value: bool = False
    results: list[Kind] = field(default_factory=list)
    states: list[Variables] = field(default_factory=list)
    function: "Exits | None" = None


class Config(Protocol):
    """The config around a piece of code."""

    names: set[str]
    field_kinds: dict[str, Kind]
    clipboard_kinds: dict[Value, Kind]

    def constant(self, node: Node, scope: "Scope") -> Value: ...
    def fixed(self, value: Value) -> Any: ...
    def hoisted(self, name: str, value: Value) -> Value: ...
    def translation_map(self, name: str, *, is_for_code: bool) -> Kind: ...
    def function_call(self, call: Call, scope: "Scope") -> Value: ...


class Scope(ABC):
    def __init__(self, config: Config, variables: Variables, *, is_top: bool = False) -> None:
        self.config = config
        self.variables = variables
        self.is_top = is_top  # outside any function
        self.is_over = False  # after `next`, `break` or `return`
        self.exits = Exits()
        self.prelude: list[str] | None = None  # where a function may go, before this statement
        self.may_assign = True  # False in an operand that might not be evaluated
        self._temporaries: set[str] = set()

    @abstractmethod
    def value(self, node: Node) -> Value: ...

    @abstractmethod
    def test(self, node: Node) -> Value:
        """Return an expression that is true to Python when this one is to Ruby."""

    @abstractmethod
    def function(self, block: Node, kinds: Sequence[Kind]) -> Value:
        """Define a function before this statement. Return its name, with its result's kind."""

    def fresh(self, wanted: str) -> str:
        taken = {each.code for each in self.variables.values()}
        return fresh_name(wanted, taken | self.config.names | self._temporaries)

    def temporary(self, wanted: str = "found") -> str:
        self._temporaries.add(name := self.fresh(wanted))
        return name

    def bind(self, name: str, kind: Kind, wanted: str | None = None) -> str:
        """Add a parameter, which hides any variable of its name."""
        code = self.fresh(wanted or {"it": "value", "_1": "value"}.get(name, name))
        if name in self.variables:
            self.variables[f"hidden {code}"] = self.variables[name]
        self.variables[name] = Variable(code, kind, is_own=kind.name != "list")
        return code

    def assign(self, name: str, kind: Kind) -> str:
        known = self.variables.get(name) or Variable(self.fresh(name), kind)
        if not known.is_own:
            raise NotCarriedError(f"`{name}` is changed outside the block that made it")
        self.variables[name] = replace(known, kind=kind)
        return known.code

    def narrow(self, names: set[str]) -> None:
        for name in names & self.variables.keys():
            known = self.variables[name]
            self.variables[name] = replace(known, kind=known.kind.not_nil)

    @contextmanager
    def operand(self, not_nil: set[str]) -> Iterator[None]:
        """For what is evaluated only if a test comes out one way."""
        kept = dict(self.variables), self.may_assign
        self.narrow(not_nil)
        self.may_assign = False
        try:
            yield
        finally:
            self.variables, self.may_assign = kept

    @contextmanager
    def inner(self) -> Iterator[None]:
        """For a block that gives a value. It may read the variables around it, but not set them."""
        kept = self.variables, self.may_assign, self.exits, self.is_over, self.prelude
        self.variables = {name: replace(v, is_own=False) for name, v in self.variables.items()}
        self.may_assign, self.prelude = True, None
        try:
            yield
        finally:
            self.variables, self.may_assign, self.exits, self.is_over, self.prelude = kept


def merged(states: Sequence[Variables]) -> Variables:
    """Return the variables where paths meet. One that a path did not set may be nil."""
    together: Variables = {}
    for name in dict.fromkeys(name for state in states for name in state):
        found = [state[name] for state in states if name in state]
        if len({each.code for each in found}) > 1:
            raise NotCarriedError(f"`{name}` means two things")
        kind = either(*(each.kind for each in found))
        together[name] = replace(found[0], kind=kind if len(found) == len(states) else kind.or_nil)
    return together
