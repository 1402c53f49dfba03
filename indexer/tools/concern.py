"""Writes the Rails concern into a Blacklight application, unless its file has been edited."""

import hashlib
import re
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from ..errors import BibdexError, writing
from ..files import replace_file
from .controller import PASTED_MARK, concern_module

INCLUDE = "include BibdexCatalog"
_HEADING = """\
# Written by `bibdex blacklight --app`. Run that command again when your fields change.
# Put your own settings in a configure_blacklight block after `include BibdexCatalog`,
# because bibdex does not renew this file once it has been edited.
# Checksum: {}

"""
_CHECKSUM = re.compile(r"(?m)^# Checksum: (\w*)$")


class Concern(NamedTuple):
    path: Path
    has_changed: bool
    controller: Path
    is_included: bool
    has_pasted_lines: bool  # which the concern replaces


def write_concern(application: Path, written: Collection[str]) -> Concern:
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
    return Concern(path, present != text, controller, is_included, PASTED_MARK in ruby)


def _read(path: Path) -> str:
    return path.read_text("utf-8-sig", "replace") if path.exists() else ""


def _is_unedited(text: str) -> bool:
    found = _CHECKSUM.search(text)
    return bool(found and found[1] == _checksum(_CHECKSUM.sub("# Checksum: ", text, count=1)))


def _checksum(text: str) -> str:
    return hashlib.sha256(text.rstrip().encode()).hexdigest()[:16]
