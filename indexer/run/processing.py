"""A run to the writer that the settings name, with the steps that configs ask for after it."""

from collections.abc import Callable, Iterable, Iterator

from ..errors import log
from ..outcomes.summary import RunStoppedError, Summary
from ..rules.loading import describe, user_line
from ..rules.rulebook import Rulebook
from ..sources.files import Input
from ..writers.choice import choose_writer
from .pipeline import Progress, Run
from .reader_choice import choose_inputs


def process(
    rulebook: Rulebook, given: Iterable[Input], progress: Progress | None = None
) -> Summary:
    def run() -> Summary:
        inputs = choose_inputs(given, rulebook.settings)
        return Run(rulebook, inputs, choose_writer(rulebook), progress=progress).execute()

    return with_after_steps(rulebook, run)


def with_after_steps(rulebook: Rulebook, run: Callable[[], Summary]) -> Summary:
    try:
        summary = run()
        for fault, error in _call(rulebook.after_steps, "after_processing", summary, rulebook):
            summary.stopped = f"all was written, but then {fault}"
            raise RunStoppedError(summary) from error
    except BaseException as stop:  # also before the run began, as when Solr is down
        summary = getattr(stop, "summary", Summary(stopped=str(stop) or type(stop).__name__))
        for fault, _ in _call(rulebook.stop_steps, "after_stop", summary, rulebook):
            log.error("%s", fault)  # which must not hide why the run stopped
        raise
    return summary


def _call(
    steps: list[Callable[[Summary], object]], word: str, summary: Summary, rulebook: Rulebook
) -> Iterator[tuple[str, Exception]]:
    """Call each step, and yield what goes wrong."""
    for step in steps:
        try:
            with rulebook.active():
                step(summary)
        except Exception as error:
            yield f"{user_line(error, rulebook) or word} failed: {describe(error)}", error
