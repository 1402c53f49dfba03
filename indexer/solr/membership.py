"""Seeing that several URLs lead to one index, since each gets only a share of the updates."""

from collections.abc import Callable
from contextlib import suppress

from .replies import RefusedError, Reply, SolrError

Ask = Callable[[str], Reply]  # given a path and query, at one node


def marks_of(node: str, name: str, ask: Ask) -> set[str]:
    """Return marks, some of which are shared by any other URL of the same Solr or SolrCloud."""
    try:
        return set(ask("admin/collections?action=CLUSTERSTATUS")["cluster"]["live_nodes"])
    except RefusedError:  # as a single Solr answers
        pass
    except SolrError:  # this user may not ask, so all that can be told is the mode
        with suppress(SolrError):
            if "zkConnected" in ask(f"{name}/select?q=*:*&rows=0")["responseHeader"]:
                return {"some SolrCloud"}
    with suppress(SolrError, KeyError):
        core = ask(f"{name}/admin/system?")["core"]
        return {repr((core["host"], core["start"], core["directory"]["data"]))}
    return {node}
