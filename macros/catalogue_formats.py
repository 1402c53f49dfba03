"""Formats and access as a patron means them: a kind for every record, and its true carriers."""

import re
from functools import lru_cache
from operator import itemgetter
from typing import Any

from pymarc import Record

from bibdex import Context, Step, TranslationMap, macro
from bibdex.kit import (
    RecordView,
    Spec,
    deduplicated,
    subfield,
    subfield_values,
    view_of,
)

from .carriers import carrier_reader
from .formats import FormatClassifier
from .links import link_finder

_kind_of = itemgetter(1)
_COUNT_OF_PAGES = re.compile(
    r"^..\x1fa(?:(?!ROM|[Dd]is[ck])[^\x1f])*?[0-9] (?:[pS]\.|pages|Seiten)"
)
_RANGE_OF_PAGES = re.compile(
    r"(?:\b|(?<=\x1fa))(?:pp?\.|[Ss]\.|pages|Seite|blz\.) ?[0-9]+ ?- ?[0-9]"
)


class CatalogueClassifier(FormatClassifier):
    """The bundled config's classifier, for `marc_formats`. Subclass it as `FormatClassifier`.

    It reads the form of item in the 008 and 006, the 007, 245 $h, 300, 337 and 338. Every record
    gets a kind, by the map `marc_kinds`. A part of a journal or book is an Article/Chapter.

    >>> values("=338  ##$aonline resource", marc_formats(classifier=CatalogueClassifier))
    ['Book', 'Online']
    """

    def __init__(self) -> None:
        super().__init__()
        self.__carriers = carrier_reader()
        kinds = TranslationMap("marc_kinds")
        self.__kinds = lru_cache(maxsize=1024)(
            lambda code: next((kinds.translate([c]) for c in (code, code[0]) if c in kinds), None)
        )

    def formats(self, record: Record) -> list[str]:
        """Return the labels, of which one at least is a kind."""
        labels = super().formats(record)
        return deduplicated(labels) if "Manuscript/Archive" in labels else labels

    def genres(self, record: Record) -> list[str]:
        """By leader/06-07, or else leader/06, or else the 007s; failing all, as a book."""
        view = view_of(record)
        code = view.leader[6:8]
        if code == "ai":  # 008/21 tells a loose-leaf, and a database on a disc
            serial_type = (view.first("008") or "")[21:22]
            carriers = self.__carriers(record)
            on_shelf = (carriers.is_print or carriers.is_microform) and not carriers.is_online
            if serial_type in ("n", "p"):
                code = "as"
            elif serial_type not in ("d", "w") and on_shelf:
                code = "am"
        elif code[0] == "m" and _is_text_in_a_file(view):
            code = "a" + (code[1] if code[1] in "absi" else "m")
        elif code == "am" and "773" in view.tags and _is_pages_of_a_host(view):
            code = "aa"
        labels = self.__kinds(code)
        if labels is None:
            labels = super().genres(record) or self.__kinds("am") or []
        return [*labels]

    def is_microform(self, record: Record) -> bool:
        """The form of item is a, b or c; or an 007, 245 $h, 300, 337 or 338 names a microform."""
        return self.__carriers(record).is_microform

    def is_online(self, record: Record) -> bool:
        """The form of item, an 007, 300 or 338 says online; or it is electronic, and on no disc."""
        return self.__carriers(record).is_online

    def is_print(self, record: Record) -> bool:
        """It is published text, music, a map or a picture, and its own carrier is paper."""
        return self.__carriers(record).is_print


def _is_text_in_a_file(view: RecordView) -> bool:
    """Older German records call any e-book or e-journal a computer file, of no stated type."""
    file_type = (view.first("008") or "")[26:27]
    if file_type not in ("|", " ", "#"):
        return file_type == "d"
    is_online_serial = view.leader[7] == "s" and (view.first("007") or "")[:2] == "cr"
    return is_online_serial or bool(_COUNT_OF_PAGES.search(view.first("300") or ""))


def _is_pages_of_a_host(view: RecordView) -> bool:
    """Repositories code articles as books. A book has an extent or an ISBN of its own."""
    extent, host = view.first("300"), view.first("773") or ""
    is_whole = "020" in view.tags or (extent and not _RANGE_OF_PAGES.match(extent, 4))
    is_placed = any(map(_RANGE_OF_PAGES.search, subfield_values(host, "g")))
    return not is_whole and (is_placed or "<" in (subfield(host, "q") or ""))  # before a page


@macro
def marc_access(links: Spec = "856") -> Step:
    """Add Online, for an online resource or a link to full text, and At the library.

    The second is for whatever has a physical carrier. A portfolio, or an item with a link, is
    online too; a title with portfolios and no holdings or items is not at the library. The map
    `access_labels` words them.

    >>> values("=338  ##$avolume\\n=856  41$uhttps://example.org/scan", marc_access)
    ['Online', 'At the library']
    """
    carriers_of = carrier_reader()
    links_of = link_finder(links)
    labels = TranslationMap("access_labels")
    online, physical = labels.translate(["online"]), labels.translate(["physical"])

    def step(record: Record, values: list[Any], context: Context) -> None:
        carriers = carriers_of(record)
        items, portfolios = context.items, context.portfolios
        if (
            carriers.is_online
            or portfolios
            or (items and any(item.url for item in items))
            or "fulltext" in map(_kind_of, links_of(record))
        ):
            values += online
        if carriers.is_physical:
            if items or not portfolios or context.holdings:
                values += physical
        elif not carriers.is_online and any(item.barcode and not item.url for item in items):
            values += physical

    return step
