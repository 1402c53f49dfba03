"""Taking values from a record: by spec, as JSON objects, whole, or by XPath."""

import base64
import json
import re
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from operator import itemgetter
from typing import Any

from pymarc import Record

from bibdex import ConfigError, Context, RecordError, Settings, Step, TranslationMap, macro
from bibdex.kit import (
    AlternateScript,
    MapSource,
    Match,
    RecordView,
    Spec,
    check_choice,
    check_type,
    deduplicated,
    edit_all,
    field_finder,
    from_finds,
    in_turn,
    is_control,
    normalize_text,
    public_view,
    subfield,
    subfield_values,
    value_finder,
)

from . import transformations
from .punctuation import trim_punctuation_from, without_marks

_every_subfield = re.compile("\x1f.([^\x1f]*)", re.DOTALL).findall
_subfields_of_text = re.compile("\x1f[^0-24-8]([^\x1f]*)").findall
_after_first_code = itemgetter(slice(4, None))  # two indicators, a delimiter and a code
_CODE = re.compile("\x1f.", re.DOTALL)
_OCCURRENCE = re.compile(r"...-0*([0-9]*)")

_finder = lru_cache(maxsize=1024)(value_finder)

_compact_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode

_NOT_IN_LEADER = re.compile(r"[^\w |^]", re.ASCII)  # which MARCXML's schema refuses
_BASE64_LINE = re.compile(".{1,60}")

_OAI = {"oai": "http://www.openarchives.org/OAI/2.0/"}


@macro
def extract_marc(
    spec: Spec,
    *,
    separator: str | None = " ",
    alternate_script: AlternateScript = True,
    first: bool = False,
    translation_map: MapSource | None = None,
    trim_punctuation: bool = False,
    allow_duplicates: bool = False,
    default: Any = None,
) -> Step:
    """Add the values of a spec, in record order.

    A part with several codes gives one value a field, joined by `separator` (None never joins).
    Linked 880s count as their tag, unless `alternate_script` is False; "only" takes them alone.
    The other options then work on all the rule's values so far, always in the order listed.

    >>> values("=245  10$aCats :$ba history /$cT. S. Eliot.", extract_marc("245ab"))
    ['Cats : a history /']
    >>> values("=650  #0$aCats$zEgypt$zCairo.", extract_marc("650z", trim_punctuation=True))
    ['Egypt', 'Cairo']
    """
    check_type("separator", separator, str | None, "text or None")
    finder = value_finder(spec, separator=separator, alternate_script=alternate_script)
    refine = _refinement(first, translation_map, trim_punctuation, allow_duplicates)
    is_plain = translation_map is None and not trim_punctuation
    fallback = [] if default is None else [transformations.default(default)]
    return in_turn(from_finds(finder), edit_all(refine, only_several=is_plain), fallback)


def extract_marc_from(
    record: Record,
    spec: Spec,
    *,
    separator: str | None = " ",
    alternate_script: AlternateScript = True,
    first: bool = False,
    translation_map: MapSource | None = None,
    trim_punctuation: bool = False,
    allow_duplicates: bool = False,
    default: Any = None,
) -> list[Any]:
    """Return what `extract_marc` would give, for use inside a step of your own.

    >>> extract_marc_from(record("=650  #0$aCats."), "650a", trim_punctuation=True)
    ['Cats']
    """
    spec = spec if isinstance(spec, str) else tuple(spec)
    finder = _finder(spec, separator=separator, alternate_script=alternate_script)
    values = _refinement(first, translation_map, trim_punctuation, allow_duplicates)(
        [*finder(record)]
    )
    return values if values or default is None else [default]


def _refinement(
    first: bool, map_source: MapSource | None, trims: bool, allow_duplicates: bool
) -> Callable[[list[Any]], list[Any]]:
    translate = None if map_source is None else TranslationMap(map_source).translate

    def refine(values: list[Any]) -> list[Any]:
        if first:
            values = values[:1]
        if translate:
            values = translate(values)
        if trims:
            if len(values) == 1:  # the common case, spared the rest
                return [trim_punctuation_from(values[0])]
            values = [trim_punctuation_from(value) for value in values]
        return values if allow_duplicates or len(values) < 2 else deduplicated(values)

    return refine


@macro
def extract_all_marc_values(
    *,
    from_tag: str = "100",
    to_tag: str = "899",
    separator: str | None = " ",
    without: Spec | None = None,
    control_subfields: bool = True,
) -> Step:
    """Add all the text of each field in a range of tags. An 880 is an ordinary tag here.

    `without` is a spec of fields and subfields to leave out, from their linked 880s too. If
    `control_subfields` is False, so are the codes and links in $0 to $2 and $4 to $8. A layout
    of holdings leaves out what it does in `serialized_marc`.

    >>> values("=245  10$aCats /$cT. S. Eliot.\\n=949  ##$aLocal", extract_all_marc_values())
    ['Cats / T. S. Eliot.']
    """
    if not (isinstance(from_tag, str) and isinstance(to_tag, str)):
        raise ConfigError('from_tag and to_tag are text, such as "100"')
    check_type("separator", separator, str | None, "text or None")
    texts_of = _every_subfield if control_subfields else _subfields_of_text
    replacement = (separator or "").replace("\\", "\\\\")
    has_only_data_fields = from_tag >= "010" and to_tag <= "999"
    field_finder(without or ())  # so that a mistake in the spec is found now

    def step(record: Record, values: list[Any], context: Context) -> None:
        view = public_view(record, context, without=without)
        fields = view.within(from_tag, to_tag)
        if has_only_data_fields and separator is not None:  # the common case, spared the loop
            # Dropping the codes from all the fields at once is faster, if none is left out.
            if control_subfields and fields and all(texts := [*map(_after_first_code, fields)]):
                values += _CODE.sub(replacement, "\x1e".join(texts)).split("\x1e")
                return
            values += map(separator.join, filter(None, map(texts_of, fields)))
            return
        tags = [tag for tag in view.tags if from_tag <= tag <= to_tag]
        for tag, field in zip(tags, fields, strict=True):
            found = [field] if is_control(tag, field) else texts_of(field)
            values += [separator.join(found)] if found and separator is not None else found

    return step


@macro
def vernacular_pairs(spec: Spec, *, separator: str = " ", between: str | None = " = ") -> Step:
    """Add each field's value together with that of the 880 that $6 links to it.

    With `between=None` the two are values of their own, the 880's second. An 880 with no
    partner comes alone.

    >>> values("=100  1#$6880-01$aTolstoĭ\\n=880  1#$6100-01$aТолстой", vernacular_pairs("100a"))
    ['Tolstoĭ = Толстой']
    """
    finder = field_finder(spec)

    def read(matches: Sequence[Match]) -> list[str]:
        pairs: dict[object, list[str]] = {}
        for place, (tag, field, part) in enumerate(matches):
            linkage = subfield(field, "6") or ""
            text = separator.join(part.read(tag, field.replace("\x1f6" + linkage, "")))
            occurrence = _OCCURRENCE.match(linkage)
            key = (tag, occurrence[1], id(part)) if occurrence and occurrence[1] else place
            if text:
                pair = pairs.setdefault(key, [])
                pair.insert(0 if linkage.startswith("880") else len(pair), text)
        if between is None:
            return [text for pair in pairs.values() for text in pair]
        return [between.join(pair) for pair in pairs.values()]

    return from_finds(finder, read)


@macro
def marc_json_objects(spec: Spec, keys: Mapping[str, str | Sequence[str]]) -> Step:
    """Add a JSON object for each field. `keys` gives each key's subfield codes, which are joined.

    Codes in a list give an array instead. A key with nothing found is left out.

    >>> host = "=773  0#$tCat tales$gv. 2$w(X)1$w(Y)2"
    >>> values(host, marc_json_objects("773", {"title": "tg", "issn": "x", "ids": ["w"]}))
    ['{"title":"Cat tales v. 2","ids":["(X)1","(Y)2"]}']
    """
    check_type("keys", keys, Mapping, 'a dict such as {"title": "ab"}')
    for key, codes in keys.items():
        is_text = isinstance(codes, str | list | tuple) and all(type(c) is str for c in codes)
        if not (isinstance(key, str) and is_text and "".join(codes).isalnum()):
            raise ConfigError(f'the key {key!r} needs codes such as "ab" or ["w"], not {codes!r}')
    plan = [(key, "".join(codes), isinstance(codes, str)) for key, codes in keys.items()]

    def read(matches: Sequence[Match]) -> list[str]:
        objects = []
        for _, field, _ in matches:
            found, shown = {}, without_marks(field)
            for key, codes, joins in plan:
                if texts := [*filter(None, map(str.strip, subfield_values(shown, codes)))]:
                    found[key] = " ".join(texts) if joins else texts
            if found:
                objects.append(_compact_json(found))
        return objects

    return from_finds(field_finder(spec), read)


@macro
def serialized_marc(
    format: str,
    *,
    binary_escape: bool = True,
    allow_oversized: bool = False,
    without: Spec | None = None,
) -> Step:
    """Add the record as one text: "xml" (namespaced MARCXML), "json" or "binary".

    Binary is Base64, unless `binary_escape` is False. A record too long for it fails, unless
    `allow_oversized`, which writes zeros for the numbers that do not fit. `without` is a
    spec of fields and subfields to leave out, from their linked 880s too. Once the config
    has a layout of holdings, hidden items and the subfields that it does not name are left out.

    >>> values("=001  27", serialized_marc(format="json"))
    ['{"leader":"00000nam a2200000   4500","fields":[{"001":"27"}]}']
    >>> gift = "=541  0#$aA donor\\n=952  ##$xMend"
    >>> values(gift, serialized_marc("json", without="541|0*|:952x"))
    ['{"leader":"00000nam a2200000   4500","fields":[]}']
    """
    check_choice("format", format, ("xml", "json", "binary"))

    def as_binary(view: RecordView) -> list[str]:
        try:
            data = view.as_binary(allow_oversized=allow_oversized)
        except ValueError as error:
            raise RecordError(f'{error}; store "xml", or set allow_oversized') from None
        if not binary_escape:
            return [data.decode()]
        return ["\n".join([*_BASE64_LINE.findall(base64.b64encode(data).decode()), ""])]

    serialise = {"xml": _as_xml, "json": _as_json, "binary": as_binary}[format]
    field_finder(without or ())  # so that a mistake in the spec is found now

    def step(record: Record, values: list[Any], context: Context) -> None:
        values += serialise(public_view(record, context, without=without))

    return step


def _as_xml(view: RecordView) -> list[str]:
    leader = _NOT_IN_LEADER.sub("Z", view.leader)
    if leader[6] == " ":  # the type of record, which the schema does not let be blank
        leader = f"{leader[:6]}Z{leader[7:]}"
    if leader != view.leader:
        view = RecordView(leader, view.tags, view.fields)
    return [view.as_xml()]


def _as_json(view: RecordView) -> list[str]:
    return [view.as_json().decode()]


@macro
def extract_xpath(xpath: str, *, ns: Mapping[str, str] | None = None, to_text: bool = True) -> Step:
    """Add a value for each match of an XPath 1.0 expression, in document order.

    An element gives its text nodes that are not blank, joined by a blank; with `to_text=False`
    it gives itself. `ns` is laid over the setting `nokogiri.namespaces`.

    >>> from lxml import etree
    >>> values(etree.XML("<book><title>Cats</title></book>"), extract_xpath("/book/title"))
    ['Cats']
    """
    from lxml import etree

    try:
        etree.XPath(xpath)
    except (etree.XPathError, TypeError) as error:
        raise ConfigError(f"bad XPath {xpath!r}: {error}") from None
    find = None

    def compiled(settings: Settings) -> etree.XPath:
        """A later line of the config may still set the prefixes, so this waits for a record."""
        nonlocal find
        find = find or etree.XPath(
            xpath, namespaces={**_OAI, **settings["nokogiri.namespaces"], **(ns or {})}
        )
        return find

    def step(record: Any, values: list[Any], context: Context) -> None:
        if not etree.iselement(record):
            raise RecordError(
                "extract_xpath reads other XML: give -r xml, or set reader_class_name"
            )
        result = compiled(context.settings)(record)
        found: list[Any] = result if isinstance(result, list) else [result]
        if to_text:
            found = list(map(_as_value, found))
            if context.settings["marc_source.normalization"] != "none":
                found = [normalize_text(each) if isinstance(each, str) else each for each in found]
        values += found

    return step


def _as_value(match: Any) -> Any:
    if isinstance(match, float):
        return int(match) if match.is_integer() else match
    if hasattr(match, "xpath"):
        return " ".join(text for text in match.xpath(".//text()") if text.strip())
    return str(match) if isinstance(match, str) else match
