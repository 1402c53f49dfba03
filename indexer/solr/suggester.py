"""Building the suggester, which completes what a patron types."""

from .client import SolrClient


def build_suggester(client: SolrClient) -> None:
    client.get("suggest", {"suggest.build": "true"}, is_slow=True)
