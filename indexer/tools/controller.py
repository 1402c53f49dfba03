"""The lines that make Blacklight's generated catalogue controller use a config's fields."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from .catalogue import DESCRIPTION, FACETS, LC_HIERARCHY, STAND_INS
from .hosts import MOST_HOSTS
from .pages import render

_IN_RESULTS = {
    "title_display_vern_ss": "Title",
    "main_author_ssm": "Author",
    "host_ssm": "In",
    "format": "Format",
    "edition_ssm": "Edition",
    "published_ssim": "Published",
    "date_readable_ss": "Date",
    "library_ssim": "Library",
    "location_ssim": "Location",
    "call_number_ssim": "Call number",
    "lc_callnum_ssim": "LC call number",
    "sudoc_ssim": "SuDoc number",
    "dewey_ssim": "Dewey number",
}
# A number is left out of the results where one of these says better where the book stands.
_GIVES_WAY_TO = {
    "lc_callnum_ssim": "call_number_ssim",
    "sudoc_ssim": "call_number_ssim",
    "dewey_ssim": "call_number_ssim lc_callnum_ssim sudoc_ssim",
}
# The generated controller's fields that one of ours makes needless.
_REPLACES = {
    "title_display_ss": ("title_tsim", "subtitle_tsim"),
    "title_display_vern_ss": ("title_vern_ssim", "subtitle_vern_ssim"),
    "author_facet_ssim": ("author_tsim",),
    "links_ssm": ("url_fulltext_ssim", "url_suppl_ssim"),
}


class _Line(NamedTuple):
    field: str
    label: str
    facet: str | None = None


def controller_lines(written: Collection[str]) -> str:
    replaced = [name for ours, names in _REPLACES.items() if ours in written for name in names]
    return render(
        "controller.rb",
        written=written,
        facets={name: facet for name, facet in FACETS.items() if name in written},
        most_hosts=MOST_HOSTS,
        hierarchy=LC_HIERARCHY,
        in_results=[_Line(name, label) for name, label in _IN_RESULTS.items() if name in written],
        in_record=list(_in_record(written)),
        gives_way_to=_GIVES_WAY_TO,
        replaced=replaced,
    )


def _in_record(written: Collection[str]) -> Iterator[_Line]:
    for label, fields, facet in DESCRIPTION:
        for name in fields:
            if name in written:
                yield _Line(name, label, facet if name == fields[0] else None)
            elif STAND_INS.get(name, name) in written:
                yield _Line(STAND_INS[name], label)
