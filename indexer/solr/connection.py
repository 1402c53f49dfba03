"""One request to one node, through pysolr, with its reply judged."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import orjson
import pysolr
import requests
from urllib3.exceptions import MaxRetryError

from ..outages import OutageError, is_tls_mistake, network_cause
from .address import Address
from .replies import DroppedError, Reply, SolrError, UnansweredError, judge

_sessions: list[requests.Session] = []  # those not in use, which keep their connections


def ask(address: Address, node: str, path: str, body: bytes | None, timeout: Any) -> Reply:
    headers = {"Content-Type": "application/json"} if body else {}
    with _spare_session() as session:
        session.verify = address.verify
        solr = pysolr.Solr(node, timeout=timeout, auth=authentication(address), session=session)
        # `add` would parse and serialise again the JSON that the workers have finished.
        send = solr._send_request  # noqa: SLF001
        text = send("post" if body else "get", path, body and _Body(body), headers)
    reply: Reply = orjson.loads(text)
    return reply


def authentication(address: Address) -> Any:
    """A token is not given as a plain header, which a .netrc would override."""

    def sign(request: requests.PreparedRequest) -> requests.PreparedRequest:
        request.headers["Authorization"] = f"Bearer {address.token}"
        return request

    basic = address.user_and_password and tuple(each.encode() for each in address.user_and_password)
    return sign if address.token else basic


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


class _JudgingSession(requests.Session):
    """Sees each reply before pysolr, which takes any 200 for success and hides the status."""

    def request(self, method: Any, url: Any, *arguments: Any, **options: Any) -> requests.Response:
        options.update(allow_redirects=False, verify=self.verify)
        place = url.partition("?")[0]
        try:
            reply = super().request(method, url, *arguments, **options)
        except requests.RequestException as error:
            cause = network_cause(error)
            if is_tls_mistake(cause):
                advice = "Check that it speaks https; for a private CA, set solr_writer.ca_file."
                raise SolrError(f"TLS with {place} failed: {cause}. {advice}") from None
            outage: type[OutageError] = UnansweredError if "timed out" in cause else DroppedError
            if error.args and isinstance(error.args[0], MaxRetryError):  # it never connected
                outage = OutageError
            raise outage(f"no reply from {place}: {cause}") from None
        judge(reply, place)
        return reply
