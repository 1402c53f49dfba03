"""Building the suggester, which completes what a patron types."""

from contextlib import suppress

from ..errors import log
from .client import SolrClient
from .replicas import ALONE, cluster_status, collections_of, wait_for_replicas
from .replies import Reply, SolrError

_BUILD = {"suggest.build": "true"}


def build_suggester(client: SolrClient) -> None:
    """In SolrCloud each replica has a suggester of its own, which is not copied to the others."""
    cluster = _cluster(client)
    if cluster is None:
        # Without a query, Solr 9 fails to merge the replies of several shards.
        reply = client.get("suggest", _BUILD | {"suggest.q": "a"}, is_slow=True)
        if "zkConnected" in reply["responseHeader"]:
            log.warning(
                "Some replicas may lack the new suggestions, since this user may not list them. "
                "Allow it Solr's admin/info/system and CLUSTERSTATUS."
            )
        return
    collections = collections_of(cluster, client.address.name)
    if not cluster["collections"].keys() >= set(collections):  # the URL names one replica
        client.get("suggest", _BUILD | ALONE, is_slow=True)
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


def _cluster(client: SolrClient) -> Reply | None:
    """Return None for a single Solr, and where the user may not ask."""
    with suppress(SolrError):
        if client.admin("info/system", {}).get("mode") == "solrcloud":
            return cluster_status(client)
    return None
