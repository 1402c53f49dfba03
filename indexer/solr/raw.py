"""Reading what Solr serves without its usual header: conf files, and ZooKeeper's."""

from collections.abc import Mapping

import requests

from ..network.outages import OutageError, network_cause
from .client import SolrClient
from .connection import authentication


def read_raw(client: SolrClient, path: str, parameters: Mapping[str, str]) -> bytes | None:
    """Return None for what is not there, or not allowed."""
    address = client.address

    def attempt() -> bytes | None:
        for node in address.nodes:
            try:
                reply = requests.get(
                    f"{node}/{path}",
                    parameters,
                    auth=authentication(address),
                    verify=address.verify,
                    timeout=client.timeout,
                    allow_redirects=False,
                )
            except requests.RequestException as error:
                outage = f"no reply from {node}/{path}: {network_cause(error)}"
                continue
            if reply.status_code not in (408, 429, 502, 503, 504):
                return reply.content if reply.status_code == 200 else None
            outage = f"{node}/{path} answers HTTP {reply.status_code}"
        raise OutageError(outage)

    return client.patiently(attempt)
