"""Building the suggester, which completes what a patron types."""

import logging
from contextlib import suppress

from .client import SolrClient
from .replicas import ALONE, cluster_status, collections_of, wait_for_replicas
from .replies import SolrError

log = logging.getLogger("bibdex")

_BUILD = {"suggest.build": "true"}


def build_suggester(client: SolrClient) -> None:
    """In SolrCloud each replica has a suggester of its own, which is not copied to the others."""
    if not _is_cloud(client):
        _build_anywhere(client)
        return
    try:
        cluster = cluster_status(client)
    except SolrError as error:
        log.warning("Only one replica of each shard gets its suggester built, for %s", error)
        _build_anywhere(client)
        return
    collections = collections_of(cluster, client.address.name)
    if not cluster["collections"].keys() >= set(collections):  # the URL names one replica
        _build_anywhere(client)
        return
    for collection in collections:
        for replica in wait_for_replicas(client, collection, is_at_rest=False):
            if replica.is_active:
                client.beside(replica.core).get("suggest", _BUILD | ALONE, is_slow=True)
            else:
                log.warning(
                    "The replica %s is not active, so its suggester is not built. "
                    "When it is back, run `bibdex commit --suggest`.",
                    replica.core,
                )


def _build_anywhere(client: SolrClient) -> None:
    # Without a query, Solr 9 fails to merge the replies of several shards.
    client.get("suggest", _BUILD | {"suggest.q": "a"}, is_slow=True)


def _is_cloud(client: SolrClient) -> bool:
    """A user may be allowed the handlers of the core and not those of the node, or the reverse."""
    with suppress(SolrError):
        return client.get("admin/system").get("mode") == "solrcloud"
    with suppress(SolrError):
        return client.admin("info/system", {}).get("mode") == "solrcloud"
    return False
