"""Keeping a trial away from Solr, although a config's `store` usually beats the command line."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from ..errors import ConfigError, log
from ..setting.secrets import redact
from ..setting.values import Settings
from .choice import SOLR_AND_FILE, writer_name

_FLAGS = {"writer_class_name": "-w", "output_file": "-o", "solr.url": "-u"}


def is_trial(given: Mapping[str, Any]) -> bool:
    """Say whether the user has named a writer that is not Solr's."""
    name = given.get("writer_class_name")
    return bool(name) and writer_name(Settings({"writer_class_name": name})) != "solr"


def obey_trial(settings: Settings, given: Mapping[str, Any]) -> None:
    """Use the writer and file that the user gave, if the config's own writer could load Solr."""
    asked = Settings({key: given[key] for key in _FLAGS.keys() & given.keys()})
    if is_trial(given) and given.get("writer") is None and _may_load_solr(settings):
        settings.store("writer", None)
        settings.store("writer_class_name", asked["writer_class_name"])
        if asked["output_file"]:
            settings.store("output_file", asked["output_file"])
    for key, flag in _FLAGS.items():
        if asked[key] and asked[key] != settings[key] and not _is_same_writer(key, asked, settings):
            stored = redact(str(settings[key]))
            log.warning("%s is ignored, because a config stores the %s %s", flag, key, stored)


def refuse_unclear_trial(settings: Settings, given: Mapping[str, Any]) -> None:
    """An output file alone looks like a trial, but the config may have chosen Solr."""
    is_unclear = given.get("output_file") and not given.get("writer_class_name")
    if is_unclear and settings["writer"] is None and writer_name(settings) == "solr":
        raise ConfigError(SOLR_AND_FILE)


def _may_load_solr(settings: Settings) -> bool:
    """A library's own writer may do anything."""
    with suppress(ConfigError):
        name = writer_name(settings)
        return settings["writer"] is not None or name == "solr" or ":" in name
    return True


def _is_same_writer(key: str, asked: Settings, settings: Settings) -> bool:
    return key == "writer_class_name" and writer_name(asked) == writer_name(settings)
