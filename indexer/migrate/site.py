"""The library's Ruby: its configs, the files that they require, and where its maps lie."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import pairwise
from pathlib import Path

from tree_sitter import Node

from ..errors import BibdexError, ConfigError
from ..formats.typed_text import decode_typed
from .code.syntax import NotCarriedError, as_call, brief, child, line, parse, root_of, text, walk

_ROOT_MARKS = (".git", "Gemfile")
_PATH_WORDS = {"File", "__dir__", "__FILE__", "dirname", "expand_path", "join"}
_ENGINES_METHODS = ("to_field", "each_record", "map_record", "map_to_context!", "process_record")
_MOST_LEVELS = 4
_DECLARED_ENCODING = re.compile(rb"(?:#!.*\n)?#.*coding *[:=] *([\w.-]+)")
_USUAL_FOLDERS = ("", "lib", "config", "app/models")
_GEMS_OWN = re.compile(r"(Traject|MARC|StdNum|Blacklight)::")


class Site:
    def __init__(self, configs: Sequence[Path], load_path: Sequence[Path]) -> None:
        self.given_folders = [folder.resolve() for folder in load_path]
        self.roots = list(dict.fromkeys(r for c in configs for r in _roots(c.resolve().parent)))
        near = [root / name for root in self.roots for name in _USUAL_FOLDERS]
        self.folders = [each for each in [*self.given_folders, *near] if each.is_dir()]
        self.trees: dict[Path, Node] = {}
        self.mixed_in: set[str] = set()
        self.modules: set[str] = set()
        self._named: dict[str, list[Node]] = defaultdict(list)
        for config in configs:
            self.read(config)

    def read(self, path: Path) -> Node:
        """Parse a config, and note what it and the files that it requires define."""
        tree = self._read(path.resolve(), ruby_source(path))
        if fault := next((n for n in walk(tree) if n.is_error or n.is_missing), None):
            raise ConfigError(f"{path}:{line(fault)}: this cannot be read as Ruby: {brief(fault)}")
        return tree

    def path_of(self, node: Node) -> Path:
        root = root_of(node)
        return next(path for path, tree in self.trees.items() if tree == root)

    def place(self, node: Node) -> str:
        return f"{self.path_of(node).name}:{line(node)}"

    def file(self, name: str, beside: Path) -> Path | None:
        # Unlike pathlib's, this test is false of any text that cannot be a name.
        candidates = (folder / name for folder in [beside.parent, *self.folders])
        return next((each.resolve() for each in candidates if os.path.isfile(each)), None)  # noqa: PTH113

    def named_config(self, node: Node) -> Path:
        """Return the file that the argument of `load_config_file` names."""
        words = {text(n) for n in walk(node) if n.type in ("identifier", "constant")}
        name = "/".join(text(n).strip("/") for n in walk(node) if n.type == "string_content")
        if "__FILE__" in words and "dirname" not in words:
            name = name.removeprefix("../")
        elif not words and text(node)[1:2] == "/":
            name = f"/{name}"
        if words - _PATH_WORDS or not (path := self.file(name, self.path_of(node))):
            raise NotCarriedError(f"the config {text(node)} was not found")
        return path

    def methods(self, name: str, owner: str, caller: Node) -> list[Node]:
        """Return the definitions that a call may mean."""
        self._autoload(owner)
        named = [each for each in self._named[name] if each.type != "assignment"]
        if owner:
            return [each for each in named if module_of(each) == owner.split("::")[-1]]
        neighbours = [each for each in named if module_of(each) == module_of(caller) != ""]
        return (
            neighbours
            or [
                each for each in named if each.type == "method" and module_of(each) in self.mixed_in
            ]
            or [each for each in named if not module_of(each)]
        )

    def constants(self, name: str, user: Node) -> list[Node]:
        *owners, last = name.split("::")
        self._autoload("::".join(owners))
        named = [each for each in self._named[last] if each.type == "assignment"]
        homes = [owners[-1]] if owners else [*_modules_around(user), ""]
        return next(filter(None, ([n for n in named if module_of(n) == h] for h in homes)), [])

    def patches(self) -> Iterator[Node]:
        """Yield what reopens a class of traject's or ruby-marc's, and so may change any value."""
        for tree in list(self.trees.values()):
            yield from (each for each in walk(tree) if is_patch(each))

    def _read(self, path: Path, source: str) -> Node:
        if path in self.trees:
            return self.trees[path]
        tree = self.trees[path] = parse(source)
        for node in walk(tree):
            if node.has_error:
                continue
            if node.type in ("method", "singleton_method"):
                self._named[text(child(node, "name"))].append(node)
            elif node.type == "assignment" and child(node, "left").type == "constant":
                self._named[text(child(node, "left"))].append(node)
            elif node.type in ("module", "class"):
                self.modules.add(text(child(node, "name")).split("::")[-1])
            elif node.type == "call":
                self._follow(node, path)
        return tree

    def _follow(self, node: Node, path: Path) -> None:
        call = as_call(node)
        if not call or not call.arguments:
            return
        if call.name in ("extend", "include") and not call.receiver:
            for name in map(text, call.arguments):
                self.mixed_in.add(name.split("::")[-1])
                self._autoload(name)
        elif call.name in ("require", "require_relative", "autoload"):
            name = text(call.arguments[-1]).strip("'\"").removesuffix(".rb")
            if found := self.file(f"{name}.rb", path):
                self._require(found)

    def _autoload(self, module: str) -> None:
        """Rails finds a module's file by its name."""
        if not module or module.split("::")[-1] in self.modules:
            return
        name = re.sub("(?<=[a-z0-9])(?=[A-Z])", "_", module).replace("::", "/").lower() + ".rb"
        found = [path for path in self._ruby_files if path.name == name.rpartition("/")[2]]
        if len(found := [p for p in found if p.as_posix().endswith(f"/{name}")] or found) == 1:
            self._require(found[0])

    @cached_property
    def _ruby_files(self) -> set[Path]:
        tops = [root for root in self.roots if _is_top(root)]
        trees = [*self.given_folders, *(top / name for top in tops for name in ("lib", "app"))]
        near = {path for folder in self.folders for path in folder.glob("*.rb")}
        return near | {path for folder in trees for path in folder.rglob("*.rb")}

    def _require(self, path: Path) -> None:
        with suppress(BibdexError):  # then what it defines is marked as not found
            self._read(path.resolve(), ruby_source(path))


def ruby_source(path: Path) -> str:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise BibdexError(f"cannot read {path}: {error.strerror}") from None
    if declared := _DECLARED_ENCODING.match(data):
        with suppress(LookupError, UnicodeError):
            data = data.decode(declared[1].decode()).encode()
    return decode_typed(data, str(path))


def is_patch(node: Node) -> bool:
    if node.type == "assignment":
        return bool(_GEMS_OWN.match(text(child(node, "left"))))
    if (call := as_call(node)) and call.name in ("include", "prepend", "class_eval"):
        return bool(_GEMS_OWN.match(call.owner))
    if node.type == "method":  # of an indexer's class, or of a config, which is the indexer's too
        is_indexers = not module_of(node) or "Indexer" in module_of(node)
        return is_indexers and text(child(node, "name")) in _ENGINES_METHODS
    if node.type not in ("class", "module"):
        return False
    stock = r"Traject::(MarcExtractor|TranslationMap|Macros::Marc21\w*)|MARC::(Record|\w*[Ff]ield)"
    return bool(re.fullmatch(stock, full_name(node)))


def full_name(module: Node) -> str:
    return "::".join([*reversed(list(_modules_around(module))), text(child(module, "name"))])


def module_of(node: Node) -> str:
    return next(_modules_around(node), "").split("::")[-1]


def _modules_around(node: Node) -> Iterator[str]:
    while node.parent:
        node = node.parent
        if node.type in ("module", "class"):
            yield text(child(node, "name"))


def _roots(folder: Path) -> Iterator[Path]:
    """Yield the config's folder, and those above it as far as the top of its project."""
    above = [folder, *folder.parents][: _MOST_LEVELS + 1]
    is_top = [_is_top(each) or below.name == "app" for below, each in pairwise([folder, *above])]
    yield from above[: is_top.index(True) + 1] if any(is_top) else above[:2]


def _is_top(folder: Path) -> bool:
    return any((folder / mark).exists() for mark in _ROOT_MARKS)
