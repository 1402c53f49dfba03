"""The connection to one Solr node, built on pysolr."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

import orjson
import pysolr
import requests
from urllib3.exceptions import MaxRetryError

from ..outages import OutageError, is_tls_mistake, network_cause
from .address import Address
from .replies import DroppedError, Reply, SolrError, UnansweredError, judge

Parameters = Mapping[str, Any]
Timeout = float | tuple[float, float]  # a pair gives the seconds to connect, and to hear the reply

_JSON_REPLY = {"wt": "json", "omitHeader": "false"}
_LONGEST_URL_QUERY = 7500  # Jetty takes 8 kB of request line and headers

_idle_sessions: list[requests.Session] = []  # which keep their sockets open


class Connection(pysolr.Solr):  # type: ignore[misc]
    """A `pysolr.Solr` that judges every reply. Paths start at the node, as in "catalog/select".

    Searches use pysolr's `search`. Updates use `post`, because pysolr's `add` would parse and
    serialise again what the workers have finished, its `delete` drops control characters from ids
    and takes no version, and these and its `commit` cannot pass on a site's update parameters.
    """

    def __init__(self, address: Address, node: str, timeout: Timeout) -> None:
        auth = _authentication(address)
        super().__init__(node, timeout=timeout, auth=auth, verify=address.verify)

    def select(self, core: str, parameters: Parameters) -> Reply:
        # An empty list of values leaves `q` out of the request.
        arguments = {"q": [], **parameters, **_JSON_REPLY}
        reply: Reply = self.search(search_handler=f"{core}/select", **arguments).raw_response
        return reply

    def get(self, path: str, parameters: Parameters) -> Reply:
        """Ask a handler for which pysolr has no method, such as the schema's."""
        reply: Reply = orjson.loads(self._send_request("get", _with_query(path, parameters)))
        return reply

    def post(self, path: str, parameters: Parameters, body: bytes) -> Reply:
        """Send JSON to an update handler."""
        path, headers = _with_query(path, parameters), {"Content-Type": "application/json"}
        reply: Reply = orjson.loads(self._send_request("post", path, body, headers))
        return reply

    def read_file(self, path: str, parameters: Parameters) -> bytes | None:
        """Return a reply that is not in Solr's usual form; None if it is missing or forbidden."""
        url = f"{self.url}/{path}"
        reply = self._request("get", url, params=parameters)
        if reply.status_code in (408, 429, 502, 503, 504):
            raise OutageError(f"{url} answers HTTP {reply.status_code}")
        return reply.content if reply.status_code == 200 else None

    def _send_request(
        self,
        method: str,
        path: str = "",
        body: str | bytes | None = None,
        headers: Mapping[str, str] | None = None,
        files: Any = None,
    ) -> str:
        """Make the request for any of pysolr's methods, and return the reply's text.

        pysolr's own follows redirects, takes any 200 for success, hides the status of an error,
        and logs the documents that it sends.
        """
        handler, _, query = path.partition("?")
        url = f"{self.url}/{handler.rstrip('/')}"
        is_search = "form-urlencoded" in str(headers)
        if is_search and isinstance(body, str) and len(body) <= _LONGEST_URL_QUERY:
            # pysolr posts any search over 1 kB, but a read-only proxy may allow only GET.
            method, query, body, headers = "get", body, None, None
        reply = self._request(method, url, params=query, data=body, headers=headers, files=files)
        judge(reply, url)
        return reply.content.decode()

    def _request(self, method: str, url: str, **options: Any) -> requests.Response:
        """Return any reply, or raise an error that says how far the request may have come."""
        options.update(auth=self.auth, verify=self.verify, timeout=self.timeout)
        try:
            session = _idle_sessions.pop()
        except IndexError:
            session = requests.Session()
        try:
            return session.request(method, url, allow_redirects=False, **options)
        except requests.RequestException as error:
            cause = network_cause(error)
            if is_tls_mistake(cause):
                advice = "Check that it speaks https; for a private CA, set solr_writer.ca_file."
                raise SolrError(f"TLS with {url} failed: {cause}. {advice}") from None
            outage: type[OutageError] = UnansweredError if "timed out" in cause else DroppedError
            if error.args and isinstance(error.args[0], MaxRetryError):  # it never connected
                outage = OutageError
            raise outage(f"no reply from {url}: {cause}") from None
        finally:
            _idle_sessions.append(session)


def _with_query(path: str, parameters: Parameters) -> str:
    return f"{path}?{urlencode({**parameters, **_JSON_REPLY}, doseq=True)}"


def _authentication(address: Address) -> Any:
    """Return the `auth` of a request. A .netrc would override a token in a plain header."""

    def add_token(request: requests.PreparedRequest) -> requests.PreparedRequest:
        request.headers["Authorization"] = f"Bearer {address.token}"
        return request

    if address.token:
        return add_token
    return address.user_and_password and tuple(each.encode() for each in address.user_and_password)
