"""A fingerprint of all that decides a record's document, apart from the record."""

import hashlib
from datetime import date
from importlib.resources import files
from pathlib import Path

from ..rules.rulebook import Rulebook
from ..run.fingerprint import deciding_settings
from ..sources.archives import is_clutter

# These say where records come from. What is joined to a bib counts as part of it.
_OF_SOURCES = (
    "marc_source.holdings",
    "marc_source.hosts",
    "oai_pmh.retry_seconds",
    "oai_pmh.start_url",
    "oai_pmh.timeout",
    "rebuild.",
)
_PACKAGES = ("bibdex", "bibdex.configs", "bibdex.macros", "bibdex.translation_maps")


def fingerprint_of(rulebook: Rulebook) -> int:
    """Files count by name and content, so a project may be moved or checked out again."""
    own = [path for path in rulebook.own_files() if not _is_an_editors(path.name)]
    settings = deciding_settings(rulebook.settings)
    return number_for(
        date.today().year,
        [path.name for path in rulebook.configs],
        sorted((path.name, digest_of(path)) for path in [*own, *rulebook.tables]),
        sorted((key, value) for key, value in settings.items() if not key.startswith(_OF_SOURCES)),
        _bibdex_itself(),
    )


def digest_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def number_for(*parts: object) -> int:
    return int.from_bytes(hashlib.sha256(ascii(parts).encode()).digest()[:7])


def _bibdex_itself() -> bytes:
    """Its content, for an install from git can change without changing the version."""
    folders = [Path(str(files(package))) for package in _PACKAGES]
    paths = {path for folder in folders for path in folder.rglob("*.[py][ya]*")}
    digest = hashlib.sha256()
    for content in sorted(path.read_bytes() for path in paths if path.suffix in (".py", ".yaml")):
        digest.update(content)
    return digest.digest()


def _is_an_editors(name: str) -> bool:
    return is_clutter(name) or name.endswith("~")
