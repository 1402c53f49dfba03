"""Choosing which steps to apply."""

from collections.abc import Callable
from typing import Any

from bibdex import Context, Step, macro
from bibdex.kit import Steps, as_condition, combined, in_turn


@macro
def when(
    condition: str | Callable[[Any, Context], object], *steps: Steps, otherwise: Steps = ()
) -> Step:
    """Apply steps only if a condition holds for the record, and `otherwise` if it does not.

    The condition is written as in a spec's braces, or is a function of `(record, context)`.
    `all_of` and `any_of` make one of several.

    >>> values("=502  ##$aThesis", when("502", literal("Thesis"), otherwise=literal("Other")))
    ['Thesis']
    >>> values(TITLE, when("LDR[6]=c|d", literal("Music")))
    []
    """
    holds = as_condition(condition)
    if_so, if_not = in_turn(*steps), in_turn(otherwise)

    def step(record: Any, values: list[Any], context: Context) -> None:
        (if_so if holds(record, context) else if_not)(record, values, context)

    return step


def all_of(*conditions: str | Callable[..., object]) -> Callable[[Any, Context], object]:
    """Make a condition that holds if each of these does. It stops at the first that does not.

    >>> values(TITLE, when(all_of("245a=Cats", "!502"), literal("No thesis on cats")))
    ['No thesis on cats']
    """
    return combined(all, conditions)


def any_of(*conditions: str | Callable[..., object]) -> Callable[[Any, Context], object]:
    """Make a condition that holds if one of these does. It stops at the first that does.

    >>> values(TITLE, when(any_of("502", all_of("245", "!100")), literal("Look at it")))
    ['Look at it']
    """
    return combined(any, conditions)


@macro
def first_of(*alternatives: Steps) -> Step:
    """Add the values of the first alternative that gives any. Each is a step or a list of steps.

    >>> values("=260  ##$aOslo", first_of(extract_marc("264a"), [extract_marc("260a"), fold_case]))
    ['oslo']
    """
    choices = [in_turn(alternative) for alternative in alternatives]

    def step(record: Any, values: list[Any], context: Context) -> None:
        for choice in choices:
            found: list[Any] = []
            choice(record, found, context)
            if found := [value for value in found if value is not None and value != ""]:
                values += found
                return

    return step
