"""Bringing a library's translation maps over as YAML, with the answers that traject gave."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from ..errors import BibdexError
from ..formats.typed_text import decode_typed
from ..maps.search_path import MAP_FOLDER, MapSearchPath
from .code.kinds import ANY, TEXT, TEXTS, Kind, either
from .code.literals import literal_data
from .code.syntax import NotCarriedError, as_comment, parse, parts
from .site import Site

_ENDINGS = (".rb", ".yaml", ".properties")  # in the order that traject tries them
_TRAJECTS_OWN = (
    *("lcc_top_level", "marc_genre_007", "marc_genre_leader"),
    *("marc_geographic", "marc_instruments", "marc_languages"),
)
_YAML_WORDS = {"yes": "true", "on": "true", "no": "false", "off": "false"}

Entry = tuple[str, Any] | str  # a key and its value, or a comment


class Maps:
    """Writes every map that it finds, since the rules that are left will need theirs too."""

    def __init__(self, site: Site, project: Path) -> None:
        self.written: list[str] = []
        self.faults: dict[str, str] = {}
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
                self.faults[name] = f"{paths[0].name}: {cause}"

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
        source = _decoded(paths[0])
        read = {".rb": _ruby, ".yaml": _yaml, ".properties": _properties}[paths[0].suffix]
        self._write(name, "".join(_lines(list(read(source)))))
        table = MapSearchPath([self._project]).table(name)
        labels = [*table.entries.values()]
        self._kinds[name] = either(TEXT, *map(_kind, labels), *map(_kind, _defaults(table.default)))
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


def _decoded(path: Path) -> str:
    data = path.read_bytes()
    if path.suffix == ".properties":
        with suppress(BibdexError):
            return decode_typed(data, path.name)
        data = data.decode("latin-1").encode()  # the format's own encoding
    return decode_typed(data, path.name)


def _lines(entries: list[Entry]) -> Iterator[str]:
    """Of a repeated key the last counts, as in traject. The others stay as comments."""
    last = {each[0]: place for place, each in enumerate(entries) if isinstance(each, tuple)}
    for place, entry in enumerate(entries):
        if isinstance(entry, str):
            yield "".join(c if c.isprintable() else " " for c in entry).rstrip() + "\n"
            continue
        text = yaml.safe_dump(dict([entry]), allow_unicode=True, width=1 << 30)
        is_overruled = last[entry[0]] != place
        yield re.sub("(?m)^(?=.)", "# given again below: ", text) if is_overruled else text


def _properties(source: str) -> Iterator[Entry]:
    """traject's reader takes `\\t` as t, where Java's has a tab."""

    def plain(text: str) -> str:
        text = re.sub(r"\\u([0-9A-Fa-f]{4})", lambda code: chr(int(code[1], 16)), text)
        text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
        return re.sub(r"(?<!\\)\\", "", text)

    for line in re.split(r"(?<!\\)\n", source.rstrip("\n")):
        if not (line := line.strip(" \t\f\v\n")) or line[0] in "#!":
            yield from (f"#{each[1:]}" if each else "" for each in line.split("\n"))
            continue
        key, *value = re.split(r"\s*(?<!\\)[\s:=]\s*", line, maxsplit=1, flags=re.ASCII)
        yield plain(key), plain(re.sub(r"\\\n\s*", "", "".join(value)))


def _yaml(source: str) -> Iterator[Entry]:
    root = next(yaml.compose_all(source, Loader=yaml.SafeLoader), None)
    if not isinstance(root, yaml.MappingNode):
        raise NotCarriedError("it is not lines of `key: value`")
    lines, done = source.split("\n"), 0
    for key, value in root.value:
        yield from (each.strip() for each in lines[done : key.start_mark.line] if _is_aside(each))
        if not isinstance(key, yaml.ScalarNode) or key.value == "<<":
            raise NotCarriedError(f"line {key.start_mark.line + 1} has no plain key")
        yield key.value, _label(value, [1_000_000 // len(root.value)])
        done = max(key.start_mark.line, value.end_mark.line - (value.end_mark.column == 0)) + 1


def _is_aside(line: str) -> bool:
    return not line.strip() or line.lstrip().startswith("#")


def _label(node: yaml.Node, allowance: list[int]) -> Any:
    allowance[0] -= 1
    if isinstance(node, yaml.MappingNode) or allowance[0] < -1000:
        raise NotCarriedError(f"line {node.start_mark.line + 1} holds more than text or a list")
    if isinstance(node, yaml.SequenceNode):
        return [_label(each, allowance) for each in node.value]
    if node.tag.endswith(":bool"):
        return _YAML_WORDS.get(node.value.lower(), node.value.lower())
    return None if node.tag.endswith(":null") else node.value


def _ruby(source: str) -> Iterator[Entry]:
    tree = parse(source)
    statements = parts(tree)
    table = statements[0] if len(statements) == 1 and not tree.has_error else tree
    if table.type == "call" and (table.text or b"").endswith(b".freeze"):
        table = table.named_children[0]
    if table.type != "hash":
        raise NotCarriedError("it is a program, and not a plain hash")
    for node in [*(n for n in tree.named_children if n.type == "comment"), *table.named_children]:
        if node.type == "comment":
            yield from as_comment(node)
        elif node.type == "pair" and any(each.type == "=>" for each in node.children):
            key, value = map(literal_data, parts(node))
            yield str(key), value
        else:
            raise NotCarriedError(f"line {node.start_point[0] + 1} has no text for its key")


def _defaults(default: Any) -> list[Any]:
    return [default] if isinstance(default, str | list) else []


def _kind(label: Any) -> Kind:
    if isinstance(label, list):
        return TEXTS if all(isinstance(each, str) for each in label) else ANY
    return TEXT
