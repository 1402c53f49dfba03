"""The nodes of one Solr, taken in turn. One that fails is passed over for a while."""

import time
from contextlib import suppress
from functools import partial
from itertools import count

from ..network.outages import OutageError
from .address import Address
from .connection import ask
from .late_updates import LateUpdates
from .replies import NotFoundError, RefusedError, Reply, ServerFaultError, SolrError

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
