"""Writing the Ruby that sets up Blacklight's catalogue controller for a config's fields."""

import hashlib
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from textwrap import indent
from typing import NamedTuple

from ..errors import BibdexError, writing
from ..files import replace_file
from . import displayed_fields, near_matches, query_syntax
from .displayed_fields import DETAILS, FACETS, FALLBACK_FIELDS
from .rendering import render

_PASTED_MARK = "# From `bibdex blacklight`."
INCLUDE = "include BibdexCatalog"
_HEADING = """\
# Written by `bibdex blacklight --app`. Run that command again when your fields change.
# Put your own settings in a configure_blacklight block after `include BibdexCatalog`,
# because bibdex does not renew this file once it has been edited.
# Checksum: {}

"""
_CHECKSUM = re.compile(r"(?m)^# Checksum: (\w*)$")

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
    """A field that Blacklight shows, with its label and the facet that its values link to."""

    field: str
    label: str
    facet: str | None = None


def controller_lines(written: Collection[str]) -> str:
    """Return the Ruby to paste into the controller. `written` is the names of the fields."""
    heading = (
        f"{_PASTED_MARK} These lines go at the end of the configure_blacklight block in\n"
        "# app/controllers/catalog_controller.rb."
    )
    return indent("\n\n".join([heading, _modules(), _settings(written)]), "    ")


def concern_module(written: Collection[str]) -> str:
    """Return the same Ruby as a Rails concern: a module that the controller includes."""
    return render("concern.rb", modules=_modules(), settings=_settings(written))


def search_modules() -> str:
    """Return the modules that need only Ruby, and nothing of Rails."""
    return render("search.rb", query_syntax=query_syntax, near_matches=near_matches)


def _modules() -> str:
    extensions = render("extensions.rb", too_many_clauses=near_matches.TOO_MANY_CLAUSES)
    return f"{search_modules()}\n{extensions}".strip()


def _settings(written: Collection[str]) -> str:
    """Return the body of a configure_blacklight block."""
    replaced = [name for ours, names in _REPLACES.items() if ours in written for name in names]
    return render(
        "controller.rb",
        written=written,
        displayed=displayed_fields,
        facets={name: facet for name, facet in FACETS.items() if name in written},
        in_results=[_Line(name, label) for name, label in _IN_RESULTS.items() if name in written],
        in_record=list(_in_record(written)),
        gives_way_to=_GIVES_WAY_TO,
        replaced=replaced,
        exact_fields=query_syntax.EXACT_FIELDS,
    ).strip()


def _in_record(written: Collection[str]) -> Iterator[_Line]:
    for label, fields, facet in DETAILS:
        for name in fields:
            if name in written:
                yield _Line(name, label, facet if name == fields[0] else None)
            elif FALLBACK_FIELDS.get(name, name) in written:
                yield _Line(FALLBACK_FIELDS[name], label)


class WrittenConcern(NamedTuple):
    """The concern's file, and what the application's controller has now."""

    path: Path
    has_changed: bool
    controller: Path
    is_included: bool
    has_pasted_lines: bool  # which the concern replaces


def write_concern(application: Path, written: Collection[str]) -> WrittenConcern:
    """Write the concern into a Rails application, unless its file has been edited."""
    controllers = application / "app" / "controllers"
    if not controllers.is_dir():
        raise BibdexError(f"{application} is not a Rails application: it has no app/controllers")
    path = controllers / "concerns" / "bibdex_catalog.rb"
    module = concern_module(written)
    text = _HEADING.format(_checksum(_HEADING.format("") + module)) + module
    present = _read(path)
    if present and not _is_unedited(present):
        raise BibdexError(
            f"{path} has been edited, so it is left as it is. Move your changes to a "
            f"configure_blacklight block after `{INCLUDE}`, delete the file, and run this again."
        )
    if present != text:
        with writing(path):
            path.parent.mkdir(exist_ok=True)
            replace_file(path, text)
    controller = controllers / "catalog_controller.rb"
    ruby = _read(controller)
    is_included = bool(re.search(rf"(?m)^\s*{INCLUDE}\b", ruby))
    return WrittenConcern(path, present != text, controller, is_included, _PASTED_MARK in ruby)


def _read(path: Path) -> str:
    return path.read_text("utf-8-sig", "replace") if path.exists() else ""


def _is_unedited(text: str) -> bool:
    found = _CHECKSUM.search(text)
    return bool(found and found[1] == _checksum(_CHECKSUM.sub("# Checksum: ", text, count=1)))


def _checksum(text: str) -> str:
    return hashlib.sha256(text.rstrip().encode()).hexdigest()[:16]
