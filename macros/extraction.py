"""Taking values from a MARC record."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from operator import itemgetter
from typing import Any

from pymarc import Record

from bibdex import ConfigError, Context, Step, TranslationMap, macro
from bibdex.kit import (
    AlternateScript,
    MapSource,
    Match,
    Spec,
    check_type,
    deduplicated,
    edit_all,
    field_finder,
    from_finds,
    in_turn,
    is_control,
    public_view,
    subfield,
    value_finder,
)

from . import transformations
from .punctuation import trim_punctuation_from

_every_subfield = re.compile("\x1f.([^\x1f]*)", re.DOTALL).findall
_after_first_code = itemgetter(slice(4, None))  # two indicators, a delimiter and a code
_CODE = re.compile("\x1f.", re.DOTALL)
_CONTROL_SUBFIELD = re.compile("\x1f[0-24-8][^\x1f\x1e]*")
_OCCURRENCE = re.compile(r"...-0*([0-9]*)")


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


_finder = lru_cache(maxsize=1024)(value_finder)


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
        return values if allow_duplicates else deduplicated(values)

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
    joins_data_fields = separator is not None and from_tag >= "010" and to_tag <= "999"
    replacement = (separator or "").replace("\\", "\\\\")

    field_finder(without or ())  # so that a mistake in the spec is found now

    def step(record: Record, values: list[Any], context: Context) -> None:
        view = public_view(record, context, without=without)
        fields = view.within(from_tag, to_tag)
        if fields and not control_subfields:
            fields = _CONTROL_SUBFIELD.sub("", "\x1e".join(fields)).split("\x1e")
        # Dropping the codes from all the fields at once is twice as fast.
        if joins_data_fields and fields and all(texts := [*map(_after_first_code, fields)]):
            values += _CODE.sub(replacement, "\x1e".join(texts)).split("\x1e")
            return
        tags = [tag for tag in view.tags if from_tag <= tag <= to_tag]
        for tag, field in zip(tags, fields, strict=True):
            found = [field] if is_control(tag, field) else _every_subfield(field)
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
