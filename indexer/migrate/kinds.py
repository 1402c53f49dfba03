"""What is known of the class of a Ruby value, without running the Ruby."""

from dataclasses import dataclass, field, replace
from functools import reduce


@dataclass(frozen=True)
class Kind:
    """What is known of a Ruby value's class, which decides what its methods mean."""

    name: str
    of: "Kind | None" = None  # a list's items, a map's labels, or what a step leaves
    may_be_nil: bool = False
    keys: str | None = None  # a hash's, since :a is not "a" to Ruby
    groups: int = field(default=0, compare=False)  # that a pattern or a match is sure to have

    @property
    def item(self) -> "Kind":
        return self.of or ANY

    @property
    def or_nil(self) -> "Kind":
        return NIL if self == NOTHING else replace(self, may_be_nil=True)

    @property
    def not_nil(self) -> "Kind":
        return NOTHING if self == NIL else replace(self, may_be_nil=False)

    @property
    def is_plain(self) -> bool:
        """Whether it is data, which compares and prints alike in both languages."""
        if self.name in ("list", "hash"):
            return self.item.is_plain
        return self.name in ("text", "symbol", "integer", "boolean", "nil", "nothing", "any")

    @property
    def innermost(self) -> "Kind":
        return self.item.innermost if self.name == "list" else self


ANY = Kind("any", may_be_nil=True)  # any plain data
NIL = Kind("nil", may_be_nil=True)
NOTHING = Kind("nothing")  # the items of an empty list
TEXT, SYMBOL, INTEGER, BOOLEAN = map(Kind, ("text", "symbol", "integer", "boolean"))
PATTERN, MATCH, CONTEXT, EXTRACTOR = map(Kind, ("pattern", "match", "context", "extractor"))
RECORD, FIELD, SUBFIELD = map(Kind, ("record", "field", "subfield"))


def list_of(item: Kind) -> Kind:
    return Kind("list", item)


TEXTS = list_of(TEXT)


def either(*kinds: Kind) -> Kind:
    return reduce(_either, kinds, NOTHING)


def _either(first: Kind, second: Kind) -> Kind:
    may_be_nil = first.may_be_nil or second.may_be_nil
    if first.name in ("nothing", "nil") or second.name in ("nothing", "nil"):
        other = second if first.name in ("nothing", "nil") else first
        return other.or_nil if may_be_nil else other
    if first.name != second.name:
        return ANY if first.is_plain and second.is_plain else Kind("mixture", None, True)
    of = _either(first.item, second.item) if first.of else None
    keys = first.keys or second.keys
    keys = keys if second.keys in (None, keys) else "any"
    return Kind(first.name, of, may_be_nil, keys, min(first.groups, second.groups))
