"""What converted code may ask of the config around it, and of the library's other Ruby."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from tree_sitter import Node

from .code.kinds import ANY, TEXT, Kind
from .code.python import Value, fresh_name, names_in, quoted, tree
from .code.scope import Scope, Variable, Variables
from .code.statements import Code
from .code.syntax import Call, NotCarriedError, as_call, child, text, with_comments
from .definitions import Definitions
from .maps import Maps
from .site import Site

LEFT = Variable("", Kind("left"), is_own=False)

_ALPHABETS = {"ATOZ": "abcdefghijklmnopqrstuvwxyz", "ATOU": "abcdefghijklmnopqrstu"}


class Draft:
    def __init__(
        self,
        site: Site,
        maps: Maps,
        definitions: Definitions,
        call_function: Callable[["Draft", Call, Scope], Value],
    ) -> None:
        self.site, self.maps, self.definitions = site, maps, definitions
        self.names: set[str] = set()
        self.field_kinds: dict[str, Kind] = {}
        self.clipboard_kinds: dict[Value, Kind] = {}
        self.variables: Variables = {}  # the present file's, outside any block
        self.constants: Variables = {}
        self.unsteady: set[str] = set()  # they change later, so a block cannot rely on them
        self.lambdas: dict[str, tuple[Node, Node]] = {}  # each one's statement, and itself
        self.missing_maps: list[str] = []
        self.used: set[Node] = set()  # the methods and lambdas that have been converted or marked
        self.stubs: dict[object, str] = {}
        self.has_blacklight = False
        self._call_function = call_function
        self._under_way: set[Node] = set()

    def top(self) -> Code:
        return Code(self, dict(self.variables), is_top=True)

    def closure(self) -> Code:
        """Return the scope of a block that stands at the top of a config."""
        variables = {n: LEFT if n in self.unsteady else v for n, v in self.variables.items()}
        return Code(self, variables)

    def new_name(self, wanted: str, scope: Scope | None = None) -> str:
        taken = {each.code for each in scope.variables.values()} if scope else set()
        return fresh_name(wanted, self.names | taken | {"record", "values", "context"})

    def define(self, name: str, lines: list[str], marker: str | None = None) -> str:
        if twin := self.definitions.twin(name, lines):
            return twin
        self.definitions.add(name, lines, marker)
        self.names.add(name)
        return name

    def stub(self, name: str, found: list[Node], why: str, scope: Scope) -> str:
        """Return the name of a function that is still to be written, however often it is used."""
        key = found[0] if found else name
        if key not in self.stubs:
            self.used.update(found)
            own = self.new_name(name, scope)
            place = f"{self.site.place(found[0])}: " if found else ""
            marker = f"{place}write {own}: {why}"
            ruby = [each for node in found for each in with_comments(node)]
            heading = [f"@not_migrated({quoted(marker)})", f"def {own}(*arguments, **options): ..."]
            self.stubs[key] = self.define(own, [*ruby, *heading], marker)
        return self.stubs[key]

    def placeholder(self, name: str, node: Node, why: str, ruby: list[str]) -> str:
        """Return the name of a value that is still to be given."""
        own, marker = self.new_name(name), f"{self.site.place(node)}: {why}"
        return self.define(own, [f"{own} = not_migrated({quoted(marker)})", *ruby], marker)

    def unknown_argument(self, node: Node, scope: Scope) -> str | None:
        """Return a stock macro's argument, if it is a setting or is still to be given."""
        call = as_call(node)
        if not call or not call.receiver or call.name != "[]" or len(call.arguments) != 1:
            known = (self.variables | self.constants).get(text(node))
            return known.code if known and known.kind == LEFT.kind else None
        if call.owner != "settings":
            whole = self.unknown_argument(call.receiver, scope)
            return whole and f"{whole}[{scope.value(call.arguments[0])}]"
        key = str(self.fixed(scope.value(call.arguments[0])))
        if self.definitions.has_setting(key):
            return f"settings[{quoted(key)}]"
        if ("setting", key) not in self.stubs:
            why = f"give the value of the setting {key}, which the configs read but do not set"
            self.stubs["setting", key] = self.placeholder(key, node, why, [])
        return self.stubs["setting", key]

    def settled(self, value: Value) -> Value:
        """Refuse a value that is needed at load, if it rests on a function still to be written."""
        if self.definitions.is_waiting(names_in(tree(value.code))):
            raise NotCarriedError(
                f"`{value.code[:40]}` is the library's own, and is needed at load"
            )
        return value

    @contextmanager
    def converting(self, definition: Node) -> Iterator[None]:
        if definition in self._under_way:
            raise NotCarriedError("it calls itself")
        self._under_way.add(definition)
        try:
            yield
        finally:
            self._under_way.remove(definition)

    def constant(self, node: Node, scope: Scope) -> Value:
        name = text(node)
        found = self.site.constants(name, node)
        is_own = not found or any(each in self.used for each in found)
        if is_own and (known := self.constants.get(name)):
            if known.kind == LEFT.kind or (name in self.unsteady and not scope.is_top):
                raise NotCarriedError(f"it uses `{name}`, which is not converted")
            return Value(known.code, known.kind)
        if len(found) == 1:
            with self.converting(found[0]):
                value = Code(self, {}, is_top=True).value(child(found[0], "right"))
            return self._named(name.split("::")[-1], self.settled(value))
        if not found and self.has_blacklight and name in _ALPHABETS:
            return self._named(name, Value(quoted(_ALPHABETS[name]), TEXT))
        raise NotCarriedError(f"it uses `{name}`, whose value is not known")

    def fixed(self, value: Value) -> Any:
        return self.definitions.fixed(value)

    def hoisted(self, name: str, value: Value) -> Value:
        """Have it made once, before the rule, if it does not depend on the record."""
        is_fixed = self.definitions.is_fixed(Value("list(" + value.code.partition("(")[2], ANY))
        return self._named(name, value) if is_fixed else value

    def translation_map(self, name: str, *, is_for_code: bool) -> Kind:
        if is_for_code and name in self.maps.typed:
            raise NotCarriedError(f"the numbers and truth values of the map {name} are text here")
        if (kind := self.maps.kind(name)) is None:
            self.missing_maps.append(name)
        return kind or ANY

    def function_call(self, call: Call, scope: Scope) -> Value:
        return self._call_function(self, call, scope)

    def _named(self, wanted: str, value: Value) -> Value:
        name = self.new_name(wanted)
        return Value(self.define(name, [f"{name} = {value}"]), value.kind)
