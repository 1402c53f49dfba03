"""The operations of a swap, which a single Solr and SolrCloud each do in their own way."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from enum import Enum, auto

from ...outages import OutageError
from ...setting.values import Settings
from ...solr.client import SolrClient
from ...solr.replies import Reply, ServerFaultError, SolrError

# Only a folder or collection named by us is ever deleted.
FRESH_SUFFIX = re.compile(r"_bibdex[0-9]{17}$")

HEARTBEAT_SECONDS = 4.0


class FreshStatus(Enum):
    """How far a fresh index has come."""

    WAITING = auto()  # made, and not swapped in
    LIVE = auto()
    GONE = auto()


class Swapper(ABC):
    """Makes a fresh index beside the live one, swaps it in, and removes the old ones."""

    def __init__(self, live: SolrClient, settings: Settings) -> None:
        self.name = live.address.name
        self._client = live
        self._configset: str | None = settings["rebuild.configset"]
        self._create_args: dict[str, str] = dict(settings["rebuild.create_args"])

    def new_name(self) -> str:
        now = datetime.now(UTC)
        return f"{self.name}_bibdex{now:%Y%m%d%H%M%S}{now.microsecond // 1000:03}"

    @abstractmethod
    def identity(self, system: Reply) -> object:
        """Return what tells this Solr from others, by whichever URL it is reached."""

    @abstractmethod
    def status_of(self, fresh: str) -> FreshStatus: ...

    @abstractmethod
    def waiting(self) -> set[str]:
        """Return the fresh indexes that are being loaded, or that stopped runs have left."""

    @abstractmethod
    def create(self, fresh: str) -> None: ...

    @abstractmethod
    def setup_objections(self, fresh: str) -> list[str]:
        """Return objections, if the fresh index lacks something of the live one's setup."""

    @abstractmethod
    def send_heartbeat(self, fresh: str) -> None:
        """Leave a sign in Solr that the fresh index is being loaded."""

    @abstractmethod
    def last_heartbeat(self, fresh: str) -> object:
        """Return something that each heartbeat changes, or None."""

    def wait_for_copies(self, fresh: str) -> None:
        """Return when every copy of the fresh index has its documents."""
        return

    @abstractmethod
    def swap_in(self, fresh: str) -> str:
        """Make the fresh index live, and return the URL for going back."""

    @abstractmethod
    def rollback_url(self, fresh: str) -> str:
        """Return that URL, for a fresh index that is live already."""

    def warn_of_leftovers(self, fresh: str) -> None:
        """Warn of what still leads to an old index."""
        return

    @abstractmethod
    def outdated(self, fresh: str) -> list[str]:
        """Return the indexes from before the one that the fresh one has replaced."""

    @abstractmethod
    def remove(self, name: str) -> bool:
        """Remove an index unless it is in use, and return whether it is gone."""

    def _is_ours(self, name: str) -> bool:
        return FRESH_SUFFIX.sub("", name) == self.name and name != self.name

    def _change(
        self, handler: str, parameters: Mapping[str, object], is_done: Callable[[], bool]
    ) -> None:
        """Ask for a change that Solr makes once at most. After a lost reply, see if it was made."""
        # The client itself asks the next node when one does not answer.
        is_unsure = len(self._client.address.nodes) > 1

        def attempt() -> None:
            nonlocal is_unsure
            try:
                reply = self._client.admin(handler, parameters, may_repeat=False)
                if failure := reply.get("failure"):
                    raise SolrError(f"Solr failed to {parameters['action']}: {failure}")
            except (OutageError, SolrError) as error:
                is_answer = isinstance(error, SolrError | ServerFaultError)
                is_unsure = is_unsure or not is_answer
                if is_unsure and is_done():
                    return
                if is_answer and not (is_unsure and "already" in str(error).lower()):
                    raise SolrError(str(error)) from None
                raise OutageError(str(error)) from None  # or the first request is still under way

        self._client.retry(attempt)
