"""Requests to Solr through pysolr, with every reply judged and outages waited out."""

import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count
from typing import Any, TypeVar
from urllib.parse import urlencode

import orjson
import pysolr
import requests
from urllib3.exceptions import MaxRetryError

from ..errors import BibdexError
from ..outages import OutageError, network_cause, patiently
from ..setting_values import Settings
from . import search
from .address import Address, address_of
from .late_updates import LateUpdates
from .membership import marks_of
from .replies import (
    DroppedError,
    NotFoundError,
    RefusedError,
    Reply,
    ServerFaultError,
    SolrError,
    UnansweredError,
    judge,
)

Result = TypeVar("Result")

__all__ = ["Reply", "SolrClient"]

FIRST_CONTACT_SECONDS = 10  # a Solr that has never answered is more likely a wrong URL
_REST_SECONDS = 15  # for which a node that failed is passed over

_sessions: list[requests.Session] = []  # those not in use, which keep their connections
_turns = count()


class CancelledError(BibdexError):
    pass


@dataclass
class SolrClient:
    """It can be pickled, for Dask's workers, and shared between threads."""

    address: Address
    timeout: float = 60
    commit_timeout: float = 600
    retry_seconds: float = 300
    first_retry_seconds: float = FIRST_CONTACT_SECONDS
    update_parameters: Mapping[str, str] = field(default_factory=dict)
    commit_parameters: Mapping[str, str] = field(default_factory=lambda: {"commit": "true"})
    id_field: str = "id"
    may_have_restarted: bool = False
    _has_answered: bool = False
    _is_cancelled: bool = False
    _failed_at: dict[str, float] = field(default_factory=dict)
    _marks: dict[str, set[str]] = field(default_factory=dict)

    @classmethod
    def from_settings(cls, settings: Settings, *, is_patient: bool = True) -> "SolrClient":
        parameters = dict(settings["solr_writer.solr_update_args"])
        if settings["solr_writer.commit_within"] is not None:
            parameters["commitWithin"] = str(settings["solr_writer.commit_within"])
        chosen = settings._values.get("solr_writer.retry_seconds")
        return cls(
            address_of(settings),
            settings["solr_writer.http_timeout"],
            settings["solr_writer.commit_timeout"],
            settings["solr_writer.retry_seconds"] if is_patient else 0,
            (FIRST_CONTACT_SECONDS if chosen is None else chosen) if is_patient else 0,
            parameters,
            settings["solr_writer.commit_solr_update_args"],
        )

    def beside(self, name: str) -> "SolrClient":
        """Return a client for another core or collection of the same Solr."""
        return replace(self, address=self.address.beside(name))

    def update_once(self, body: bytes, late: LateUpdates | None = None) -> Reply:
        """Post adds and deletes, with no retry but on the other nodes."""
        path = f"{self.address.name}/{self.address.update_handler}"
        return self._request(path, self.update_parameters, body, self.timeout, late)

    def check_updates(self) -> None:
        """Find a wrong URL, password or update parameter before any record is blamed for it."""
        try:
            self.patiently(lambda: self.update_once(b"[]"))
        except RefusedError as error:
            raise SolrError(f"{self.address} refuses even an empty update: {error}") from None
        for node in self.address.nodes:
            with suppress(OutageError):  # one that is down is checked when it comes back
                self._check_membership(node)
        self.may_have_restarted = False

    def probe(self) -> None:
        """See that adds and deletes get through, with two requests that change nothing."""
        key = f"bibdex-probe-{uuid.uuid4()}"
        with suppress(RefusedError):  # which a sound Solr answers to a document with two ids
            self.update_once(orjson.dumps([{self.id_field: [key, key]}]))
        self.update_once(orjson.dumps({"delete": {"id": key}}))

    def commit(self, last_written: str | None = None) -> None:
        """Solr answers a commit with success, but ignores it, while it replays its log."""
        path = f"{self.address.name}/{self.address.update_handler}"

        def attempt() -> None:
            self._request(path, self.commit_parameters, b"[]", self.commit_timeout)
            if self.may_have_restarted and last_written and self._hides(last_written):
                raise OutageError("Solr has not applied the commit yet")

        self.patiently(attempt)

    @property
    def commits_show(self) -> bool:
        return self.commit_parameters.get("openSearcher") != "false"

    def _hides(self, key: str) -> bool:
        if self.commits_show:
            with suppress(SolrError):  # where reading is not allowed, there is no telling
                latest = self.get("get", {"id": key, "fl": "_version_"}).get("doc")
                version = (latest or {}).get("_version_")
                return bool(version) and not self.count(f"_version_:{version}")
        return False

    def get(
        self, handler: str, parameters: Mapping[str, Any] | None = None, *, is_slow: bool = False
    ) -> Reply:
        """Ask one of the core's handlers, such as `select` or `schema`."""
        path = f"{self.address.name}/{handler}"
        timeout = self.commit_timeout if is_slow else self.timeout
        return self.patiently(lambda: self._request(path, parameters or {}, None, timeout))

    def admin(
        self, handler: str, parameters: Mapping[str, Any], *, may_repeat: bool = True
    ) -> Reply:
        """Ask one of the node's handlers, such as `cores` or `collections`."""

        def ask() -> Reply:
            return self._request(f"admin/{handler}", parameters, None, self.commit_timeout)

        return self.patiently(ask) if may_repeat else ask()

    def count(self, query: str = "*:*", **parameters: Any) -> int:
        return search.count(lambda plain: self.select(plain | parameters), query)

    def select(self, parameters: Mapping[str, Any]) -> Reply:
        return self.get("select", parameters)

    def patiently(self, attempt: Callable[[], Result]) -> Result:
        seconds = self.retry_seconds if self._has_answered else self.first_retry_seconds
        return patiently(attempt, 0 if self._is_cancelled else seconds, self.sleep)

    def cancel(self, is_cancelled: bool = True) -> None:
        """End the waits that are under way, and start no more."""
        self._is_cancelled = is_cancelled

    def sleep(self, seconds: float) -> None:
        until = time.monotonic() + seconds
        while (left := until - time.monotonic()) > 0:
            if self._is_cancelled:
                raise CancelledError("the run has stopped")
            time.sleep(min(left, 0.1))

    def _check_membership(self, node: str) -> None:
        if len(self.address.nodes) == 1 or node in self._marks:
            return

        def ask(path: str) -> Reply:
            return self._ask(node, f"{path}&wt=json&omitHeader=false", None, self.timeout)

        marks, known = marks_of(node, self.address.name, ask), dict(self._marks)
        if known and all(map(marks.isdisjoint, known.values())):
            raise SolrError(
                f"{next(iter(known))} and {node} are not nodes of one SolrCloud, so each would "
                "get only some of the records. Give one URL, and run once for each Solr."
            )
        self._marks[node] = marks

    def _request(
        self,
        path: str,
        parameters: Mapping[str, Any],
        body: bytes | None,
        timeout: float,
        late: LateUpdates | None = None,
    ) -> Reply:
        query = urlencode({**parameters, "wt": "json", "omitHeader": "false"}, doseq=True)
        nodes = self._nodes_in_turn()
        for node in nodes:
            try:
                self._check_membership(node)
                ask = partial(self._ask, node, f"{path}?{query}", body)
                reply = late.send(ask) if late else ask(timeout)
            except ServerFaultError:
                raise
            except (OutageError, NotFoundError) as error:
                # A node that is starting again answers 404 until it has found its cores.
                is_outage = isinstance(error, OutageError) or node in self._failed_at
                if is_outage:
                    self._failed_at[node], self.may_have_restarted = time.monotonic(), True
                if node == nodes[-1]:
                    if is_outage and isinstance(error, NotFoundError):
                        raise OutageError(f"{node}/{path} answers HTTP 404") from None
                    raise
            else:
                self._failed_at.pop(node, None)
                self._has_answered = True
                return reply
        raise AssertionError("an address has at least one node")

    def _nodes_in_turn(self) -> list[str]:
        nodes, now = self.address.nodes, time.monotonic()
        first = next(_turns) % len(nodes)
        failed_at = self._failed_at
        return sorted(
            nodes[first:] + nodes[:first],
            key=lambda node: node in failed_at and now - failed_at.get(node, 0) < _REST_SECONDS,
        )

    def _ask(self, node: str, path: str, body: bytes | None, timeout: Any) -> Reply:
        address = self.address
        headers = {"Content-Type": "application/json"} if body else {}
        auth: Any = None
        if address.token:
            headers["Authorization"] = f"Bearer {address.token}"
            auth = _unchanged  # or a .netrc would override the token
        elif address.user_and_password:
            auth = tuple(each.encode() for each in address.user_and_password)
        with _spare_session() as session:
            session.verify = address.verify
            solr = pysolr.Solr(node, timeout=timeout, auth=auth, session=session)
            # `add` would parse and serialise again the JSON that the workers have finished.
            method = "post" if body else "get"
            text = solr._send_request(method, path, body and _Body(body), headers)
        reply: Reply = orjson.loads(text)
        return reply


@contextmanager
def _spare_session() -> Iterator[requests.Session]:
    try:
        session = _sessions.pop()
    except IndexError:
        session = _JudgingSession()
    try:
        yield session
    finally:
        _sessions.append(session)


class _Body(bytes):
    def __repr__(self) -> str:
        """pysolr spells out every body for a log line, of which it shows ten characters."""
        return "[...]"


def _unchanged(request: Any) -> Any:
    return request


class _JudgingSession(requests.Session):
    """Sees each reply before pysolr, which takes any 200 for success and hides the status."""

    def request(self, method: Any, url: Any, *arguments: Any, **options: Any) -> requests.Response:
        options.update(allow_redirects=False, verify=self.verify)
        place = url.partition("?")[0]
        try:
            reply = super().request(method, url, *arguments, **options)
        except requests.RequestException as error:
            cause = network_cause(error)
            if "CERTIFICATE" in cause or "WRONG_VERSION" in cause or "X509" in cause:
                advice = "Check that it speaks https; for a private CA, set solr_writer.ca_file."
                raise SolrError(f"TLS with {place} failed: {cause}. {advice}") from None
            outage: type[OutageError] = UnansweredError if "timed out" in cause else DroppedError
            if error.args and isinstance(error.args[0], MaxRetryError):  # it never connected
                outage = OutageError
            raise outage(f"no reply from {place}: {cause}") from None
        judge(reply, place)
        return reply
