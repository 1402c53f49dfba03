"""Bringing a library's translation maps over as YAML, with the answers that traject gave."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from ..errors import BibdexError
from ..maps.files import MAP_FOLDER, MapSearchPath
from ..maps.table import NESTED, SOLRMARC_DEFAULTS
from .carried import ruby
from .code.kinds import ANY, TEXT, TEXTS, Kind, either
from .code.syntax import NotCarriedError
from .map_files import Entry, Typed, read_entries
from .site import Site

_ENDINGS = (".rb", ".yaml", ".properties")  # in the order that traject tries them
_TRAJECTS_OWN = (
    *("lcc_top_level", "marc_genre_007", "marc_genre_leader"),
    *("marc_geographic", "marc_instruments", "marc_languages"),
)


class Maps:
    """Writes every map that it finds, since the rules that are left will need theirs too."""

    def __init__(self, site: Site, project: Path) -> None:
        self.written: list[str] = []
        self.faults: dict[str, str] = {}
        self.typed: set[str] = set()  # those with numbers or truth values, which become text
        self._project = project
        self._kinds = dict.fromkeys(_TRAJECTS_OWN, TEXT)
        # Only a folder put at the front of Ruby's load path can hide a map of traject's own.
        may_hide = any(
            re.search(rb"(\$:|PATH)\.(unshift|prepend)", t.text or b"") for t in site.trees.values()
        )
        for name, paths in _found(site).items():
            if name in _TRAJECTS_OWN and not may_hide:
                continue
            try:
                self._bring(name, paths, site)
            except (NotCarriedError, BibdexError, yaml.YAMLError, OSError, RecursionError) as error:
                self._file(name).unlink(missing_ok=True)
                cause = " ".join(str(error).replace(f"{project}/", "").split())
                is_named = cause.startswith(paths[0].name)
                self.faults[name] = cause if is_named else f"{paths[0].name}: {cause}"

    def kind(self, name: str) -> Kind | None:
        """Return what a map holds. One that did not come over is then an empty file."""
        if name in self._kinds and name not in self.faults:
            return self._kinds[name]
        if not re.fullmatch(r"[\w-][\w.-]*(/[\w-][\w.-]*)*", name):
            raise NotCarriedError(f"the map {name!r} lies outside {MAP_FOLDER}/")
        self.faults.setdefault(name, "it was not found; -I names the folder above its own")
        self._write(name, f"# Not migrated: {self.faults[name]}\n")
        return None

    def _bring(self, name: str, paths: list[Path], site: Site) -> None:
        is_chosen = any(paths[0].is_relative_to(folder) for folder in site.given_folders)
        if not is_chosen and len({path.read_bytes() for path in paths}) > 1:
            raise NotCarriedError("several folders have a map of this name; choose one with -I")
        entries = read_entries(paths[0])
        labels = [each[1] for each in entries if isinstance(each, tuple)]
        if any(isinstance(each, dict) for each in labels):
            entries.insert(0, (NESTED, "true"))
        if any(isinstance(each, Typed) for each in ruby.flatten(labels)):
            self.typed.add(name)
        self._write(name, "".join(_lines(entries)))
        MapSearchPath([self._project]).table(name)  # it must load
        self._kinds[name] = either(TEXT, *map(_kind, labels))
        self.written.append(name)

    def _file(self, name: str) -> Path:
        return self._project / MAP_FOLDER / f"{name}.yaml"

    def _write(self, name: str, text: str) -> None:
        self._file(name).parent.mkdir(parents=True, exist_ok=True)
        self._file(name).write_text(text, "utf-8")


def _found(site: Site) -> dict[str, list[Path]]:
    found: dict[str, dict[Path, Path]] = {}
    for folder in dict.fromkeys(each / MAP_FOLDER for each in site.folders):
        for ending in _ENDINGS:
            for path in sorted(each for each in folder.rglob(f"*{ending}") if each.is_file()):
                name = path.relative_to(folder).with_suffix("").as_posix()
                found.setdefault(name, {}).setdefault(folder, path)
    return {name: list(paths.values()) for name, paths in found.items()}


def _lines(entries: list[Entry]) -> Iterator[str]:
    """Of a repeated key the last counts, as in traject. The others stay as comments."""
    last = {each[0]: place for place, each in enumerate(entries) if isinstance(each, tuple)}
    for place, entry in enumerate(entries):
        if isinstance(entry, str):
            yield "".join(c if c.isprintable() else " " for c in entry).rstrip() + "\n"
            continue
        plain = json.loads(json.dumps(dict([entry])))
        text = yaml.safe_dump(plain, allow_unicode=True, sort_keys=False, width=1 << 30)
        why = "given again below" if last[entry[0]] != place else None
        why = "no default to traject" if entry[0] in SOLRMARC_DEFAULTS else why
        yield re.sub("(?m)^(?=.)", f"# {why}: ", text) if why else text


def _kind(label: Any) -> Kind:
    if isinstance(label, list):
        return TEXTS if all(isinstance(each, str) for each in label) else ANY
    return ANY if isinstance(label, dict) else TEXT
