"""Choosing which steps to apply."""

from collections.abc import Callable, Sequence
from typing import Any

from bibdex import Context, Step, macro
from bibdex.marc.record import view_of
from bibdex.marc.specs import parse_condition
from bibdex.rules.steps import StepOrMacro, as_step, check_arguments

Steps = StepOrMacro | Sequence[StepOrMacro]


@macro
def when(
    condition: str | Callable[[Any, Context], object], *steps: StepOrMacro, otherwise: Steps = ()
) -> Step:
    """Apply steps only if a condition holds for the record, and `otherwise` if it does not.

    The condition is written as in a spec's braces, or is a function of `(record, context)`.

    >>> values("=502  ##$aThesis", when("502", literal("Thesis"), otherwise=literal("Other")))
    ['Thesis']
    >>> values(TITLE, when("LDR[6]=c|d", literal("Music")))
    []
    """
    holds = _as_function(condition)
    if_so, if_not = _in_turn(steps), _in_turn(otherwise)

    def step(record: Any, values: list[Any], context: Context) -> None:
        (if_so if holds(record, context) else if_not)(record, values, context)

    return step


@macro
def first_of(*alternatives: Steps) -> Step:
    """Add the values of the first alternative that gives any. Each is a step or a list of steps.

    >>> values("=260  ##$aOslo", first_of(extract_marc("264a"), [extract_marc("260a"), fold_case]))
    ['oslo']
    """
    choices = [_in_turn(alternative) for alternative in alternatives]

    def step(record: Any, values: list[Any], context: Context) -> None:
        for choice in choices:
            found: list[Any] = []
            choice(record, found, context)
            if found := [value for value in found if value is not None and value != ""]:
                values += found
                return

    return step


def _as_function(condition: Any) -> Callable[[Any, Context], object]:
    if isinstance(condition, str):
        test = parse_condition(condition, on_field=False)
        return lambda record, _: test("", view_of(record))
    check_arguments(condition, ("record", "context"), " A condition may also be text.")
    return condition  # type: ignore[no-any-return]


def _in_turn(steps: Steps) -> Step:
    runs = [as_step(step).run for step in (steps if isinstance(steps, list | tuple) else [steps])]

    def step(record: Any, values: list[Any], context: Context) -> None:
        for run in runs:
            run(record, values, context)

    return runs[0] if len(runs) == 1 else step
