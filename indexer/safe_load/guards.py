"""The guards that keep a swap or a prune from emptying the catalogue by mistake."""

from ..errors import BibdexError, log
from ..outcomes.summary import Summary
from ..setting.values import Settings


def objections(summary: Summary, before: int, after: int, settings: Settings) -> list[str]:
    """Return the objections that hold for both."""
    found = [f"an input was not read to its end ({error})" for error in summary.input_errors[:1]]
    if summary.warnings["short list"]:
        found.append("a feed gave fewer records than it had announced")
    if before - after > settings["rebuild.max_shrink"] * before:
        found.append(
            f"the index would shrink from {before:,} to {after:,} documents, "
            f"by more than rebuild.max_shrink ({settings['rebuild.max_shrink']:.0%})"
        )
    return found


def refuse_unless_forced(action: str, objections: list[str], settings: Settings) -> None:
    if objections and not settings["rebuild.force"]:
        raise BibdexError(f"refusing to {action}: {'; '.join(objections)}. --force overrides this.")
    for objection in objections:
        log.warning("forced to %s, although %s", action, objection)
