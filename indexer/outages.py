"""Waiting out a server's outage, with backoff and for a bounded time."""

import time
from collections.abc import Callable
from email.utils import parsedate_to_datetime
from typing import TypeVar

import tenacity

from .errors import BibdexError, log

Result = TypeVar("Result")


class OutageError(BibdexError):
    """A server did not answer properly, and may do so later."""

    def __init__(self, message: str, retry_after: str | None = None) -> None:
        super().__init__(message)
        self.retry_after = _seconds_until(retry_after)


class Patience:
    """Calls an attempt until it raises no `OutageError`, or the outage has lasted `seconds`."""

    def __init__(self, seconds: float, at_first: float | None = None) -> None:
        self.seconds = seconds
        self._allowed = seconds if at_first is None else at_first  # until one has succeeded
        self._is_cancelled = False

    def __call__(self, attempt: Callable[[], Result]) -> Result:
        result = _retry(attempt, 0 if self._is_cancelled else self._allowed, self.sleep)
        self._allowed = self.seconds
        return result

    def cancel(self, is_cancelled: bool = True) -> None:
        """End the waits that are under way, and start no more."""
        self._is_cancelled = is_cancelled

    def sleep(self, seconds: float) -> None:
        until = time.monotonic() + seconds
        while (left := until - time.monotonic()) > 0:
            if self._is_cancelled:
                raise BibdexError("the run has stopped")
            time.sleep(min(left, 0.1))


def _retry(attempt: Callable[[], Result], seconds: float, sleep: Callable[[float], None]) -> Result:
    backoff = tenacity.wait_exponential(multiplier=0.25, max=15)

    def pause(state: tenacity.RetryCallState) -> float:
        left = seconds - (state.seconds_since_start or 0)
        return max(_outage(state).retry_after, min(backoff(state), left))

    def has_lasted_too_long(state: tenacity.RetryCallState) -> bool:
        return (state.seconds_since_start or 0) + _outage(state).retry_after >= seconds

    def announce(state: tenacity.RetryCallState) -> None:
        log.warning("%s. Trying again in %.1f s.", _outage(state), state.upcoming_sleep)

    def give_up(state: tenacity.RetryCallState) -> None:
        outage = _outage(state)
        asked = f", as it asks for a wait of {outage.retry_after:.0f} s" * bool(outage.retry_after)
        raise OutageError(f"{outage}. Gave up after {state.seconds_since_start:.0f} s{asked}.")

    return tenacity.Retrying(
        retry=tenacity.retry_if_exception_type(OutageError),
        wait=pause,
        stop=has_lasted_too_long,
        sleep=sleep,
        before_sleep=announce,
        retry_error_callback=give_up,
    )(attempt)


def network_cause(error: BaseException) -> str:
    """Return the root of a network error, which `requests` buries under three others."""
    while deeper := error.__cause__ or error.__context__:
        error = deeper
    return str(getattr(error, "strerror", None) or error or type(error).__name__)


def is_tls_mistake(cause: str) -> bool:
    """Waiting will not mend these, whereas a handshake that is dropped may work the next time."""
    return any(word in cause for word in ("CERTIFICATE", "WRONG_VERSION", "X509"))


def _outage(state: tenacity.RetryCallState) -> OutageError:
    error = state.outcome and state.outcome.exception()
    assert isinstance(error, OutageError)
    return error


def _seconds_until(retry_after: str | None) -> float:
    """Read a Retry-After header, which is a number of seconds or a date."""
    if not retry_after:
        return 0
    try:
        if retry_after.strip().isdigit():
            return int(retry_after)
        return max(0, parsedate_to_datetime(retry_after).timestamp() - time.time())
    except ValueError:
        return 0
