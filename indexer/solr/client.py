"""The requests that can be made of one core or collection, with outages waited out."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any
from urllib.parse import urlencode

import requests

from ..outages import OutageError, Patience, network_cause
from ..setting.values import Settings, explicit_values
from . import search
from .address import Address, address_of
from .connection import authentication
from .nodes import LateUpdates, Nodes
from .replies import RefusedError, Reply, SolrError

FIRST_CONTACT_SECONDS = 10  # a Solr that has never answered is more likely a wrong URL


@dataclass(frozen=True)
class SolrClient:
    """It can be pickled, for Dask's workers, and shared between threads."""

    address: Address
    nodes: Nodes
    patiently: Patience
    timeout: float
    commit_timeout: float
    update_parameters: Mapping[str, str]
    commit_parameters: Mapping[str, str]

    @classmethod
    def from_settings(cls, settings: Settings) -> "SolrClient":
        address, timeout = address_of(settings), settings["solr_writer.http_timeout"]
        parameters = dict(settings["solr_writer.solr_update_args"])
        if settings["solr_writer.commit_within"] is not None:
            parameters["commitWithin"] = str(settings["solr_writer.commit_within"])
        at_first = explicit_values(settings).get("solr_writer.retry_seconds")
        at_first = FIRST_CONTACT_SECONDS if at_first is None else at_first
        return cls(
            address,
            Nodes(address, timeout),
            Patience(settings["solr_writer.retry_seconds"], at_first),
            timeout,
            settings["solr_writer.commit_timeout"],
            parameters,
            settings["solr_writer.commit_solr_update_args"],
        )

    def beside(self, name: str) -> "SolrClient":
        """Return a client for another core or collection of the same Solr."""
        return replace(self, address=self.address.beside(name))

    def impatient(self) -> "SolrClient":
        """Return a client that tries once, and whose failures are not taken for an outage."""
        return replace(self, nodes=Nodes(self.address, self.timeout), patiently=Patience(0))

    def update_once(self, body: bytes, late: LateUpdates | None = None) -> Reply:
        """Post adds and deletes, with no retry but on the other nodes."""
        return self.nodes.request(self._update(self.update_parameters), body, self.timeout, late)

    def commit_once(self) -> None:
        self.nodes.request(self._update(self.commit_parameters), b"[]", self.commit_timeout)

    def check_updates(self) -> None:
        """Find a wrong URL, password or update parameter before any record is blamed for it."""
        try:
            self.patiently(lambda: self.update_once(b"[]"))
        except RefusedError as error:
            raise SolrError(f"{self.address} refuses even an empty update: {error}") from None
        self.nodes.check_members()

    def get(
        self, handler: str, parameters: Mapping[str, Any] | None = None, *, is_slow: bool = False
    ) -> Reply:
        """Ask one of the core's handlers, such as `select` or `schema`."""
        path = _with_query(f"{self.address.name}/{handler}", parameters or {})
        timeout = self.commit_timeout if is_slow else self.timeout
        return self.patiently(lambda: self.nodes.request(path, None, timeout))

    def admin(
        self, handler: str, parameters: Mapping[str, Any], *, may_repeat: bool = True
    ) -> Reply:
        """Ask one of the node's handlers, such as `cores` or `collections`."""
        path = _with_query(f"admin/{handler}", parameters)
        request = partial(self.nodes.request, path, None, self.commit_timeout)
        return self.patiently(request) if may_repeat else request()

    def select(self, parameters: Mapping[str, Any]) -> Reply:
        return self.get("select", parameters)

    def count(self, query: str = "*:*", **parameters: Any) -> int:
        return search.count(lambda plain: self.select(plain | parameters), query)

    def _update(self, parameters: Mapping[str, Any]) -> str:
        return _with_query(f"{self.address.name}/{self.address.update_handler}", parameters)


def _with_query(path: str, parameters: Mapping[str, Any]) -> str:
    return f"{path}?{urlencode({**parameters, 'wt': 'json', 'omitHeader': 'false'}, doseq=True)}"


def commit(client: SolrClient, witness: Callable[[], str | None] = lambda: None) -> None:
    """Commit, and again until the latest version of the id that `witness` gives can be found."""

    def attempt() -> None:
        client.commit_once()
        if (key := witness()) and shows_commits(client) and _is_hidden(client, key):
            raise OutageError("Solr has not applied the commit yet")

    client.patiently(attempt)


def shows_commits(client: SolrClient) -> bool:
    return client.commit_parameters.get("openSearcher") != "false"


def _is_hidden(client: SolrClient, key: str) -> bool:
    with suppress(SolrError):  # where reading is not allowed, there is no telling
        latest = client.get("get", {"id": key, "fl": "_version_"}).get("doc")
        version = (latest or {}).get("_version_")
        return bool(version) and not client.count(f"_version_:{version}")
    return False


def read_raw(client: SolrClient, path: str, parameters: Mapping[str, str]) -> bytes | None:
    """Return None for what is not there, or not allowed."""
    address = client.address

    def attempt() -> bytes | None:
        for node in address.nodes:
            try:
                reply = requests.get(
                    f"{node}/{path}",
                    parameters,
                    auth=authentication(address),
                    verify=address.verify,
                    timeout=client.timeout,
                    allow_redirects=False,
                )
            except requests.RequestException as error:
                outage = f"no reply from {node}/{path}: {network_cause(error)}"
                continue
            if reply.status_code not in (408, 429, 502, 503, 504):
                return reply.content if reply.status_code == 200 else None
            outage = f"{node}/{path} answers HTTP {reply.status_code}"
        raise OutageError(outage)

    return client.patiently(attempt)
