"""Fingerprints of all that decides a record's document: the configs, their files and the settings.

A fingerprint has a digest for each thing, under a name that a message can use. No secret goes in.
There are two forms, and both are stored, so the digests of neither may change:

- A checkpoint's lasts for one load. It also covers the inputs, and knows a file by its path.
- A sync's lasts for years. It also covers bibdex itself, and knows a file by its name, so that a
  project may be moved or checked out again.
"""

import hashlib
import sys
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date
from importlib.resources import files
from pathlib import Path

from ..files import file_digest, file_stamp
from ..rules.rulebook import Rulebook
from ..setting.values import Settings, explicit_values, is_secret
from ..solr.address import Address
from ..sources.archives import is_clutter
from ..sources.files import Input, expand

_SAMPLE_BYTES = 1 << 20

# These settings change how a load runs, not what it loads.
_OPERATIONAL = (
    "checkpoint.",
    "command_line.",
    "dask.",
    "log.",
    "processing_thread_pool",
    "rebuild.configset",
    "rebuild.create_args",
    "rebuild.dry_run",
    "rebuild.force",
    "rebuild.list_stale",
    "rebuild.max_",
    "rebuild.prune",
    "rebuild.swap",
    "rejects.",
    "rule_timeout",
    "solr.",
    "solr_writer.",
    "writer_class_name",
)
# These say where records come from, which may differ from one sync to the next.
_OF_SOURCES = (
    "marc_source.authorities",
    "marc_source.holdings",
    "marc_source.hosts",
    "oai_pmh.retry_seconds",
    "oai_pmh.start_url",
    "oai_pmh.timeout",
    "rebuild.",
)
_PACKAGES = ("bibdex", "bibdex.configs", "bibdex.macros", "bibdex.translation_maps")
# Their code tables and parsers shape documents, as Python's own Unicode tables do.
_LIBRARIES = ("lxml", "pycountry", "pymarc", "python-stdnum", "pyyaml", "regex")


def fingerprint(rulebook: Rulebook, inputs: Sequence[Path], place: Address) -> dict[str, str]:
    """Return the checkpoint's form: what must be unchanged for a load to be resumed."""
    settings = rulebook.settings
    beside = [each for each in side_files(settings) if isinstance(each, Path)] + rulebook.tables
    parts: dict[str, object] = {
        "the destination": place.name,
        "--swap": settings["rebuild.swap"],
        "the list of inputs": [str(path.resolve()) for path in inputs],
        "the list of configs": [path.name for path in rulebook.configs],
    }
    parts |= {str(path.resolve()): _size_time_and_start(path) for path in [*inputs, *beside]}
    parts |= {str(path): path.read_bytes() for path in rulebook.own_files()}
    for name, value in _deciding_settings(rulebook, _OPERATIONAL).items():
        if not isinstance(value, dict):
            parts[name] = value
    return {name: hashlib.sha256(repr(part).encode()).hexdigest() for name, part in parts.items()}


def sync_fingerprint(rulebook: Rulebook) -> dict[str, int]:
    """Return the sync's form: what must be unchanged for stored records not to be mapped again."""
    from importlib.metadata import PackageNotFoundError, version  # slow to import

    settings, folders = rulebook.settings, rulebook.maps.folders
    parts: defaultdict[str, list[object]] = defaultdict(list)
    parts["bibdex"].append(_bibdex_itself())
    parts["Python"].append(sys.version_info[:2])
    for name in _LIBRARIES:
        with suppress(PackageNotFoundError):
            parts[f"the package {name}"].append(version(name))
    parts["the year"].append(date.today().year)
    parts["the list of configs"] += [path.name for path in rulebook.configs]
    own = [path for path in rulebook.own_files() if not _is_editor_file(path.name)]
    own.sort(key=lambda path: _search_order(path, folders))  # of two with one name, the first wins
    for path in [*own, *rulebook.tables]:
        parts[path.name].append(file_digest(path))
    for name, value in _deciding_settings(rulebook, _OPERATIONAL + _OF_SOURCES).items():
        parts[name].append(value)
    for role in "holdings", "hosts":
        parts[f"the use of --{role}"].append(bool(settings[f"marc_source.{role}"]))
    return {name: number_for(part) for name, part in parts.items()}


def side_files(settings: Settings) -> list[Input]:
    """Return the files of --holdings, --hosts and --authorities, which must exist."""
    roles = "holdings", "hosts", "authorities"
    return [file for role in roles for file in expand(settings[f"marc_source.{role}"] or ())]


def changed_parts(before: Mapping[str, object], now: Mapping[str, object]) -> list[str]:
    """Return the names of the things in which two fingerprints differ."""
    return [name for name in {**now, **before} if before.get(name) != now.get(name)]


def fingerprint_of(parts: dict[str, int]) -> int:
    """Return a sync's fingerprint as one number."""
    return number_for(sorted(parts.items()))


def number_for(value: object) -> int:
    """Return a digest of a value's `repr`, small enough for an SQLite integer."""
    return int.from_bytes(hashlib.sha256(ascii(value).encode()).digest()[:7])


def _deciding_settings(rulebook: Rulebook, ignored: tuple[str, ...]) -> dict[str, object]:
    return {
        f"the setting {key}": value
        for key, value in explicit_values(rulebook.settings).items()
        if isinstance(value, str | int | float | list | dict)
        and not (key.startswith(ignored) or is_secret(key))
    }


def _size_time_and_start(path: Path) -> tuple[int, int, bytes]:
    """Return what stands for a dump, since a digest of all of it would take minutes."""
    size, modified, _ = file_stamp(path)
    try:
        return size, modified, file_digest(path, _SAMPLE_BYTES)
    except OSError:  # reading it will report why
        return size, modified, b""


def _search_order(path: Path, folders: list[Path]) -> int:
    """Return the place among `folders` of the deepest one that the file lies in."""
    homes = [folder for folder in folders if path.is_relative_to(folder)]
    return folders.index(max(homes, key=lambda folder: len(folder.parts))) if homes else -1


def _bibdex_itself() -> bytes:
    """Return a digest of bibdex's files, as an install from git may keep the version number."""
    folders = [Path(str(files(package))) for package in _PACKAGES]
    paths = {path for folder in folders for path in folder.rglob("*.[py][ya]*")}
    digest = hashlib.sha256()
    for content in sorted(path.read_bytes() for path in paths if path.suffix in (".py", ".yaml")):
        digest.update(content)
    return digest.digest()


def _is_editor_file(name: str) -> bool:
    return is_clutter(name) or name.endswith("~")
