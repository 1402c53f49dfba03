"""Asking a core, before the first batch, what it will take and how it is set up."""

import logging
import re
from dataclasses import replace
from typing import Any, NamedTuple

from ..errors import BibdexError, ConfigError
from ..setting_values import Settings
from .client import SolrClient
from .schema import Schema

log = logging.getLogger("bibdex")

_HARMLESS_PROCESSOR = re.compile(r"solr\.(?:Log|Distributed|Run|Tolerant)UpdateProcessorFactory")


class Core(NamedTuple):
    schema: Schema | None  # None where documents should not be held against it
    has_update_log: bool  # taken to be so where it cannot be told
    is_cloud: bool


def survey(client: SolrClient, settings: Settings) -> Core:
    client = replace(client, retry_seconds=0, first_retry_seconds=0, _failed_at={})
    config = _ask(client, "config").get("config", {})
    schema = _read_schema(client)
    if schema and schema.key:
        settings.provide("id_field", schema.key)
        if settings["id_field"] != schema.key:
            raise ConfigError(f"id_field is {settings['id_field']}, but Solr's key is {schema.key}")
    if schema and _changes_documents(config, settings):
        log.info("Solr's update chain may change documents, so Solr alone will check them.")
        schema = None
    return Core(
        schema if settings["solr_writer.check_schema"] else None,
        has_update_log=not config
        or "updateLog" in str(config.get("updateHandler")) + str(config.keys()),
        is_cloud=bool(settings["dask.address"])
        and _ask(client, "admin/system").get("mode") == "solrcloud",
    )


def _ask(client: SolrClient, handler: str) -> dict[str, Any]:
    try:
        return client.get(handler)
    except BibdexError as error:
        log.debug("%s", error)
        return {}


def _read_schema(client: SolrClient) -> Schema | None:
    try:
        return Schema(client.get("schema")["schema"])
    except (BibdexError, KeyError, TypeError) as error:
        cause = error if isinstance(error, BibdexError) else "the reply is not a schema"
        log.warning("Solr's schema cannot be read, so Solr alone will check documents: %s", cause)
        return None


def _changes_documents(config: dict[str, Any], settings: Settings) -> bool:
    """A chain can add fields, drop values or make ids, as the schemaless mode does."""
    parameters = settings["solr_writer.solr_update_args"]
    if "processor" in parameters:
        return True
    handlers = str(config.get("initParams")) + str(config.get("requestHandler"))
    for chain in config.get("updateRequestProcessorChain") or []:
        name = chain.get("name")
        is_used = name == parameters.get(
            "update.chain", name if _is_default(chain, handlers) else ""
        )
        classes = re.findall(r"'class': '([^']*)'", str(chain))
        if is_used and (
            "processor" in chain or not all(map(_HARMLESS_PROCESSOR.fullmatch, classes))
        ):
            return True
    return False


def _is_default(chain: dict[str, Any], handlers: str) -> bool:
    is_named = f"'update.chain': {chain.get('name')!r}" in handlers
    return is_named or str(chain.get("default")).lower() == "true"
