"""Where an indexer finds its translation maps by name."""

import glob
from collections.abc import Iterable, Iterator, Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any
from unicodedata import normalize

from ..errors import ConfigError, did_you_mean
from .files import ENDINGS, read_map
from .table import EXTENDS, NESTED, PATTERNS, Table, build_table

MAP_FOLDER = "translation_maps"


class MapSearchPath:
    """Looks in `translation_maps/` under each folder in turn, then among the bundled maps."""

    def __init__(self, folders: Iterable[Path] = ()) -> None:
        self.folders = list(folders)
        self.misses: set[tuple[str, str]] | None = None  # map and key, where a report asks
        self._tables: dict[Path, Table] = {}
        self._paths: dict[str, Path] = {}

    def table(self, source: str | Mapping[Any, Any]) -> Table:
        """Return the table of a named or an inline map."""
        if isinstance(source, Mapping):
            return self._extend(dict(source), "an inline map", ())
        if not isinstance(source, str):
            raise ConfigError(f"a translation map is a name or a dict, not {source!r}")
        return self._load(self.file_of(source), ())

    def file_of(self, name: str) -> Path:
        if name not in self._paths:
            self._paths[name] = self._find(name, ())
        return self._paths[name]

    def _load(self, path: Path, extenders: tuple[Path, ...]) -> Table:
        if path not in self._tables:
            given = read_map(path)
            nests = given.pop(NESTED, None) == "true"
            entries = {key: _label(value, key, path, nests) for key, value in given.items()}
            self._tables[path] = self._extend(entries, str(path), (*extenders, path))
        return self._tables[path]

    def _extend(self, entries: dict[Any, Any], source: str, extenders: tuple[Path, ...]) -> Table:
        bases = entries.pop(EXTENDS, None) or []
        table = build_table(entries, source)
        for name in reversed([bases] if isinstance(bases, str) else bases):
            table = table.over(self._load(self._find(name, extenders), extenders))
        return table

    def _find(self, name: str, extenders: tuple[Path, ...]) -> Path:
        """A map may extend its own name, which then means the next file of that name."""
        for folder in self._map_folders():
            for path in _files_named(folder / name):
                if path not in extenders:
                    return path
        present = [path for folder in self._map_folders() for path in folder.rglob("*")]
        if any(path.name == f"{name}.rb" for path in present):
            raise ConfigError(f"the translation map {name}.rb is Ruby: save its entries as YAML")
        known = {path.stem for path in present if path.suffix.lower() in ENDINGS} - {name}
        within = f"{extenders[-1]}: {EXTENDS}: " if extenders else ""
        hint = did_you_mean(name, known) or f" Put {name}.yaml in {MAP_FOLDER}/ beside the config."
        raise ConfigError(f"{within}there is no translation map {name!r}.{hint}")

    def _map_folders(self) -> Iterator[Path]:
        yield from (folder / MAP_FOLDER for folder in self.folders)
        yield Path(str(files("bibdex.translation_maps")))


def _files_named(stem: Path) -> Iterator[Path]:
    """Yield a map's files. Windows may save an ending in capitals, as in `locs.YAML`."""
    for ending in ENDINGS:
        if (path := Path(f"{stem}{ending}")).is_file():
            yield path
    for path in sorted(stem.parent.glob(f"{glob.escape(stem.name)}.*")):
        if path.stem == stem.name and path.suffix.lower() in ENDINGS and path.is_file():
            yield path


def _label(value: Any, key: str, path: Path, nests: bool) -> Any:
    if isinstance(value, list):
        return [_label(item, key, path, nests) for item in value]
    if isinstance(value, dict) and key != PATTERNS and not nests:
        raise ConfigError(f"{path}: the value of {key!r} is not text or a list; put it in quotes")
    return normalize("NFC", value) if isinstance(value, str) else value
