"""Methods that take no block: the receiver's kind, name and arguments' kinds, and their Python.

`{r}` is the receiver. Where Ruby would raise, as on a nil, any Python will do.
"""

from collections.abc import Callable

from .kinds import (
    ANY,
    BOOLEAN,
    FIELD,
    INTEGER,
    MATCH,
    SUBFIELD,
    TEXT,
    TEXTS,
    Kind,
    either,
    list_of,
)

# The result's kind, or a function of the receiver's and the arguments' kinds.
Result = Kind | Callable[..., Kind]


def _same(kind: Kind, *_: Kind) -> Kind:
    return kind.not_nil


def _same_or_nil(kind: Kind, *_: Kind) -> Kind:
    return kind.or_nil


def _item(kind: Kind, *_: Kind) -> Kind:
    return kind.item.or_nil


def _items(kind: Kind, *_: Kind) -> Kind:
    return list_of(kind.item)


def _flat(kind: Kind, *_: Kind) -> Kind:
    return list_of(kind.innermost.or_nil if _holds_nil(kind.item) else kind.innermost)


def _holds_nil(kind: Kind) -> bool:
    return kind.may_be_nil or (kind.name == "list" and _holds_nil(kind.item))


# Each of these is text's alone, so they serve for a value of unknown kind too.
TEXT_ONLY: dict[str, tuple[str, Result]] = {
    "strip": ("ruby.strip({r})", TEXT),
    "lstrip": ("ruby.lstrip({r})", TEXT),
    "rstrip": ("ruby.rstrip({r})", TEXT),
    "squish": ("' '.join({r:.}.split())", TEXT),
    "downcase": ("ruby.downcase({r})", TEXT),
    "upcase": ("{r:.}.upper()", TEXT),
    "capitalize": ("ruby.capitalize({r})", TEXT),
    "casecmp text": ("ruby.casecmp({r}, {0})", INTEGER.or_nil),
    "chars": ("list({r})", TEXTS),
    "chop": ("{r:.}[: -2 if {r:.}.endswith('\\r\\n') else -1]", TEXT),
    "chomp": ("{r:.}.removesuffix('\\n').removesuffix('\\r')", TEXT),
    "delete_prefix text": ("{r:.}.removeprefix({0})", TEXT),
    "delete_suffix text": ("{r:.}.removesuffix({0})", TEXT),
    "start_with? text": ("{r:.}.startswith({0})", BOOLEAN),
    "start_with? text text": ("{r:.}.startswith(({0}, {1}))", BOOLEAN),
    "end_with? text": ("{r:.}.endswith({0})", BOOLEAN),
    "end_with? text text": ("{r:.}.endswith(({0}, {1}))", BOOLEAN),
    "split": ("ruby.split({r})", TEXTS),
    "split text": ("ruby.split({r}, {0})", TEXTS),
    "split pattern": ("ruby.split({r}, {0})", TEXTS),
    "split text integer": ("ruby.split({r}, {0}, {1})", TEXTS),
    "split pattern integer": ("ruby.split({r}, {0}, {1})", TEXTS),
    "scan pattern": ("ruby.scan({r}, {0})", list_of(ANY)),
    "match pattern": ("{0:.}.search({r})", MATCH.or_nil),
    "match? pattern": ("{0:.}.search({r}) is not None", BOOLEAN),
}

_SEQUENCE: dict[str, tuple[str, Result]] = {
    "empty?": ("len({r}) == 0", BOOLEAN),
    "length": ("len({r})", INTEGER),
    "size": ("len({r})", INTEGER),
    "freeze": ("{r}", _same),
    "reverse": ("{r:.}[::-1]", _same),
    "first integer": ("{r:.}[:{0}]", _same),
    "[] integer integer": ("ruby.part({r}, {0}, {1})", _same_or_nil),
}

METHODS: dict[str, dict[str, tuple[str, Result]]] = {
    "text": {
        **TEXT_ONLY,
        **_SEQUENCE,
        "dup": ("{r}", lambda kind: kind),
        "to_i": ("ruby.to_i({r})", INTEGER),
        "first": ("{r:.}[:1]", TEXT),  # Rails adds this, and squish
        "include? text": ("{0:=} in {r:=}", BOOLEAN),
        "[] integer": ("ruby.at({r}, {0})", TEXT.or_nil),
        "between? text text": ("{0:=} <= {r:=} <= {1:=}", BOOLEAN),
        "+ text": ("{r:+} + {0:+}", TEXT),
        "+ any": ("{r:+} + {0:+}", TEXT),
    },
    "any": {**TEXT_ONLY, "empty?": ("len({r}) == 0", BOOLEAN)},
    "integer": {
        "zero?": ("{r:=} == 0", BOOLEAN),
        "positive?": ("{r:=} > 0", BOOLEAN),
        "+ integer": ("{r:+} + {0:.}", INTEGER),
        "between? integer integer": ("{0:=} <= {r:=} <= {1:=}", BOOLEAN),
        "- integer": ("{r:+} - {0:.}", INTEGER),
        "* integer": ("{r:.} * {0:.}", INTEGER),
        "/ integer": ("{r:.} // {0:.}", INTEGER),
        "% integer": ("{r:.} % {0:.}", INTEGER),
    },
    "list": {
        **_SEQUENCE,
        "count": ("len({r})", INTEGER),
        "dup": ("list({r})", _same),
        "clone": ("list({r})", _same),
        "to_a": ("ruby.as_list({r})", _same),
        "first": ("ruby.at({r}, 0)", _item),
        "last": ("ruby.at({r}, -1)", _item),
        "[] integer": ("ruby.at({r}, {0})", _item),
        "take integer": ("{r:.}[:{0}]", _same),
        "drop integer": ("{r:.}[{0}:]", _same),
        "compact": ("ruby.compact({r})", lambda kind: list_of(kind.item.not_nil)),
        "flatten": ("ruby.flatten({r})", _flat),
        "+ list": ("{r:+} + {0:+}", lambda first, second: either(first, second).not_nil),
    },
    # These compare or print the items, so the items must be plain data.
    "plain list": {
        "uniq": ("deduplicated({r})", _same),
        "sort": ("sorted({r})", _same),
        "max": ("max({r}, default=None)", _item),
        "min": ("min({r}, default=None)", _item),
        "include? plain": ("{0:=} in {r:=}", BOOLEAN),
        "exclude? plain": ("{0:=} not in {r:=}", BOOLEAN),
        "join": ("ruby.join({r})", TEXT),
        "join text": ("ruby.join({r}, {0})", TEXT),
    },
    "set": {"include? text": ("{0:=} in {r:=}", BOOLEAN), "freeze": ("{r}", _same)},
    "range": {"to_a": ("list({r})", _items), "freeze": ("{r}", _same)},
    "hash": {
        "freeze": ("{r}", _same),
        "empty?": ("len({r}) == 0", BOOLEAN),
        "values": ("list({r:.}.values())", _items),
    },
    "map": {
        "[] text": ("{r:.}.get({0})", _item),
        "translate_array list": ("{r:.}.translate({0})", lambda k, _: list_of(k.item.not_nil)),
    },
    "pattern": {"freeze": ("{r}", _same)},
    "match": {
        "[] integer": ("{r:.}[{0}]", TEXT.or_nil),
        "[] symbol": ("{r:.}[{0}]", TEXT.or_nil),
        "[] text": ("{r:.}[{0}]", TEXT.or_nil),
        "captures": ("list({r:.}.groups())", list_of(TEXT.or_nil)),
    },
    "record": {
        "[] text": ("{r:.}.get({0})", FIELD.or_nil),
        "leader": ("str({r:.}.leader)", TEXT),
        "fields": ("{r:.}.fields", list_of(FIELD)),
        "fields text": ("{r:.}.get_fields({0})", list_of(FIELD)),
        "fields list": ("{r:.}.get_fields(*{0:=})", list_of(FIELD)),
        "fields range": ("{r:.}.get_fields(*{0:=})", list_of(FIELD)),
    },
    "field": {
        "[] text": ("{r:.}.get({0})", TEXT.or_nil),
        "tag": ("{r:.}.tag", TEXT),
        "indicator1": ("{r:.}.indicator1", TEXT),
        "indicator2": ("{r:.}.indicator2", TEXT),
        "value": ("ruby.value({r})", TEXT),
        "subfields": ("{r:.}.subfields", list_of(SUBFIELD)),
    },
    "subfield": {"code": ("{r:.}.code", TEXT), "value": ("{r:.}.value", TEXT)},
    "extractor": {"extract record": ("{r:.}.extract({0})", TEXTS), "freeze": ("{r}", _same)},
    "matching line": {"collect_subfields field matching line": ("list({r})", TEXTS)},
    "context": {
        "output_hash": ("{r:.}.output", Kind("output")),
        "clipboard": ("{r:.}.clipboard", Kind("clipboard")),
        "source_record_id": ("{r:.}.source_record_id", TEXT.or_nil),
        "position": ("{r:.}.position", INTEGER),
    },
    "setting": {"include? text": ("{0:=} in ({r:or} or ())", BOOLEAN)},
}

# Functions of library_stdnums, and the names of theirs in `carried/standard_numbers.py`.
STANDARD_NUMBERS = {
    "StdNum::ISBN.allNormalizedValues": ("isbn_forms", list_of(TEXT.or_nil)),
    "StdNum::ISBN.normalize": ("isbn_13", TEXT.or_nil),
    "StdNum::ISBN.convert_to_13": ("isbn_13", TEXT.or_nil),
    "StdNum::ISBN.convert_to_10": ("isbn_10", TEXT.or_nil),
    "StdNum::ISBN.checkdigit": ("isbn_check_digit", TEXT.or_nil),
    "StdNum::ISBN.valid?": ("is_isbn", BOOLEAN.or_nil),
    "StdNum::ISBN.at_least_trying?": ("looks_like_isbn", BOOLEAN),
    "StdNum::ISSN.normalize": ("issn", TEXT.or_nil),
    "StdNum::ISSN.valid?": ("is_issn", BOOLEAN.or_nil),
    "StdNum::LCCN.normalize": ("lccn", TEXT.or_nil),
}
