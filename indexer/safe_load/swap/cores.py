"""Swapping on a single Solr.

The old core keeps the name that SWAP gives it: in Solr 9, a RENAME after a SWAP drops the live
core from the node's list of cores. So a core is known by its folder, which no SWAP changes.
"""

import posixpath
import re
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from ...errors import BibdexError
from ...maps.files import read_map
from ...outages import OutageError
from ...solr.client import SolrClient
from ...solr.replies import Reply, SolrError
from .indexes import BEAT_SECONDS, STAMP, Indexes, State
from .likeness import conf_files, lost_properties

_OWN_FOLDERS = ("instanceDir", "dataDir", "ulogDir")
_USUAL_FILES = ("solrconfig.xml", "schema.xml", "managed-schema", "managed-schema.xml")
_PARAMETERS = ("config", "schema", "loadOnStartup", "transient")
_SETTLED_APART = ("name", "configSet", "properties", *_OWN_FOLDERS)
_ABSOLUTE = re.compile(r"[/\\]|[A-Za-z]+:")


def folder_of(core: Reply) -> str:
    return str(core["instanceDir"]).rstrip("/\\")


def first_folder(core: Reply) -> str:
    """Return the folder that the core of this name had before any swap."""
    return STAMP.sub("", folder_of(core))


def lies_in(path: str, folder: str) -> bool:
    return f"{_plain(path)}/".startswith(f"{_plain(folder)}/")


def read_core_properties(client: SolrClient, core: Reply) -> dict[str, str] | None:
    """No request shows a core's properties, so only a Solr on this machine gives them up."""
    folder = Path(folder_of(core))
    with suppress(OSError, BibdexError):
        # The data folder shows that this is not a namesake of a folder in some container.
        if client.address.is_on_this_machine and Path(core["dataDir"]).exists():
            properties = read_map(folder / "core.properties")
            if properties.get("name", folder.name) == client.address.name:
                return properties
    return None


class CoreSetup:
    def __init__(
        self, client: SolrClient, live: Reply, properties: Mapping[str, str] | None, stamp: str
    ) -> None:
        self._client = client
        self._live = live
        self._properties = properties
        self._stamp = stamp

    def choices(self, configset: str | None, given: Mapping[str, str]) -> list[dict[str, str]]:
        """Return sets of parameters to try in turn."""
        own = {key: self._stamped(given[key]) for key in _OWN_FOLDERS if key in given}
        carried = self._folders() | self._carried_properties()
        names = {key: self._live.get(key) or carried.get(key) for key in ("config", "schema")}
        files = {key: name for key, name in names.items() if name and name not in _USUAL_FILES}
        carried = {key: value for key, value in carried.items() if key not in names}
        if configset:  # whose files may well have the usual names
            tries = [files | {"configSet": configset}] + [{"configSet": configset}] * bool(files)
        elif self._properties is not None:
            tries = [files | {"configSet": self._properties.get("configSet") or self._first}]
        else:
            places = [self._first, self._client.address.name]
            tries = [files | {"configSet": place} for place in places]
        # Solr would otherwise fill in a property's ${...} from the request.
        return [{"expandMacros": "false", **carried, **each, **given, **own} for each in tries]

    @property
    def _first(self) -> str:
        return first_folder(self._live)

    def _folders(self) -> dict[str, str]:
        """The data folder is always named, or one in solrconfig.xml would be shared."""
        home, data = folder_of(self._live), self._live["dataDir"]
        inside = posixpath.relpath(_plain(data), _plain(home)) if lies_in(data, home) else None
        folders = {"instanceDir": self._stamped(home), "dataDir": inside or self._stamped(data)}
        if log_folder := (self._properties or {}).get("ulogDir") or self._configured_log_folder():
            is_inside = not _ABSOLUTE.match(log_folder) and not re.search(r"\.\.|\$", log_folder)
            folders["ulogDir"] = log_folder if is_inside else self._stamped(log_folder)
        return folders

    def _configured_log_folder(self) -> str:
        try:
            config = self._client.get("config").get("config", {})
        except SolrError:
            return ""
        # Solr runs the element's name together with its parent's.
        found = config.get("updateHandlerupdateLog") or {}
        return str(found.get("dir") or "")

    def _carried_properties(self) -> dict[str, str]:
        known = self._properties or {}
        carried = {
            key if key in _PARAMETERS else f"property.{key}": value
            for key, value in known.items()
            if key not in _SETTLED_APART
        }
        # Solr looks for this file of further properties in the core's folder, not beside its conf.
        file = known.get("properties", "conf/solrcore.properties")
        file = file if _ABSOLUTE.match(file) else f"{self._first}/{file}"
        if self._properties is None or "properties" in known or Path(file).exists():
            carried["property.properties"] = file
        return carried

    def _stamped(self, folder: str) -> str:
        return STAMP.sub("", folder.rstrip("/\\")) + self._stamp


def _plain(path: str) -> str:
    """Solr may run on Windows."""
    return posixpath.normpath(PureWindowsPath(path).as_posix())


_FOLDERS = ("instanceDir", "dataDir")


class Cores(Indexes):
    _knows_properties = False

    def identity(self, system: Reply) -> object:
        # Solrs in containers have the same home.
        return system.get("solr_home"), system.get("jvm", {}).get("jmx", {}).get("startTime")

    def state(self, fresh: str) -> State:
        cores = self._status()
        if self._was_made_as(fresh, cores.get(self.name)):
            return State.LIVE
        return State.WAITING if self._was_made_as(fresh, cores.get(fresh)) else State.GONE

    def waiting(self) -> set[str]:
        cores = self._status()
        return {name for name in cores if self._was_made_as(name, cores[name])}

    def create(self, fresh: str) -> None:
        live = self._status().get(self.name)
        if live is None:
            raise BibdexError(f"cannot swap {self.name}: Solr lists no such core")
        properties = read_core_properties(self._client, live)
        self._knows_properties = properties is not None
        setup = CoreSetup(self._client, live, properties, fresh.removeprefix(self.name))
        # Solr does not say where a core's conf is, so it may take two tries to find it.
        conf = None if self._configset or self._knows_properties else conf_files(self._client)
        cause = ""
        for parameters in setup.choices(self._configset, self._create_args):
            try:
                request = parameters | {"action": "CREATE", "name": fresh}
                self._change("cores", request, lambda: fresh in self._status())
            except SolrError as error:
                cause = str(error)
                with suppress(SolrError):  # or Solr lists the failure until it restarts
                    self._unload(fresh, deleteInstanceDir="true")
                continue
            is_named = "configSet" in self._create_args
            if is_named or not conf or conf_files(self._client.beside(fresh)) == conf:
                return
            cause = f"{parameters['configSet']} does not hold the live core's conf."
            self.remove(fresh)
        raise BibdexError(
            f"cannot make a fresh core; set rebuild.configset or rebuild.create_args. {cause}"
        )

    def unlikeness(self, fresh: str) -> list[str]:
        if self._knows_properties:
            return []
        return lost_properties(self._client, self._client.beside(fresh), self._create_args)

    def beat(self, fresh: str) -> None:
        """Solr remembers the ids of requests that it runs in the background."""
        request = {"action": "STATUS", "core": fresh, "indexInfo": "false"}
        reply = self._client.admin("cores", request, may_repeat=False)
        sign = f"{fresh}-beat-{_beats_since_start(reply['status'].get(fresh, {}))}"
        self._client.admin("cores", request | {"async": sign}, may_repeat=False)

    def last_beat(self, fresh: str) -> object:
        now = _beats_since_start(self._status().get(fresh, {}))
        signs = (f"{fresh}-beat-{beat}" for beat in (now, now - 1))
        return next((sign for sign in signs if self._progress(sign)["STATUS"] != "notfound"), None)

    def swap_in(self, fresh: str) -> str:
        """A second SWAP would undo the first. Solr runs an id only once, even if it comes late."""
        key = f"{fresh}-swap"

        def was_heard() -> bool:
            return self._progress(key)["STATUS"] != "notfound" or self.state(fresh) is State.LIVE

        if self.state(fresh) is State.WAITING:
            request = {"action": "SWAP", "core": self.name, "other": fresh, "async": key}
            try:
                self._change("cores", request, was_heard)
            except SolrError:
                if not was_heard():
                    raise
        deadline = time.monotonic() + self._client.commit_timeout
        while (progress := self._progress(key))["STATUS"] == "running":
            if time.monotonic() > deadline:
                raise OutageError("it is still at work on the SWAP")
            time.sleep(0.05)
        if self.state(fresh) is not State.LIVE:
            cause = progress.get("msg") if progress["STATUS"] == "failed" else None
            raise BibdexError(
                f"{fresh} is not live: {cause or 'it has been removed, or swapped out again'}. "
                "Run the command again without --resume."
            )
        return self.going_back(fresh)

    def going_back(self, fresh: str) -> str:
        node = self._client.address.nodes[0]
        return f"{node}/admin/cores?action=SWAP&core={self.name}&other={fresh}"

    def outdated(self, fresh: str) -> list[str]:
        cores = self._status()
        earlier = sorted(filter(self._is_ours, cores.keys() - {fresh}))
        return [name for name in earlier if not self._was_made_as(name, cores[name])]

    def remove(self, name: str) -> bool:
        cores = self._status()
        if (core := cores.pop(name, None)) is None:
            return True
        # The first folder holds the conf that the later cores share.
        in_use = [f"{first_folder(core)}/conf"]
        in_use += [each.get(key, "") for each in cores.values() for key in _FOLDERS]

        def is_free(folder: str) -> bool:
            return bool(folder) and not any(lies_in(each, folder) for each in in_use)

        data = core.get("dataDir", "")
        deletes = {
            "deleteIndex": bool(data) and is_free(f"{data}/index") and data not in in_use,
            "deleteDataDir": is_free(data),
            "deleteInstanceDir": bool(STAMP.search(folder_of(core))) and is_free(folder_of(core)),
        }
        self._unload(name, **{key: str(value).lower() for key, value in deletes.items()})
        return True

    def _unload(self, name: str, **deletes: str) -> None:
        request = {"action": "UNLOAD", "core": name, **deletes}
        self._change("cores", request, lambda: name not in self._status())

    def _was_made_as(self, name: str, core: Reply | None) -> bool:
        stamp = name.removeprefix(self.name)
        return self._is_ours(name) and core is not None and folder_of(core).endswith(stamp)

    def _status(self) -> dict[str, Reply]:
        reply = self._client.admin("cores", {"action": "STATUS", "indexInfo": "false"})
        # A core that is still loading has no folder yet.
        return {name: core for name, core in reply["status"].items() if "instanceDir" in core}

    def _progress(self, key: str) -> Reply:
        return self._client.admin("cores", {"action": "REQUESTSTATUS", "requestid": key})


def _beats_since_start(core: Reply) -> int:
    """By Solr's clock, on which all machines agree."""
    return int(core.get("uptime", 0) / 1000 / BEAT_SECONDS)
