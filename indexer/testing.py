"""Aids for testing a library's own rules against records typed as .mrk text."""

from contextlib import nullcontext
from os import PathLike
from typing import Any

import pymarc

from .errors import RecordError
from .formats import mrk
from .formats.chunks import ParseOptions
from .indexer import Indexer
from .marc.record import LazyRecord, plain_record
from .marc.repairs import DEFAULT_LEADER, Repair
from .rules.context import Context, Document
from .rules.loading import load_configs
from .rules.steps import Steps, as_steps
from .run.reader_choice import open_authorities
from .setting.values import Settings

__all__ = ["document", "record", "values"]


def record(text: str) -> pymarc.Record:
    """Return the record typed as .mrk text. Lines may be indented, and the leader left out.

    A blank indicator is `\\` or `#`. A mistake that a run would repair raises `RecordError`.
    """
    lines = [line.lstrip() for line in text.splitlines() if line.strip()]
    lines = [line[:6] + line[6:8].replace("#", "\\") + line[8:] for line in lines]
    if not any(line.startswith("=LDR") for line in lines):
        lines.insert(0, f"=LDR  {DEFAULT_LEADER}")
    repairs: list[Repair] = []
    view = mrk.parse("\n".join([*lines, ""]).encode(), ParseOptions(), repairs)
    if repairs:
        raise RecordError(f"the typed record has a mistake: {repairs[0]}")
    return plain_record(view.leader, LazyRecord(view).fields)


def document(config: str | PathLike[str] | Indexer, text: str | pymarc.Record) -> Document | None:
    """Return the document that a config makes of a record, or None if it is skipped or deleted."""
    indexer = config if isinstance(config, Indexer) else Indexer.from_configs(config)
    return indexer.map_record(record(text) if isinstance(text, str) else text)


def values(
    text: str | pymarc.Record, *steps: Steps, config: str | PathLike[str] | None = None
) -> list[Any]:
    """Return the values that steps leave, given a record.

    A `config` lends its layout of holdings, and its authorities.
    """
    source = record(text) if isinstance(text, str) else text
    context = Context(source, Settings())
    found: list[Any] = []
    if rulebook := load_configs([config], {}) if config else None:
        rulebook.wants_authorities = True  # the steps are not among its rules
        open_authorities(rulebook)
    with rulebook.active() if rulebook else nullcontext():
        for step in as_steps(steps):
            step(source, found, context)
    return found
