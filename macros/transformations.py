"""Adding, translating, choosing and ordering a rule's values."""

import re
from collections.abc import Callable, Container, Iterator
from itertools import filterfalse
from os import PathLike
from typing import Any

from bibdex import Context, Step, TranslationMap, macro
from bibdex.kit import (
    MapSource,
    as_pattern,
    check_function,
    check_type,
    deduplicated,
    edit_all,
    expand_each,
    is_pattern,
    table_finder,
)

Criterion = str | re.Pattern[str] | Container[Any] | Callable[[Any], object]

_UNSET: Any = object()


@macro
def literal(value: Any) -> Step:
    """Add a value. A list is one value.

    >>> values(TITLE, literal("Main library"))
    ['Main library']
    """
    return lambda record, values, context: values.append(value)


@macro
def default(value: Any) -> Step:
    """Add a value if there is none yet.

    >>> values(TITLE, extract_marc("100a"), default("Anonymous"))
    ['Anonymous']
    """

    def step(record: Any, values: list[Any], context: Context) -> None:
        if not values:
            values.append(value)

    return step


@macro
def from_field(*names: str) -> Step:
    """Add the values that earlier rules gave these fields.

    >>> values(TITLE, from_field("author"), default("none yet"))
    ['none yet']
    """
    for name in names:
        check_type("a field's name", name, str, "text")

    def step(record: Any, values: list[Any], context: Context) -> None:
        for name in names:
            values += context.output.get(name, ())

    return step


@macro
def transform(function: Callable[[Any], Any], *more: Callable[[Any], Any]) -> Step:
    """Replace each value by what functions make of it. A None is dropped at the rule's end.

    >>> values(TITLE, extract_marc("245a"), transform(len))
    [4]
    """
    functions = (function, *more)
    for each in functions:
        check_function(each, ("value",))

    def apply(values: list[Any]) -> list[Any]:
        for each in functions:
            values = [each(value) for value in values]
        return values

    return edit_all(apply)


@macro
def translation_map(*maps: MapSource, default: Any = _UNSET) -> Step:
    """Translate each value by maps, named or inline, of which the later win.

    A value with no entry is dropped, unless there is a default; "__passthrough__" keeps it.

    >>> values("=041  0#$afre$aqqq", extract_marc("041a"), translation_map("marc_languages"))
    ['French']
    """
    return edit_all(
        TranslationMap(*maps, **({} if default is _UNSET else {"default": default})).translate
    )


@macro
def first_only() -> Step:
    """Keep the first value.

    >>> values(TITLE, literal("a"), literal("b"), first_only)
    ['a']
    """
    return edit_all(lambda values: values[:1], only_several=True)


@macro
def unique() -> Step:
    """Keep the first of equal values.

    >>> values(TITLE, literal("a"), literal("b"), literal("a"), unique)
    ['a', 'b']
    """
    return edit_all(deduplicated, only_several=True)


@macro
def select(criterion: Criterion) -> Step:
    """Keep the values that equal a text, are in a collection, hold a pattern or pass a function.

    >>> values(TITLE, literal("cat"), literal("dog"), select(re.compile("^c")))
    ['cat']
    """
    matches = _matcher(criterion)
    return edit_all(lambda values: [*filter(matches, values)])


@macro
def delete_if(criterion: Criterion) -> Step:
    """Drop the values that `select` would keep.

    >>> values(TITLE, literal("cat"), literal("dog"), delete_if(["cat"]))
    ['dog']
    """
    matches = _matcher(criterion)
    return edit_all(lambda values: [*filterfalse(matches, values)])


def _matcher(criterion: Any) -> Callable[[Any], object]:
    if is_pattern(criterion):
        search = as_pattern(criterion).search
        return lambda value: value is not None and search(str(value))
    if isinstance(criterion, Container) and not isinstance(criterion, str):
        return criterion.__contains__
    if callable(criterion):
        check_function(criterion, ("value",))
        return criterion  # type: ignore[no-any-return]
    return lambda value: value == criterion


@macro
def drop_blank() -> Step:
    """Drop None, and text that is empty or only white space.

    >>> values(TITLE, literal(" "), literal(0), drop_blank)
    [0]
    """

    def not_blank(values: list[Any]) -> list[Any]:
        kept = []
        for value in values:
            if value is not None and str(value).strip():
                kept.append(value)
        return kept

    return edit_all(not_blank)


@macro
def flatten() -> Step:
    """Put the items of each list in its place.

    >>> values(TITLE, literal(["a", ["b"]]), flatten)
    ['a', 'b']
    """

    def items(values: Any) -> Iterator[Any]:
        for value in values:
            yield from items(value) if isinstance(value, list | tuple) else [value]

    return edit_all(lambda values: list(items(values)))


@macro
def sort(key: Callable[[Any], Any] | None = None, *, reverse: bool = False) -> Step:
    """Sort the values. Followed by `first_only`, it gives the least or the greatest.

    >>> values(TITLE, literal("10"), literal("9"), sort(key=int))
    ['9', '10']
    """
    if key is not None:
        check_function(key, ("value",))
    return edit_all(
        lambda values: sorted((v for v in values if v is not None), key=key, reverse=reverse)
    )


@macro
def join(separator: str = " ") -> Step:
    """Make one text of all the values, if there are any.

    >>> values(TITLE, literal("a"), literal(1), join("; "))
    ['a; 1']
    """
    check_type("separator", separator, str, "text")

    def joined(values: list[Any]) -> list[str]:
        texts = [str(value) for value in values if value is not None]
        return [separator.join(texts)] if texts else []

    return edit_all(joined)


@macro
def lookup(
    table: str | PathLike[str],
    column: str | None = None,
    *,
    key: str | None = None,
    name: str | None = None,
    encoding: str | None = None,
) -> Step:
    """Replace each value by a column of the rows that have it as their key, in a side table.

    The table is CSV, TSV or SQLite, beside the config, and is never held in memory. `key` is the
    first column unless it is named, and `column` the first other one. `name` chooses among an
    SQLite file's tables, and `encoding` names a code page. A value with no row is dropped.

    >>> _ = open("rights.csv", "w").write("oclc,access\\n12,allow\\n")
    >>> values("=035  ##$a(OCoLC)12", oclcnum, lookup("rights.csv", "access", key="oclc"))
    ['allow']
    """
    find = table_finder(table, column, key=key, name=name, encoding=encoding)
    return expand_each(lambda text: find(text.strip()))
