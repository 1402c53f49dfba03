"""Taking values from a MARC record."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from operator import itemgetter
from typing import Any

from pymarc import Record

from bibdex import ConfigError, Context, Step, TranslationMap, macro
from bibdex.marc.fields import (
    ALTERNATE_SCRIPT,
    DELIMITER,
    FIELD_END,
    is_control,
    subfield,
    subfield_pattern,
)
from bibdex.marc.record import view_of
from bibdex.marc.selectors import AlternateScript, FieldSelector, Spec, ValueSelector
from bibdex.marc.view import TagRange
from bibdex.rules.context import deduplicated
from bibdex.rules.pure_steps import Extraction
from bibdex.rules.rulebook import spec_table
from bibdex.rules.translation_map import MapSource

from .lifting import check_type
from .punctuation import trim_punctuation_from

_every_subfield = subfield_pattern("", exclude=True).findall
_after_first_code = itemgetter(slice(4, None))
_CODE = re.compile("\x1f.", re.DOTALL)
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
    selector = ValueSelector(spec, separator, alternate_script, spec_table())
    refine = _refinement(first, translation_map, trim_punctuation, allow_duplicates, default)
    is_plain = translation_map is None and not trim_punctuation
    return Extraction(selector, refine, keeps_a_lone_find=is_plain)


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
    selector = _selector(
        spec if isinstance(spec, str) else tuple(spec), separator, alternate_script
    )
    refine = _refinement(first, translation_map, trim_punctuation, allow_duplicates, default)
    return refine(view_of(record).select(selector))


_selector = lru_cache(maxsize=1024)(ValueSelector)


def _refinement(
    first: bool, map_source: MapSource | None, trims: bool, allow_duplicates: bool, default: Any
) -> Callable[[Sequence[Any]], list[Any]]:
    translate = None if map_source is None else TranslationMap(map_source).translate

    def refine(values: Sequence[Any]) -> list[Any]:
        if first:
            values = values[:1]
        if translate:
            values = translate(values)
        if trims:
            if len(values) == 1:  # the common case, spared the rest
                return [trim_punctuation_from(values[0])]
            values = [trim_punctuation_from(value) for value in values]
        if not values:
            return [] if default is None else [default]
        return list(values) if allow_duplicates else deduplicated(values)

    return refine


@macro
def extract_all_marc_values(
    *, from_tag: str = "100", to_tag: str = "899", separator: str | None = " "
) -> Step:
    """Add all the text of each field in a range of tags. An 880 is an ordinary tag here.

    >>> values("=245  10$aCats /$cT. S. Eliot.\\n=949  ##$aLocal", extract_all_marc_values())
    ['Cats / T. S. Eliot.']
    """
    if not (isinstance(from_tag, str) and isinstance(to_tag, str)):
        raise ConfigError('from_tag and to_tag are text, such as "100"')
    check_type("separator", separator, str | None, "text or None")
    wanted = TagRange(from_tag, to_tag)
    joins_data_fields = separator is not None and from_tag >= "010" and to_tag <= "999"
    replacement = (separator or "").replace("\\", "\\\\")

    def step(record: Record, values: list[Any], context: Context) -> None:
        view = view_of(record)
        fields = view.within(wanted)
        # Dropping the codes from all the fields at once is twice as fast.
        if joins_data_fields and fields and all(texts := [*map(_after_first_code, fields)]):
            values += _CODE.sub(replacement, FIELD_END.join(texts)).split(FIELD_END)
            return
        for tag, field in zip(filter(wanted.__getitem__, view.tags), fields, strict=True):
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
    selector = FieldSelector(spec, table=spec_table())

    def step(record: Record, values: list[Any], context: Context) -> None:
        pairs: dict[object, list[str]] = {}
        for place, (tag, field, part) in enumerate(view_of(record).select(selector)):
            linkage = subfield(field, "6") or ""
            text = separator.join(part.read(tag, field.replace(f"{DELIMITER}6{linkage}", "")))
            occurrence = _OCCURRENCE.match(linkage)
            key = (tag, occurrence[1], id(part)) if occurrence and occurrence[1] else place
            if text:
                pair = pairs.setdefault(key, [])
                pair.insert(0 if linkage.startswith(ALTERNATE_SCRIPT) else len(pair), text)
        for pair in pairs.values():
            values += pair if between is None else [between.join(pair)]

    return step
