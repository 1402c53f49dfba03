"""Counting and reporting what became of each record."""

import re
from collections import Counter

from ..errors import log
from ..formats.chunks import JOINED, UNCHANGED, Chunk, Group
from ..formats.groups import GROUP, bytes_of
from ..formats.rejects import FRAGMENT, Reject, RejectFile
from ..marc.repairs import Repair
from ..outcomes import Failure, MappedChunk, Summary, TooManyFailuresError
from ..setting.values import Settings
from .joins.neighbours import SAME_001, Neighbours

WARNINGS_SHOWN = 5  # of each kind
FAILURES_SHOWN = 5  # of each rule and type of error
MOST_SKIP_REASONS = 100  # a reason that quotes the record's id would otherwise fill memory

# The start of a failure's reason, which names the rule or the field, and any type of error.
_MISTAKE = re.compile(
    r"(?:rule .*?:[0-9]+\)|field [^\s:]+(?: \(rule at .*?:[0-9]+\))?): (?:[A-Z]\w*Error\b)?"
)


class Tally:
    def __init__(
        self, settings: Settings, summary: Summary, rejects: RejectFile | None, *, has_rules: bool
    ) -> None:
        self.summary = summary
        self._settings = settings
        self._rejects = rejects
        self._neighbours = Neighbours() if has_rules else None
        self._shown: Counter[str] = Counter()
        self._mistakes: Counter[str] = Counter()

    def count(self, chunk: Chunk, mapped: MappedChunk, refused: list[Failure]) -> None:
        """Count a chunk that the writer has dealt with, moving its refusals to its failures."""
        if refused:
            gone = {failure.record for failure in refused}
            mapped.entries = [entry for entry in mapped.entries if entry[0] not in gone]
            mapped.failures = sorted([*mapped.failures, *refused])
        self._report(chunk, mapped)
        summary = self.summary
        deleted = [document for _, _, document in mapped.entries].count(None)
        summary.read += len(chunk.records)
        summary.written += len(mapped.entries) - deleted
        summary.deleted += deleted
        summary.failed += len(mapped.failures)
        summary.joined += mapped.passed[JOINED]
        summary.unchanged += mapped.passed[UNCHANGED]
        summary.counters.update(mapped.counters)
        for reason, count in mapped.skipped.items():
            has_room = (
                reason in summary.skip_reasons or len(summary.skip_reasons) < MOST_SKIP_REASONS
            )
            summary.skip_reasons[reason if has_room else "other reasons"] += count
            summary.skipped += count
            log.debug("%s: skipped %d: %s", chunk.input_name, count, reason)

    def check_failures(self) -> None:
        summary, settings = self.summary, self._settings
        if (
            summary.failed > settings["rejects.max_count"]
            and summary.failed > settings["rejects.max_share"] * summary.read
        ):
            raise TooManyFailuresError(
                f"{summary.failed:,} of {summary.read:,} records have failed, so the fault is "
                "likely to be in the config or the file. To go on regardless, set "
                "rejects.max_share=1."
            )

    def _report(self, chunk: Chunk, mapped: MappedChunk) -> None:
        if mapped.failures and self._rejects:
            encoding = self._settings["marc_source.encoding"] or chunk.encoding
            rejects = [_reject(chunk, failure, encoding) for failure in mapped.failures]
            self._rejects.add(rejects, may_have_groups=chunk.is_joined or chunk.format == GROUP)
        for level, message in mapped.log:
            log.log(level, "%s", message)
        for index, number, repair in mapped.repairs:
            self._warn(_place(chunk, index, number), repair)
        for index in self._neighbours.with_one_001(chunk, mapped) if self._neighbours else ():
            self._warn(_place(chunk, index, mapped.control_numbers[index]), SAME_001)
        for failure in mapped.failures:
            self._show_failure(
                _place(chunk, failure.record, failure.id or failure.control_number), failure
            )
        self.report_input(chunk)

    def _show_failure(self, place: str, failure: Failure) -> None:
        """One mistake in a rule fails every record, so only its first failures are shown."""
        cause = _MISTAKE.match(failure.reason) if failure.stage != "read" else None
        if cause:
            self._mistakes[cause[0]] += 1
        if not cause or self._mistakes[cause[0]] <= FAILURES_SHOWN:
            log.error("%s: %s", place, failure.reason)
        else:
            log.debug("%s: %s", place, failure.reason)

    def report_failures_not_shown(self) -> None:
        for cause, count in self._mistakes.items():
            if count > FAILURES_SHOWN:
                log.error(
                    "%s: %s records failed in this way. The first %d are shown; -d shows all.",
                    cause.rstrip(": "),
                    f"{count:,}",
                    FAILURES_SHOWN,
                )

    def report_input(self, chunk: Chunk) -> None:
        """Report what a chunk says about its input as a whole."""
        for warning in chunk.warnings:
            self._warn(chunk.input_name, warning)
        if chunk.error:
            log.error("%s: %s", chunk.input_name, chunk.error)
            if (error := f"{chunk.input_name}: {chunk.error}") not in self.summary.input_errors:
                self.summary.input_errors.append(error)

    def _warn(self, place: str, repair: Repair) -> None:
        self.summary.warnings[repair.kind] += 1
        self._shown[repair.kind] += 1
        if self._shown[repair.kind] <= WARNINGS_SHOWN:
            log.warning("%s: %s", place, repair)
            return
        if self._shown[repair.kind] == WARNINGS_SHOWN + 1:
            log.warning("further warnings of %s are only counted (-d shows them)", repair.kind)
        log.debug("%s: %s", place, repair)


def _place(chunk: Chunk, index: int, record_id: str | None) -> str:
    named = f"id {record_id[:100]}" if record_id else "no id"
    name, position = chunk.place(index)
    return f"{name}, record {position} ({named})"


def _reject(chunk: Chunk, failure: Failure, encoding: str | None) -> Reject:
    raw = chunk.records[failure.record]
    name, position = chunk.place(failure.record)
    return Reject(
        input=name,
        position=position,
        id=failure.id or failure.control_number,
        stage=failure.stage,
        reason=failure.reason,
        format=chunk.format
        if isinstance(raw, bytes)
        else GROUP
        if isinstance(raw, Group)
        else FRAGMENT,
        encoding=encoding,
        data=bytes_of(raw),
    )
