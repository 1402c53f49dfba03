"""Choosing the node for each request to a Solr that has several. They take turns."""

import time
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from typing import TypeVar

from ..outages import OutageError
from .address import Address
from .connection import Connection
from .replies import NotFoundError, RefusedError, ServerFaultError, SolrError

Result = TypeVar("Result")

_REST_SECONDS = 15  # for so long, a node that has failed is asked last

_turns = count()


class Nodes:
    """The nodes of one Solr, with a count of their outages and the time of each one's last."""

    def __init__(self, address: Address, timeout: float) -> None:
        self.outages = 0
        self._address, self._timeout = address, timeout
        self._failed_at: dict[str, float] = {}
        self._identities: dict[str, set[str]] = {}

    def request(self, ask: Callable[[Connection], Result], timeout: float) -> Result:
        """Call `ask` with the connection to each node in turn, until one answers."""
        *others, last = self._in_turn()
        for node in others:
            try:
                return self._request_of(node, ask, timeout)
            except ServerFaultError:
                raise
            except (OutageError, NotFoundError):
                pass
        return self._request_of(last, ask, timeout)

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

    def _request_of(self, node: str, ask: Callable[[Connection], Result], timeout: float) -> Result:
        try:
            self._check_member(node)
            result = ask(Connection(self._address, node, timeout))
        except ServerFaultError:
            raise
        except OutageError:
            self._note_outage(node)
            raise
        except NotFoundError as error:
            if node not in self._failed_at:
                raise
            # A node that is starting again answers 404 until it has found its cores.
            self._note_outage(node)
            raise OutageError(f"{error.url} answers HTTP 404") from None
        self._failed_at.pop(node, None)
        return result

    def _note_outage(self, node: str) -> None:
        self._failed_at[node] = time.monotonic()
        self.outages += 1

    def _check_member(self, node: str) -> None:
        if len(self._address.nodes) == 1 or node in self._identities:
            return
        identity, known = self._identity_of(node), dict(self._identities)
        if known and all(map(identity.isdisjoint, known.values())):
            raise SolrError(
                f"{next(iter(known))} and {node} are not nodes of one SolrCloud, so each would "
                "get only some of the records. Give one URL, and run once for each Solr."
            )
        self._identities[node] = identity

    def _identity_of(self, node: str) -> set[str]:
        """Return facts, some of which any other URL of the same Solr or SolrCloud shares."""
        connection, name = Connection(self._address, node, self._timeout), self._address.name
        try:
            reply = connection.get("admin/collections", {"action": "CLUSTERSTATUS"})
            return set(reply["cluster"]["live_nodes"])
        except RefusedError:  # as a single Solr answers
            pass
        except SolrError:  # this user may not ask, so all that can be told is the mode
            with suppress(SolrError):
                reply = connection.select(name, {"q": "*:*", "rows": 0})
                if "zkConnected" in reply["responseHeader"]:
                    return {"some SolrCloud"}
        with suppress(SolrError, KeyError):
            core = connection.get(f"{name}/admin/system", {})["core"]
            return {repr((core["host"], core["start"], core["directory"]["data"]))}
        return {node}
