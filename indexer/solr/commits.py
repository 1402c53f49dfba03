"""Committing. Solr answers a commit with success, but ignores it, while it replays its log."""

from collections.abc import Callable
from contextlib import suppress

from ..network.outages import OutageError
from .client import SolrClient
from .replies import SolrError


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
