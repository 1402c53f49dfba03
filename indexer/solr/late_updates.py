"""Updates that got no verdict. Solr may yet apply one, over a newer version of its records."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future

from ..errors import BibdexError
from .replies import DroppedError, GatewayTimeoutError, Reply, UnansweredError

SECONDS_TO_APPLY = 2  # allowed to a request whose connection broke, since Solr may have read it


class LateUpdates:
    """Goes on listening to the requests for one batch after they have timed out."""

    def __init__(self, timeout: float, retry_seconds: float) -> None:
        self._timeout = timeout
        self._listening = timeout + min(10 * timeout, retry_seconds)
        self._requests: list[Future[Reply]] = []
        self._applied_by = 0.0

    def send(self, post: Callable[[tuple[float, float]], Reply]) -> Reply:
        """Call `post` with the seconds that it has to connect, and to hear the reply."""
        request: Future[Reply] = Future()
        self._requests.append(request)
        threading.Thread(target=self._listen, args=(post, request), daemon=True).start()
        try:
            return request.result(self._timeout)
        except TimeoutError:
            raise UnansweredError(f"no reply to an update in {self._timeout:g} s") from None

    def wait(self, sleep: Callable[[float], None]) -> bool:
        """Wait for those that are under way. Return whether one may still be applied."""
        while not all(each.done() for each in self._requests):
            sleep(0.02)
        sleep(self._applied_by - time.monotonic())
        faults = (each.exception() for each in self._requests)
        return any(isinstance(each, UnansweredError | GatewayTimeoutError) for each in faults)

    def _listen(self, post: Callable[[tuple[float, float]], Reply], request: Future[Reply]) -> None:
        try:
            request.set_result(post((self._timeout, self._listening)))
        except BaseException as error:
            if isinstance(error, DroppedError):
                self._applied_by = time.monotonic() + SECONDS_TO_APPLY
            request.set_exception(error)


def refuse_to_overtake(unsure: frozenset[str], ids: set[str | None]) -> None:
    if again := unsure.intersection(ids):
        raise BibdexError(
            f"an update of {min(again)!r} was never answered, and Solr may yet apply it over the "
            "newer version that comes next. Wait until Solr is idle"
        )
