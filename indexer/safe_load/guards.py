"""The guards that keep a swap or a prune from emptying the catalogue by mistake."""

from ..errors import BibdexError, log
from ..formats.marcxml.oai_headers import SHORT_LIST
from ..outcomes.summary import Summary
from ..setting.values import Settings
from ..sources.reading import EMPTY_INPUT


def objections(summary: Summary, before: int, after: int, settings: Settings) -> list[str]:
    """Return the objections that hold for both."""
    found = [f"an input was not read to its end ({error})" for error in summary.input_errors[:1]]
    if summary.warnings[SHORT_LIST]:
        found.append("a feed gave fewer records than it had announced")
    if summary.warnings[EMPTY_INPUT]:
        found.append("an input is empty")
    return found + shrinking("the index", before, after, "documents", settings)


def shrinking(what: str, before: int, after: int, unit: str, settings: Settings) -> list[str]:
    """Return an objection if the loss is more than `rebuild.max_shrink` allows."""
    if before - after <= settings["rebuild.max_shrink"] * before:
        return []
    return [
        f"{what} would shrink from {before:,} to {after:,} {unit}, "
        f"by more than rebuild.max_shrink ({settings['rebuild.max_shrink']:.0%})"
    ]


def refuse_unless_forced(action: str, objections: list[str], settings: Settings) -> None:
    if objections and not settings["rebuild.force"]:
        raise BibdexError(f"refusing to {action}: {'; '.join(objections)}. --force overrides this.")
    for objection in objections:
        log.warning("forced to %s, although %s", action, objection)
