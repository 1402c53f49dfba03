"""The library's Ruby: its configs, the files that they require, and where its maps lie."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from tree_sitter import Node

from ..errors import BibdexError, ConfigError
from ..formats.typed_text import decode_typed
from .code.syntax import as_call, brief, child, line, parse, text, walk

_ROOT_MARKS = (".git", "Gemfile")
_MOST_LEVELS = 4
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
        tree = self._read(path.resolve(), decode_typed(path.read_bytes(), str(path)))
        if fault := next((n for n in walk(tree) if n.is_error or n.is_missing), None):
            raise ConfigError(f"{path}:{line(fault)}: this is not Ruby: {brief(fault)}")
        return tree

    def path_of(self, node: Node) -> Path:
        while node.parent:
            node = node.parent
        return next(path for path, tree in self.trees.items() if tree == node)

    def place(self, node: Node) -> str:
        return f"{self.path_of(node).name}:{line(node)}"

    def file(self, name: str, beside: Path) -> Path | None:
        candidates = (folder / name for folder in [beside.parent, *self.folders])
        return next((each.resolve() for each in candidates if each.is_file()), None)

    def methods(self, name: str, owner: str, caller: Node) -> list[Node]:
        """Return the definitions that a call may mean."""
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
        named = [each for each in self._named[last] if each.type == "assignment"]
        homes = [owners[-1]] if owners else [*_modules_around(user), ""]
        return next(filter(None, ([n for n in named if module_of(n) == h] for h in homes)), [])

    def patches(self) -> Iterator[Node]:
        """Yield what reopens a class of traject's or ruby-marc's, and so may change any value."""
        for tree in self.trees.values():
            yield from (each for each in walk(tree) if is_patch(each))

    def _read(self, path: Path, source: str) -> Node:
        if path in self.trees:
            return self.trees[path]
        tree = self.trees[path] = parse(source)
        for node in walk(tree):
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
        name = text(call.arguments[-1])
        if call.name in ("extend", "include") and not call.receiver:
            self.mixed_in.add(last := name.split("::")[-1])
            if last in self.modules:
                return
            # Rails finds a module's file by its name.
            name = re.sub("(?<=[a-z0-9])(?=[A-Z])", "_", name).replace("::", "/").lower()
        elif call.name in ("require", "require_relative", "autoload"):
            name = name.strip("'\"").removesuffix(".rb")
        else:
            return
        if "\0" not in name and len(name) < 200 and (found := self.file(f"{name}.rb", path)):
            try:
                self._read(found, found.read_text("utf-8", errors="replace"))
            except OSError as error:
                raise BibdexError(f"cannot read {found}: {error.strerror}") from None


def is_patch(node: Node) -> bool:
    if node.type == "assignment":
        return bool(_GEMS_OWN.match(text(child(node, "left"))))
    if (call := as_call(node)) and call.name in ("include", "prepend", "class_eval"):
        return bool(_GEMS_OWN.match(call.owner))
    if node.type not in ("class", "module"):
        return False
    name = "::".join([*reversed(list(_modules_around(node))), text(child(node, "name"))])
    stock = r"Traject::(MarcExtractor|TranslationMap|Macros::Marc21\w*)|MARC::(Record|\w*[Ff]ield)"
    return bool(re.fullmatch(stock, name))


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
    is_top = [any((each / mark).exists() for mark in _ROOT_MARKS) for each in above]
    yield from above[: is_top.index(True) + 1] if any(is_top) else above[:2]
