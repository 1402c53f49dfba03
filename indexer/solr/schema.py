"""What a Solr schema will take, so that a bad document is caught before it is sent."""

import re
import sys
from collections.abc import Callable
from fnmatch import fnmatchcase
from functools import partial
from typing import Any, NamedTuple

from ..marc.bounded_cache import BoundedCache

MAX_TERM_BYTES = 32_766

# Only what Solr is sure to refuse is refused here, and what it would spoil in silence: it stores
# 19.99 as 19, and "yes" as false. It has the last word on the rest.
_BOOLEAN = re.compile("true|false|[tf10]", re.IGNORECASE | re.ASCII)
_WHOLE = re.compile(r"\s*[+-]?\d+\s*")
_DECIMAL = re.compile(
    r"\s*[+-]?(?:NaN|Infinity|0[xX].*|(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?[fFdD]?)\s*"
)
_INSTANT = re.compile(r"NOW.*|[+-]?\d+-\d+-\d+T[\d:.]+Z.*", re.IGNORECASE)
_POINT = r"(?:\*|NOW\S*|[+-]?\d+(?:-\d\d?(?:-\d\d?(?:T\S+)?)?)?Z?)"
_RANGE = re.compile(rf"{_POINT}|\[{_POINT} TO {_POINT}\]")


def _is_whole(value: Any, bits: int) -> bool:
    if type(value) is not int:
        if not (value.is_integer() if isinstance(value, float) else _WHOLE.fullmatch(str(value))):
            return False
        value = int(value)
    limit = 1 << (bits - 1)
    return bool(-limit <= value < limit)


def _is_int(value: Any) -> bool:
    return _is_whole(value, 32)


def _is_long(value: Any) -> bool:
    return _is_whole(value, 64)


def _has_form(form: re.Pattern[str], value: Any) -> bool:
    return bool(form.fullmatch(str(value)))


_TYPES: dict[str, tuple[str, Callable[[Any], bool]]] = {
    "Bool": ("true or false", partial(_has_form, _BOOLEAN)),
    "Int": ("a 32-bit integer", _is_int),
    "Long": ("an integer", _is_long),
    "Float": ("a number", partial(_has_form, _DECIMAL)),
    "Double": ("a number", partial(_has_form, _DECIMAL)),
    "Date": ("a date such as 1999-12-31T00:00:00Z", partial(_has_form, _INSTANT)),
    "DateRange": ("a date or range such as [1990 TO 1999]", partial(_has_form, _RANGE)),
}


class Field(NamedTuple):
    """What one field of the schema takes."""

    is_multi_valued: bool
    is_one_term: bool  # indexed whole, and so bound by the limit on a term
    wanted: str = ""  # what `takes` accepts, in words
    takes: Callable[[Any], bool] | None = None


class PlainValues(NamedTuple):
    """A field's values that need no closer look. An integer must also be small."""

    type: type = str
    most: int = sys.maxsize
    test: Callable[[Any], bool] | None = None  # that each must pass, such as a date's form


class Schema:
    """A core's fields, from the reply to `GET CORE/schema`."""

    def __init__(self, reply: dict[str, Any]) -> None:
        self.key: str | None = reply.get("uniqueKey")
        self._types = {each["name"]: each for each in reply["fieldTypes"]}
        self._fixed = {each["name"]: each for each in reply["fields"]}
        self._dynamic = sorted(reply.get("dynamicFields", []), key=lambda each: -len(each["name"]))
        self._copies = reply.get("copyFields", [])
        self.outline = repr([reply["fields"], self._dynamic])  # changes with what it takes
        self.field = BoundedCache(self._find).__getitem__

    @property
    def fixed_names(self) -> list[str]:
        return list(self._fixed)

    def _find(self, name: str) -> Field | None:
        matching = (each for each in self._dynamic if fnmatchcase(name, each["name"]))
        declared = self._fixed.get(name) or next(matching, None)
        return self._describe(declared) if declared else None

    def plain_values(self, name: str) -> PlainValues:
        """Return the kind of values that this field is sure to take, unless they are long."""
        field = self.field(name) if isinstance(name, str) else None
        if field is None:
            return PlainValues(most=-1)
        most = sys.maxsize if field.is_multi_valued else 1
        if field.takes in (_is_int, _is_long):
            return PlainValues(int, most)
        return PlainValues(str, most, field.takes)

    def fault(self, name: str, values: list[Any]) -> str | None:
        """Say why Solr would refuse these values, if it would."""
        field = self.field(name)
        if field is None:
            return None if self._copies_of(name) else "Solr's schema has no such field"
        if len(values) > 1 and not field.is_multi_valued:
            return f"it is single-valued, and has {len(values)} values: {values!r:.80}"
        if field.takes and not all(map(field.takes, values)):
            wrong = next(value for value in values if not field.takes(value))
            return f"{wrong!r:.80} is not {field.wanted}"
        return self._long_term(name, values)

    def _long_term(self, name: str, values: list[Any]) -> str | None:
        for value in values:
            if isinstance(value, str) and len(value) * 4 > MAX_TERM_BYTES:
                for target, most_characters in [(name, None), *self._copies_of(name)]:
                    size, field = len(value[:most_characters].encode()), self.field(target)
                    if size > MAX_TERM_BYTES and field and field.is_one_term:
                        copy = "" if target == name else f", copied to {target},"
                        return f"a value{copy} is one term of {size:,} bytes; the limit is 32,766"
        return None

    def _copies_of(self, name: str) -> list[tuple[str, int | None]]:
        return [
            (copy["dest"], copy.get("maxChars") or None)
            for copy in self._copies
            if fnmatchcase(name, copy["source"])
        ]

    def _describe(self, declared: dict[str, Any]) -> Field:
        traits = self._types.get(declared["type"], {}) | declared
        kind = re.sub(r".*\.(?:Trie)?|(?:Point)?Field$", "", traits.get("class", ""))
        analyser = traits.get("indexAnalyzer") or traits.get("analyzer") or {}
        # A filter might shorten or divide the term, unless it only folds or trims.
        is_keyword = "keyword" in str(analyser.get("tokenizer")).lower() and all(
            re.search("lower|fold|trim|duplicates", str(each), re.IGNORECASE)
            for each in analyser.get("filters", [])
        )
        is_indexed = _is_set(traits, "indexed", True) or _is_set(traits, "docValues", False)
        is_one_term = is_indexed and (kind == "Str" or is_keyword)
        return Field(_is_set(traits, "multiValued", False), is_one_term, *_TYPES.get(kind, ()))


def _is_set(traits: dict[str, Any], name: str, default: bool) -> bool:
    return str(traits.get(name, default)).lower() == "true"
