"""What gives a fresh collection the live one's shape and properties."""

import json
import math
from collections import Counter

from ...errors import log
from ...solr.client import SolrClient
from ...solr.raw import read_raw
from ...solr.replicas import active_shards
from ...solr.replies import Reply

BEAT = "property.bibdex.beat"

_COPIED = ("autoAddReplicas", "perReplicaState", "policy")


def create_parameters(cluster: Reply, live: str, given: dict[str, str]) -> dict[str, object]:
    model = cluster["collections"][live]
    shards = active_shards(model)
    fullest = max((shard["replicas"] for shard in shards.values()), key=len)
    types = Counter(replica["type"].lower() for replica in fullest.values())
    parameters: dict[str, object] = {"collection.configName": model["configName"]}
    parameters |= {f"{kind}Replicas": types[kind] for kind in ("nrt", "tlog", "pull")}
    if "replicationFactor" in given:  # another name for it, and Solr refuses the two at odds
        del parameters["nrtReplicas"]
    parameters |= {f"router.{key}": value for key, value in model["router"].items() if value}
    if given.get("router.name", model["router"]["name"]) == "implicit":
        parameters["shards"] = ",".join(shards)
    else:
        parameters["numShards"] = len(shards)
    for key, value in model.items():
        if key in _COPIED or (key.startswith("property.") and key != BEAT):
            parameters[key] = str(value).lower() if isinstance(value, bool) else value
    for key in "rule", "snitch":  # Solr 8's rules of placement
        if rules := model.get(key):
            parameters[key] = [",".join(f"{k}:{v}" for k, v in each.items()) for each in rules]
    if most := int(model.get("maxShardsPerNode", 0)):
        # Splitting a shard, or adding a replica, may have taken the live one past its own limit.
        needed = math.ceil(len(shards) * len(fullest) / len(cluster["live_nodes"]))
        parameters["maxShardsPerNode"] = most if most < 0 else max(most, needed)
    return parameters | given


def collection_properties(client: SolrClient, collection: str) -> dict[str, str]:
    """Return those set by COLLECTIONPROP, which only ZooKeeper shows."""
    path = f"/collections/{collection}/collectionprops.json"
    reply = read_raw(client, "admin/zookeeper", {"detail": "true", "path": path})
    try:
        return dict(json.loads(json.loads(reply or b"")["znode"]["data"]))
    except (ValueError, KeyError, TypeError):
        log.debug("%s has no collection properties, or they may not be read", collection)
        return {}
