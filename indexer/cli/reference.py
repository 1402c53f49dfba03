"""The reference of the macros, from their docstrings."""

import inspect
import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any, NamedTuple

import click

from ..errors import BibdexError, did_you_mean
from . import options
from .console import Heading, show


class Entry(NamedTuple):
    name: str
    subject: str
    signature: str
    text: str

    @property
    def summary(self) -> str:
        return self.text.partition("\n")[0]


def macro_entries() -> list[Entry]:
    """Return every public name of `bibdex.macros`, by subject."""
    from bibdex import macros

    entries = [_entry(name, getattr(macros, name)) for name in macros.__all__]
    return sorted(entries, key=lambda entry: (entry.subject, entry.name.lower()))


def _entry(name: str, member: Any) -> Entry:
    parameters = [
        each.replace(annotation=each.empty)
        for each in inspect.signature(member).parameters.values()
    ]
    signature = str(inspect.Signature(parameters))
    signature = re.sub(r"<object object at \w+>", "...", signature)
    signature = re.sub(r"<class '(?:\w+\.)*(\w+)'>", r"\1", signature)
    subject = member.__module__.split(".")[2].replace("_", " ")
    return Entry(name, subject, name + signature, inspect.getdoc(member) or "")


@click.command()
@click.argument("name", required=False)
@options.json_flag
def macros(name: str | None, as_json: bool) -> None:
    """List the macros, or describe one."""
    entries = macro_entries()
    chosen = [entry for entry in entries if name in (None, entry.name)]
    if name and not chosen:
        hint = did_you_mean(name, (entry.name for entry in entries))
        raise BibdexError(f"there is no macro {name!r}.{hint}")
    if name:
        lines: Iterable[str] = [chosen[0].signature, "", *chosen[0].text.splitlines()]
    else:
        lines = _listing(entries)
    show([entry._asdict() for entry in chosen], lines, as_json=as_json)


def _listing(entries: list[Entry]) -> Iterator[str]:
    for subject, group in groupby(entries, key=lambda entry: entry.subject):
        yield Heading(subject.capitalize())
        yield from (f"  {entry.name:33} {entry.summary}" for entry in group)
