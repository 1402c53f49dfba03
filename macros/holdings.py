"""Holdings, items and portfolios, as the config's layout gives them."""

from collections.abc import Callable
from dataclasses import fields
from operator import attrgetter
from typing import Any

import orjson

from bibdex import Context, Holding, Item, Portfolio, Step, TranslationMap, macro
from bibdex.kit import MapSource, check_choice, deduplicated, with_layout

from .links import WEB_ADDRESS

# A page makes a link of it, so no `javascript:` may pass.
_WEB_ONLY: dict[str, Callable[[Any], Any]] = {
    "url": lambda copy: copy.url if copy.url and WEB_ADDRESS.match(copy.url) else None
}


@macro
def extract_holdings(
    part: str = "json", *, libraries: MapSource = "libraries", locations: MapSource = "locations"
) -> Step:
    """Add a JSON object for each holding; or one part of each, such as `library` or `statements`.

    The maps give the labels of libraries and locations. A code with no label is kept as it is.
    A location is looked up as `LIBRARY/LOCATION` first, since two libraries may use one code.

    >>> values("=852  0#$bmain$cstacks\\n=866  41$av.1-9", extract_holdings, config="mfhd")
    ['{"library":"main","location":"stacks","statements":["v.1-9"]}']
    """
    return _extraction("holdings", Holding, part, _wording(libraries, locations))


@macro
def extract_items(
    part: str = "json", *, libraries: MapSource = "libraries", locations: MapSource = "locations"
) -> Step:
    """Add a JSON object for each item that is not hidden; or one part of each, such as `barcode`.

    The maps are used as in `extract_holdings`.

    >>> values("=952  ##$hv.10\\n=952  ##$hv.2", extract_items("volume"), config="koha")
    ['v.2', 'v.10']
    """
    return _extraction("items", Item, part, _wording(libraries, locations))


@macro
def extract_portfolios(part: str = "json") -> Step:
    """Add a JSON object for each portfolio; or its `id`, `url`, `label` or `coverage`.

    The part `link` is an object like those of `marc_labelled_links`. Only http, https and ftp
    addresses count.

    >>> values("=PRT  ##$bhttps://example.org/1", extract_portfolios("url"), config="alma")
    ['https://example.org/1']
    """
    check_choice("part", part, ["json", "link", *(each.name for each in fields(Portfolio))])
    if part != "link":
        return _extraction("portfolios", Portfolio, part, _WEB_ONLY)

    def step(record: Any, values: list[Any], context: Context) -> None:
        for each in context.portfolios:
            if host := WEB_ADDRESS.match(each.url or ""):
                label = ": ".join(filter(None, [each.label or host[1], each.coverage]))
                link = {"url": each.url, "label": label, "kind": "fulltext"}
                values.append(orjson.dumps(link).decode())

    return with_layout(step)


def _wording(libraries: MapSource, locations: MapSource) -> dict[str, Callable[[Any], Any]]:
    library_names = TranslationMap(libraries, default="__passthrough__")
    location_names = TranslationMap(locations, default="__passthrough__")

    def library(copy: Holding | Item) -> Any:
        return copy.library and next(iter(library_names.translate([copy.library])), None)

    def location(copy: Holding | Item) -> Any:
        both = f"{copy.library}/{copy.location}"
        # A pattern for a location's code must not be taken to match the pair.
        code = both if both in pairs else copy.location
        return code and next(iter(location_names.translate([code])), None)

    pairs = {key for key in location_names if "/" in str(key)}
    return {"library": library, "location": location, **_WEB_ONLY}


def _extraction(
    kind: str, model: type, part: str, wording: dict[str, Callable[[Any], Any]]
) -> Step:
    names = [each.name for each in fields(model)]
    check_choice("part", part, ["json", *names])
    names = [name for name in names if name != "shelf_number"]  # which is for sorting only
    copies_of, parts_of = attrgetter(kind), attrgetter(*names)
    read = wording.get(part) or attrgetter(part)

    def as_json(copy: Any) -> str:
        parts = dict(zip(names, parts_of(copy), strict=True))
        for name, word in wording.items():
            parts[name] = word(copy)
        return orjson.dumps({name: value for name, value in parts.items() if value}).decode()

    def step(record: Any, values: list[Any], context: Context) -> None:
        if not (copies := copies_of(context)):
            return
        if part == "json":
            values += map(as_json, copies)
            return
        found: list[Any] = []
        for value in filter(None, map(read, copies)):
            found += value if type(value) is list else [value]
        values += deduplicated(found)

    return with_layout(step)
