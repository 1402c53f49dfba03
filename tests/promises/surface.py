"""The public surface, a line for each promise. Run this file to add new ones to surface.txt."""

import dataclasses
import inspect
import re
import runpy
from importlib.resources import files
from pathlib import Path

import click

runpy.run_path(str(Path(__file__).with_name("moved.py")))

import bibdex
import bibdex.kit
import bibdex.macros
import bibdex.testing
from bibdex.cli.group import commands
from bibdex.setting_table import RETIRED, SETTINGS, SYNONYMS

RECORDED = Path(__file__).with_name("surface.txt")


def parameters(name, function):
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        default = "" if each.default is each.empty else f"={each.default!r}"
        kind = f"#{place}" if each.kind is each.POSITIONAL_OR_KEYWORD else each.kind.name.lower()
        yield re.sub("<.*>", "...", f"{name}({each.name}{default}) {kind}")


def members(name, owner):
    attributes = (
        [each.name for each in dataclasses.fields(owner)] if dataclasses.is_dataclass(owner) else []
    )
    if owner is bibdex.Context:
        attributes = vars(bibdex.Context(None, bibdex.Settings()))
    for member in {*vars(owner), *attributes}:
        if not member.startswith("_"):
            yield f"{name}.{member}"
            if inspect.isroutine(getattr(owner, member, None)):
                yield from parameters(f"{name}.{member}", getattr(owner, member))


def names():
    made_by_users = bibdex.MarcExtractor, bibdex.TranslationMap, bibdex.Settings
    for module in bibdex, bibdex.macros, bibdex.testing:
        for short in module.__all__:
            name, member = f"{module.__name__}.{short}", getattr(module, short)
            yield name
            if inspect.isclass(member):
                yield from members(name, member)
            if (
                inspect.isfunction(member)
                or hasattr(member, "__wrapped__")
                or any(member is each for each in made_by_users)
            ):
                yield from parameters(name, member)


def kit():
    for short in bibdex.kit.__all__:
        name, member = f"bibdex.kit.{short}", getattr(bibdex.kit, short)
        yield name
        if inspect.isfunction(member) or member is bibdex.kit.RecordView:
            yield from parameters(name, member)
    yield from members("bibdex.kit.RecordView", bibdex.kit.RecordView)


def flags(name, command):
    yield name
    yield from (
        f"{name} {flag}"
        for each in command.params
        if isinstance(each, click.Option)
        for flag in each.opts
    )
    for word, inner in getattr(command, "commands", {}).items():
        yield from flags(f"{name} {word}", inner)


def surface():
    return {
        *names(),
        *kit(),
        *flags("$ bibdex", commands),
        *(f"setting {key}={setting.default!r}" for key, setting in SETTINGS.items()),
        *(f"setting {key}" for key in (*SYNONYMS, *RETIRED)),
        *(f"config {path.stem}" for path in files("bibdex.configs").glob("[!_]*.py")),
        *(f"map {path.stem}" for path in files("bibdex.translation_maps").glob("*.yaml")),
        *(
            f"field {name}"
            for name in bibdex.Indexer.from_configs("blacklight_date_range")._rulebook.field_names
        ),
    }


def recorded():
    return set(RECORDED.read_text("utf-8").splitlines())


if __name__ == "__main__":
    RECORDED.write_text("".join(f"{line}\n" for line in sorted(surface() | recorded())), "utf-8")
