"""Writing the new project, and the account of the move."""

import ast
import shutil
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from ..errors import BibdexError, ConfigError, writing
from ..maps.files import MapSearchPath
from ..rules.rulebook import Rulebook
from ..setting.values import Settings
from .code.python import IMPORTS, names_in
from .code.syntax import walk, with_comments
from .definitions import Definitions
from .draft import Draft
from .first_test import first_test
from .functions import call_function
from .maps import Maps
from .page import Page
from .rules import rules_in
from .site import Site
from .walker import Walker

_CARRIED = Path(__file__).with_name("carried")
_DEFINITIONS = ("method", "singleton_method", "class")


@dataclass
class Migration:
    statements: int  # the rules: `to_field`, `each_record` and `after_processing`
    converted: int
    waiting: int  # converted too, but they need a function or a map that is still to be written
    left: int
    markers: list[str]
    maps: list[str]
    maps_left: dict[str, str]
    files: list[str]
    indexer_class: str | None  # if the rules stood in a class


def migrate(configs: Sequence[Path], load_path: Sequence[Path], folder: Path) -> Migration:
    """Write the project. If any of its files exists, none is touched."""
    with TemporaryDirectory() as temporary:
        project = Path(temporary)
        site = Site(configs, load_path)
        maps = Maps(site, project)
        definitions = Definitions(Rulebook(Settings(), MapSearchPath([project])))
        draft = Draft(site, maps, definitions, call_function)
        walker = Walker(draft)
        for config in configs:
            walker.config(config)
            walker.page.space()
        _account_for_the_rest(walker.page, draft)
        page = walker.page
        rules = {rule for tree in walker.configs for rule in rules_in(tree)}
        if not (rules := rules | page.converted | page.waiting | page.left) and not page.markers:
            names = ", ".join(map(str, configs))
            raise ConfigError(f"there is no to_field or each_record in {names}")
        _write_code(page.lines, configs, project)
        files = _move(project, folder)
    waiting = page.waiting - page.left  # a rule in a loop may be in several
    converted = page.converted - page.waiting - page.left
    counts = len(rules), len(converted), len(waiting), len(rules - converted - waiting)
    return Migration(*counts, page.markers, maps.written, maps.faults, files, walker.indexer_class)


def _account_for_the_rest(page: Page, draft: Draft) -> None:
    for patch in draft.site.patches():
        if not any(marker.startswith(f"{draft.site.place(patch)}: ") for marker in page.markers):
            page.leave(patch, "this changes traject itself, and so perhaps any rule's values")
    unused = []
    for node in page.put_off:
        inside = [each for each in walk(node) if each.type in _DEFINITIONS]
        unused += [n for n in (inside if node.type == "module" else [node]) if n not in draft.used]
    for node in filter(rules_in, unused):
        page.leave(node, "it declares rules, and no converted statement calls it")
    if unused := [each for each in unused if not rules_in(each)]:
        page.lines += ["", "# No converted rule uses this Ruby."]
        for node in unused:
            page.lines += ["", *with_comments(node)]


def _write_code(lines: list[str], configs: Sequence[Path], project: Path) -> None:
    imports = [IMPORTS[name] for name in names_in(ast.parse("\n".join(lines))) if name in IMPORTS]
    names = ", ".join("".join(c for c in p.name if c.isalnum() or c in " -_.") for p in configs)
    heading = f'"""The indexing rules, migrated from {names}."""'
    for module in _CARRIED.glob("[!_]*.py"):
        if any(each.split()[1] == module.stem for each in imports):
            shutil.copyfile(module, project / module.name)
    config = project / "config.py"
    config.write_text("\n".join([heading, "", *imports, "", *lines, ""]), "utf-8")
    (project / "test_config.py").write_text(first_test(config), "utf-8")
    own = f"lint.isort.known-local-folder={[each.stem for each in _CARRIED.glob('[!_]*.py')]}"
    options = ["--isolated", "--no-cache", "--line-length", "100", config.name, "test_config.py"]
    for words in (["check", "--select", "I", "--fix", "--config", own], ["format"]):
        command = [sys.executable, "-P", "-m", "ruff", *words, *options]
        done = subprocess.run(command, cwd=project, capture_output=True, text=True)
        if done.returncode:
            raise BibdexError(f"ruff cannot format the config: {done.stderr or done.stdout}")


def _move(project: Path, folder: Path) -> list[str]:
    sources = sorted(p for p in project.rglob("*") if p.is_file() and p.suffix != ".pyc")
    targets = [folder / source.relative_to(project) for source in sources]
    if present := [path for path in targets if path.exists() or path.is_symlink()]:
        raise BibdexError(
            f"{present[0]} exists already, so nothing is written. A migration is a project of its "
            "own: give -o a new folder."
        )
    for source, target in zip(sources, targets, strict=True):
        with writing(target):
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, target)
    return [str(path) for path in targets]
