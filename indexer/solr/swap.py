"""A full rebuild in a fresh core or collection, which then takes the live one's name at once."""

import logging
import re
import time
from pathlib import PureWindowsPath

from ..errors import BibdexError
from ..outages import OutageError
from ..outcomes import Summary
from ..setting_values import Settings
from .client import Reply, SolrClient
from .guards import objections, refuse_unless_forced
from .replies import SolrError

log = logging.getLogger("bibdex")

# Only a folder or collection named by us is ever deleted.
_STAMP = re.compile(r"_bibdex[0-9]{17}$")


class Swap:
    def __init__(self, live: SolrClient, settings: Settings) -> None:
        self._live = live
        self._settings = settings
        is_cloud = live.admin("info/system", {}).get("mode") == "solrcloud"
        self._indexes = (_Collections if is_cloud else _Cores)(live, settings["rebuild.configset"])
        self.fresh_name = ""

    def prepare(self, resumed: str | None) -> SolrClient:
        """Return a client for the fresh index: a new one, or the one that a stopped run left."""
        self.fresh_name = resumed or _stamped(self._live.address.name)
        if resumed is None:
            self._indexes.create(self.fresh_name)
        elif not self._indexes.is_waiting(resumed):
            raise BibdexError(
                f"cannot resume: the fresh index {resumed} is gone, or is live already"
            )
        self._fresh = self._live.beside(self.fresh_name)
        log.info("Loading the fresh index %s.", self.fresh_name)
        return self._fresh

    def complete(self, summary: Summary, written: int) -> None:
        settings, loaded = self._settings, self._fresh.count()
        found = objections(summary, self._live.count(), loaded, settings)
        if loaded < written:
            found.append(f"the fresh index holds {loaded:,} documents of the {written:,} written")
        if summary.failed > settings["rebuild.max_failed"]:
            found.append(
                f"{summary.failed:,} failed records would vanish from the catalogue, "
                f"and --max-failed is {settings['rebuild.max_failed']}"
            )
        refuse_unless_forced("swap", found, settings)
        going_back = self._indexes.swap_in(self.fresh_name)
        log.info("Swapped in %s documents. To go back: %s", f"{loaded:,}", going_back)

    def close(self) -> None:
        """Free what is held, however the run ended."""


def _stamped(name: str) -> str:
    now = time.time()
    return f"{name}_bibdex{time.strftime('%Y%m%d%H%M%S', time.gmtime(now))}{int(now % 1 * 1000):03}"


class _Indexes:
    def __init__(self, live: SolrClient, configset: str | None) -> None:
        self._client = live
        self._configset = configset
        self._name = live.address.name

    def _is_ours(self, name: str) -> bool:
        return _STAMP.sub("", name) == self._name != name


class _Cores(_Indexes):
    """The old core keeps the name that SWAP gives it: in Solr 9, a RENAME after a SWAP drops the
    live core from the node's list of cores."""

    def create(self, fresh: str) -> None:
        cores = self._status()
        for name in filter(self._is_ours, cores):
            if self.is_waiting(name):  # left by a rebuild that was not swapped in
                self._remove(name, cores[name])
        # Solr does not say where a core's config is: in its first folder, or in a configset.
        first_folder = _STAMP.sub("", cores[self._name]["instanceDir"].rstrip("/\\"))
        causes = []
        for configset in [self._configset] if self._configset else [first_folder, self._name]:
            try:
                folder = first_folder + fresh.removeprefix(self._name)
                self._ask("CREATE", name=fresh, instanceDir=folder, configSet=configset)
                return
            except (SolrError, OutageError) as error:
                causes.append(str(error))
        raise BibdexError(f"cannot make a fresh core; set rebuild.configset. {causes[-1]}")

    def is_waiting(self, fresh: str) -> bool:
        folder = self._status().get(fresh, {}).get("instanceDir", "")
        return PureWindowsPath(folder).name.endswith(fresh.removeprefix(self._name))

    def swap_in(self, fresh: str) -> str:
        try:
            self._ask("SWAP", core=self._name, other=fresh)
        except OutageError:
            if self.is_waiting(fresh):  # else only the reply was lost; asking twice would undo it
                raise
        cores = self._status()
        for earlier in filter(self._is_ours, cores.keys() - {fresh}):
            self._remove(earlier, cores[earlier])
        node = self._client.address.nodes[0]
        return f"{node}/admin/cores?action=SWAP&core={self._name}&other={fresh}"

    def _status(self) -> dict[str, Reply]:
        reply = self._client.admin("cores", {"action": "STATUS", "indexInfo": "false"})
        return dict(reply["status"])

    def _remove(self, name: str, status: Reply) -> None:
        # The first folder holds the config that the later cores share, so it stays.
        is_stamped = _STAMP.search(status["instanceDir"].rstrip("/\\"))
        self._ask(
            "UNLOAD", core=name, **{"deleteInstanceDir" if is_stamped else "deleteDataDir": "true"}
        )

    def _ask(self, action: str, **parameters: str) -> None:
        self._client.admin("cores", {"action": action, **parameters}, may_repeat=False)


class _Collections(_Indexes):
    def create(self, fresh: str) -> None:
        cluster = self._cluster()
        aliases = cluster.get("aliases", {})
        in_use = ",".join(aliases.values()).split(",")
        for name in filter(self._is_ours, cluster["collections"].keys() - in_use):
            self._ask("DELETE", name=name)
        model = cluster["collections"][self._live_collection(aliases)]
        shards = [shard for shard in model["shards"].values() if shard["state"] == "active"]
        types = [replica["type"].lower() for replica in shards[0]["replicas"].values()]
        replicas = {f"{kind}Replicas": types.count(kind) for kind in ("nrt", "tlog", "pull")}
        configset = {"collection.configName": self._configset or model["configName"]}
        self._ask(
            "CREATE",
            name=fresh,
            numShards=len(shards),
            waitForFinalState="true",
            **replicas,
            **configset,
        )

    def is_waiting(self, fresh: str) -> bool:
        cluster = self._cluster()
        return (
            fresh in cluster["collections"] and cluster.get("aliases", {}).get(self._name) != fresh
        )

    def swap_in(self, fresh: str) -> str:
        aliases = self._cluster().get("aliases", {})
        previous = f"{self._name}_previous"
        old, earlier = self._live_collection(aliases), aliases.get(previous, "")
        self._ask("CREATEALIAS", name=self._name, collections=fresh)
        url = f"{self._client.address.nodes[0]}/admin/collections?name={self._name}&action="
        if old == self._name:  # the alias now hides a collection of the same name
            return f"{url}DELETEALIAS"
        self._ask("CREATEALIAS", name=previous, collections=old)
        if earlier != old and self._is_ours(earlier):
            self._ask("DELETE", name=earlier)
        return f"{url}CREATEALIAS&collections={old}"

    def _live_collection(self, aliases: dict[str, str]) -> str:
        name = aliases.get(self._name, self._name)
        if "," in name:
            raise BibdexError(f"cannot swap {self._name}: it is an alias of several collections")
        return name

    def _cluster(self) -> Reply:
        return dict(self._client.admin("collections", {"action": "CLUSTERSTATUS"})["cluster"])

    def _ask(self, action: str, **parameters: object) -> None:
        may_repeat = action == "CREATEALIAS"
        reply = self._client.admin(
            "collections", {"action": action, **parameters}, may_repeat=may_repeat
        )
        if reply.get("failure"):
            raise SolrError(f"Solr failed to {action} {parameters['name']}: {reply['failure']}")
