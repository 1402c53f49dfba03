"""The nodes of one Solr, taken in turn. One that fails is passed over for a while."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from itertools import count

from ..errors import BibdexError
from ..outages import OutageError
from .address import Address
from .connection import ask
from .replies import (
    DroppedError,
    GatewayTimeoutError,
    NotFoundError,
    RefusedError,
    Reply,
    ServerFaultError,
    SolrError,
    UnansweredError,
)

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


_REST_SECONDS = 15

_turns = count()


class Nodes:
    def __init__(self, address: Address, timeout: float) -> None:
        self.outages = 0
        self._address, self._timeout = address, timeout
        self._failed_at: dict[str, float] = {}
        self._marks: dict[str, set[str]] = {}

    def request(
        self, path: str, body: bytes | None, timeout: float, late: LateUpdates | None = None
    ) -> Reply:
        nodes = self._in_turn()
        for node in nodes:
            try:
                self._check_member(node)
                send = partial(ask, self._address, node, path, body)
                reply = late.send(send) if late else send(timeout)
            except ServerFaultError:
                raise
            except (OutageError, NotFoundError) as error:
                # A node that is starting again answers 404 until it has found its cores.
                is_outage = isinstance(error, OutageError) or node in self._failed_at
                if is_outage:
                    self._failed_at[node] = time.monotonic()
                    self.outages += 1
                if node == nodes[-1]:
                    if is_outage and isinstance(error, NotFoundError):
                        place = f"{node}/{path.partition('?')[0]}"
                        raise OutageError(f"{place} answers HTTP 404") from None
                    raise
            else:
                self._failed_at.pop(node, None)
                return reply
        raise AssertionError("an address has at least one node")

    def check_members(self) -> None:
        """See that the URLs lead to one index, since each gets only a share of the updates."""
        for node in self._address.nodes:
            with suppress(OutageError):  # one that is down is checked when it comes back
                self._check_member(node)

    def _in_turn(self) -> list[str]:
        nodes, since = self._address.nodes, time.monotonic() - _REST_SECONDS
        first = next(_turns) % len(nodes)
        return sorted(
            nodes[first:] + nodes[:first], key=lambda node: self._failed_at.get(node, since) > since
        )

    def _check_member(self, node: str) -> None:
        if len(self._address.nodes) == 1 or node in self._marks:
            return
        marks, known = self._marks_of(node), dict(self._marks)
        if known and all(map(marks.isdisjoint, known.values())):
            raise SolrError(
                f"{next(iter(known))} and {node} are not nodes of one SolrCloud, so each would "
                "get only some of the records. Give one URL, and run once for each Solr."
            )
        self._marks[node] = marks

    def _marks_of(self, node: str) -> set[str]:
        """Return marks, some of which any other URL of the same Solr or SolrCloud shares."""

        def get(path: str) -> Reply:
            return ask(self._address, node, f"{path}wt=json&omitHeader=false", None, self._timeout)

        name = self._address.name
        try:
            return set(get("admin/collections?action=CLUSTERSTATUS&")["cluster"]["live_nodes"])
        except RefusedError:  # as a single Solr answers
            pass
        except SolrError:  # this user may not ask, so all that can be told is the mode
            with suppress(SolrError):
                if "zkConnected" in get(f"{name}/select?q=*:*&rows=0&")["responseHeader"]:
                    return {"some SolrCloud"}
        with suppress(SolrError, KeyError):
            core = get(f"{name}/admin/system?")["core"]
            return {repr((core["host"], core["start"], core["directory"]["data"]))}
        return {node}
