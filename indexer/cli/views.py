"""The tools' findings as lines for a terminal, or as JSON."""

from __future__ import annotations

import json
import textwrap
from collections.abc import Callable, Iterator
from dataclasses import is_dataclass
from typing import TYPE_CHECKING, Any, TypeVar
from unicodedata import combining, normalize

import click

from ..rules.rulebook import place_in_file
from .console import printable

if TYPE_CHECKING:
    from ..tools.check import Findings
    from ..tools.diff import Differences
    from ..tools.explain import Explanation, RuleAccount

Result = TypeVar("Result")

_WIDTH = 140
_FIELDS_SHOWN = 6
_PRIVATE_SHOWN = 20


class _Heading(str):
    __slots__ = ()


def show(result: Result, lines: Callable[[Result], Iterator[str]], *, as_json: bool) -> None:
    if as_json:
        show_json(result)
        return
    for line in lines(result):
        click.secho(printable(line), bold=isinstance(line, _Heading) or None)


def show_json(result: Any) -> None:
    click.echo(json.dumps(result, indent=2, default=_plain))


def _plain(value: Any) -> Any:
    return vars(value) if is_dataclass(value) else str(value)


def findings_lines(findings: Findings) -> Iterator[str]:
    summary = findings.summary
    yield f"Rules: {findings.rules}. Records tried: {summary.read:,}; failed: {summary.failed:,}."
    if unused := findings.fields_without_values:
        names = ", ".join(unused[:20]) + (f" and {len(unused) - 20} more" if unused[20:] else "")
        yield from textwrap.wrap(
            f"No document has a value for: {names}", 100, subsequent_indent="  "
        )
    if names := ", ".join(findings.superseded_defaults):
        yield f"Your rules take the place of the default rules for: {names}"
    yield from filter(None, [findings.advice, *findings.problems])
    yield _Heading("No problems found." if findings.ok else "There are problems.")


def explanation_lines(found: Explanation, *, is_whole: bool) -> Iterator[str]:
    """Long values and lists of fields are cut short, unless `is_whole`."""
    reason = f": {found.reason}" if found.reason else ""
    yield _Heading(
        f"{found.input}, record {found.position} (id {found.id}): {found.outcome}{reason}"
    )
    yield from found.stored
    yield from (f"repaired {repair}" for repair in found.repairs)
    yield from (_cut(f"not public: {field}") for field in found.private[:_PRIVATE_SHOWN])
    if len(found.private) > _PRIVATE_SHOWN:
        yield f"not public: and {len(found.private) - _PRIVATE_SHOWN} more"
    for rule in found.rules:
        yield ""
        yield _Heading(f"{rule.rule}  ({place_in_file(rule.file, rule.line)})")
        lines = _rule_lines(rule, None if is_whole else _FIELDS_SHOWN)
        yield from lines if is_whole else map(_cut, lines)
    for name, values in found.document.items() if is_whole else ():
        yield ""
        yield _Heading(f"{name} = {values!r}")


def _rule_lines(rule: RuleAccount, most_fields: int | None) -> Iterator[str]:
    for step in rule.steps:
        yield f"  {step.step}"
        yield from (f"    read  {field}" for field in step.read[:most_fields])
        if most_fields and len(step.read) > most_fields:
            yield f"    read  and {len(step.read) - most_fields} more"
        yield from (f"    why   {reason}" for reason in step.reasons)
        if rule.fields:
            yield f"    gives {step.values!r}"


def differences_lines(found: Differences) -> Iterator[str]:
    for name, changes in found.fields.items():
        if not (count := found.unexplained(name)):
            continue
        yield _Heading(f"{name}: {count:,} changed")
        for example in changes.examples:
            yield f"  {example.id}"
            old, new = _from_first_difference(repr(example.old), repr(example.new))
            yield from (_cut(f"    - {old}"), _cut(f"    + {new}"))
    for side, only in (("old", found.only_old), ("new", found.only_new)):
        if only.records:
            yield _Heading(f"only in the {side}: {only.records:,}")
            yield from (f"  {key or '(no id)'}" for key in only.examples)
    if meant := found.by_design:
        yield _Heading("different from traject by design:")
        yield from (f"  {name}: {n:,} ({why})" for name in meant for why, n in meant[name].items())
    design = f", {found.changed_only_by_design:,} of them only by design" if meant else ""
    failed = f"; {found.failed:,} failed" if found.failed else ""
    yield f"{found.changed:,} of {found.compared:,} documents differ{design}{failed}"


def _from_first_difference(old: str, new: str) -> tuple[str, str]:
    """Keep the difference in sight in a long value, and make it visible if it is not."""
    if normalize("NFC", old) == normalize("NFC", new):
        old, new = ("".join(map(_with_mark_spelt, text)) for text in (old, new))
    alike = next((at for at, (a, b) in enumerate(zip(old, new, strict=False)) if a != b), 0)
    return (f"…{old[alike - 30 :]}", f"…{new[alike - 30 :]}") if alike > _WIDTH // 2 else (old, new)


def _with_mark_spelt(character: str) -> str:
    return ascii(character)[1:-1] if combining(character) else character


def _cut(line: str) -> str:
    return line if len(line) <= _WIDTH else line[: _WIDTH - 1] + "…"
