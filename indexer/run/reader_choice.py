"""Choosing a run's reader and inputs from its settings."""

import re
from collections.abc import Iterable

from ..errors import BibdexError, ConfigError
from ..rules.loading import import_class
from ..rules.rulebook import Rulebook
from ..setting.values import Settings
from ..sources.files import Input, expand
from ..sources.reading import ReaderChoice, ReaderClass
from .oai_deletes import DeleteCheck

_NAMES = {"marc": "marc", "ndj": "marc", "xml": "xml", "nokogiri": "xml", "oaipmhnokogiri": "xml"}


def choose_reader(rulebook: Rulebook) -> ReaderChoice:
    return ReaderChoice(_named_reader(rulebook), DeleteCheck(rulebook).review)


def _named_reader(rulebook: Rulebook) -> ReaderClass | str:
    """Return "marc", "xml" or a user's class."""
    given: str = rulebook.settings["reader_class_name"]
    if re.fullmatch(r"[\w.]+:\w+", given):
        reader: ReaderClass = import_class(rulebook, given)
        return reader
    name = given.lower().removeprefix("traject::").removesuffix("reader")
    if name not in _NAMES:
        raise ConfigError(f"there is no reader {given!r}. There are marc, xml and module:Class.")
    return _NAMES[name]


def choose_inputs(given: Iterable[Input], settings: Settings) -> list[Input]:
    named = list(given) or list(filter(None, [settings["oai_pmh.start_url"]]))
    if not named:
        raise BibdexError("name an input: a file, a folder, - or an OAI-PMH URL")
    if not (inputs := expand(named)):
        raise BibdexError(f"{named[0]}: there are no files in this folder")
    return inputs
