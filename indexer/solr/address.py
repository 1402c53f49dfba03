"""Where a Solr is, and who we are to it, from a run's settings."""

import os
import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from urllib.parse import unquote, urlsplit

from ..errors import ConfigError
from ..setting.values import Settings, redact

_EXAMPLE = "http://localhost:8983/solr/catalog"
_LOOPBACK = re.compile(r"localhost|127(?:\.[0-9]+){3}|::1")


@dataclass(frozen=True)
class Address:
    """One core or collection, on one or more nodes. No URL in it holds a password."""

    nodes: tuple[str, ...]  # such as http://localhost:8983/solr
    name: str
    update_handler: str = "update"
    verify: bool | str = True
    user_and_password: tuple[str, str] | None = field(default=None, repr=False)
    token: str | None = field(default=None, repr=False)

    @property
    def is_on_this_machine(self) -> bool:
        return any(_LOOPBACK.fullmatch(urlsplit(node).hostname or "") for node in self.nodes)

    @property
    def places(self) -> list[str]:
        """The index on each node, spelt in one way."""
        urls = map(urlsplit, self.nodes)
        return sorted(
            f"{_LOOPBACK.sub('localhost', url.hostname or '')}:{url.port}{url.path}/{self.name}"
            for url in urls
        )

    def beside(self, name: str) -> "Address":
        return replace(self, name=name)

    def __str__(self) -> str:
        return ",".join(f"{node}/{self.name}" for node in self.nodes)


def address_of(settings: Settings) -> Address:
    given, handler = settings["solr.url"], "update"
    if update_url := settings["solr.update_url"]:
        base, slash, rest = update_url.rstrip("/").rpartition("/update")
        if not slash:
            base, slash, rest = update_url.rstrip("/").rpartition("/")
        given, handler = base, (slash + rest).lstrip("/")
    if not given:
        raise ConfigError(f"there is no Solr URL: give -u {_EXAMPLE}, or set solr.url")
    urls = [_parse(url) for url in re.split(r"[,\s]+(?=https?://)", given.strip())]
    if len({name for _, name, _ in urls}) > 1:
        raise ConfigError("the URLs of several nodes must name the same collection")
    typed = next((credentials for _, _, credentials in urls if credentials), (None, None))
    user = settings["solr_writer.basic_auth_user"] or os.getenv("BIBDEX_SOLR_USER") or typed[0]
    password = settings["solr_writer.basic_auth_password"] or os.getenv("BIBDEX_SOLR_PASSWORD")
    token = (settings["solr_writer.bearer_token"] or os.getenv("BIBDEX_SOLR_TOKEN") or "").strip()
    if not re.fullmatch("[!-~]*", token):
        raise ConfigError("the bearer token holds a blank, or a character that is not ASCII")
    return Address(
        nodes=tuple(node for node, _, _ in urls),
        name=urls[0][1],
        update_handler=handler,
        verify=_trust(settings),
        user_and_password=(user, password or typed[1] or "") if user else None,
        token=token or None,
    )


def _parse(url: str) -> tuple[str, str, tuple[str, str] | None]:
    """Return the node, the core's name, and the user and password typed in the URL."""
    match = re.fullmatch(
        r"(https?://)(?:(.*)@)?([^@?]+)", re.sub("/(?:update|select)$", "", url.rstrip(",/"))
    )
    # The address that a browser shows for the admin page has /#/ in it.
    node, _, name = (
        (match[1] + match[3]).replace("/#/", "/").rpartition("/") if match else ("",) * 3
    )
    try:
        is_valid = bool(urlsplit(node).hostname) and urlsplit(node).port != 0
    except ValueError:
        is_valid = False
    if not match or not is_valid or (name == "solr" and not urlsplit(node).path):
        shown = redact(re.sub("(?s)(?<=://).*@", "***@", url))
        raise ConfigError(f"{shown!r} is not the URL of a Solr core, such as {_EXAMPLE}")
    user, _, password = (match[2] or "").partition(":")
    return node, name, (unquote(user), unquote(password)) if user else None


def _trust(settings: Settings) -> bool | str:
    ca_file = settings["solr_writer.ca_file"]
    if ca_file and not Path(ca_file).exists():
        raise ConfigError(f"solr_writer.ca_file {ca_file} does not exist")
    return (ca_file or True) if settings["solr_writer.verify_tls"] else False
