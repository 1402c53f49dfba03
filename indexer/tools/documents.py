"""A Solr document as the preview shows it, whichever release or config made it."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import orjson

from ..errors import RecordError
from ..formats.chunks import ParseOptions
from ..formats.marcxml import parsing as marcxml
from ..marc.fields import is_control, subfields
from ..marc.view import RecordView
from ..writers.documents import values_as_text
from .catalogue import DESCRIPTION, STAND_INS

# All that a line of the results needs. A serial's items may run to megabytes.
BRIEF_FIELDS = (
    *("id", "title_display_ss", "title_tsim", "subtitle_tsim", "format", "edition_ssm", "host_ssm"),
    *("title_display_vern_ss", "title_vern_ssim", "subtitle_vern_ssim"),
    *("main_author_ssm", "author_tsim", "date_readable_ss", "date_display_ss"),
    *("links_ssm", "url_fulltext_ssim", "library_ssim", "location_ssim", "call_number_ssim"),
)

_WEB_ADDRESS = re.compile(r"https?://", re.IGNORECASE)
_URL_FIELDS = {"fulltext": "url_fulltext_ssim", "supplementary": "url_suppl_ssim"}


class Link(NamedTuple):
    url: str
    label: str

    @property
    def site(self) -> str:
        with suppress(ValueError):
            return urlsplit(self.url).hostname or ""
        return ""


def is_web_address(text: str) -> bool:
    return bool(_WEB_ADDRESS.match(text))


class Document:
    def __init__(self, stored: Mapping[str, Any]) -> None:
        self.fields = {name: values_as_text(values) for name, values in stored.items()}

    def all(self, name: str) -> list[str]:
        return self.fields.get(name, [])

    def first(self, *names: str) -> str:
        return next((text for name in names for text in self.all(name)), "")

    def objects(self, name: str) -> Iterator[dict[str, Any]]:
        for text in self.all(name):
            with suppress(orjson.JSONDecodeError):  # it is still to be seen among the Solr fields
                if isinstance(found := orjson.loads(text), dict):
                    yield found

    @property
    def title(self) -> str:
        return self._title("title_display_ss", "title_tsim", "subtitle_tsim") or self.first("id")

    @property
    def original_title(self) -> str:
        title = self._title("title_display_vern_ss", "title_vern_ssim", "subtitle_vern_ssim")
        return "" if title == self.title else title

    @property
    def author(self) -> str:
        return self.first("main_author_ssm", "author_tsim")

    @property
    def date(self) -> str:
        if "date_readable_ss" in self.fields or "title_display_ss" in self.fields:
            return self.first("date_readable_ss")
        return _readable(self.first("date_display_ss"))

    def links(self, kind: str) -> list[Link]:
        found = [Link(url, "") for url in self.all(_URL_FIELDS[kind])]
        if "links_ssm" in self.fields:
            labelled = (each for each in self.objects("links_ssm") if each.get("kind") == kind)
            found = [Link(str(each.get("url")), str(each.get("label") or "")) for each in labelled]
        return [link for link in found if is_web_address(link.url)]

    def description(self) -> Iterator[tuple[str, list[tuple[str, str | None]]]]:
        """Yield each label with its texts, and for each text the facet that it leads to."""
        for label, (main, *others), facet in DESCRIPTION:
            texts = dict.fromkeys(self.all(main), facet)
            texts = texts or dict.fromkeys(self.all(STAND_INS.get(main, main)))
            for name in others:
                texts |= {text: None for text in self.all(name) if text not in texts}
            if main == "date_readable_ss" and self.date:
                texts = {} if self._imprint_has_date() else {self.date: None}
            if texts:
                yield label, list(texts.items())

    def marc_rows(self) -> list[tuple[str, str, list[tuple[str, str]]]]:
        """Return each field's tag, indicators and subfields."""
        try:
            view = marcxml.parse(
                self.first("marc_ss").encode(), ParseOptions(normalising=False), []
            )
        except RecordError:
            return []
        if not isinstance(view, RecordView):
            return []
        return [
            (tag, "", [("", text)]) if is_control(tag, text) else (tag, text[:2], subfields(text))
            for tag, text in zip(["LDR", *view.tags], [view.leader, *view.fields], strict=True)
        ]

    def _imprint_has_date(self) -> bool:
        years = set(re.findall("[0-9]+", self.date))
        imprint = " ".join(self.all("published_ssim"))
        return bool(years) and years <= set(re.findall("[0-9]+", imprint))

    def _title(self, whole: str, *parts: str) -> str:
        return self.first(whole) or " : ".join(filter(None, map(self.first, parts)))


def _readable(coded: str) -> str:
    """Word the 008's dates, such as `198u-9999`, for an index that has nothing better."""
    first, delimiter, last = [*re.split("(-|, )", coded, maxsplit=1), "", ""][:3]
    if delimiter == "-" or last == "9999":
        return f"{_year(first)}–{_year(last)}" if _year(first) or _year(last) else ""
    return _year(first)


def _year(coded: str) -> str:
    if coded == "9999" or not re.fullmatch("[0-9]{2}([0-9][0-9u]|uu)", coded):
        return ""
    return coded.replace("u", "0").lstrip("0") + "s" * ("u" in coded)
