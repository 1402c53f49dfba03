"""The CREATE parameters that give a fresh core the live one's setup, in folders of its own."""

import posixpath
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from ...errors import BibdexError
from ...maps.files import read_map
from ...solr.client import SolrClient
from ...solr.replies import Reply, SolrError
from .indexes import STAMP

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
