"""Asking the local Solr whether it is ready, and waiting until it is."""

import socket
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import requests

from ..errors import BibdexError
from .processes import HOST, JavaProcess

_SECONDS_TO_START = 180


def ask(url: str, body: bytes | None = None, /, **parameters: Any) -> dict[str, Any]:
    """Return Solr's reply. It is empty where the user has turned on authentication."""
    with requests.Session() as session:
        session.trust_env = False  # no proxy stands between us and loopback
        headers = {"Content-Type": "application/octet-stream"}
        method = "POST" if body else "GET"
        reply = session.request(method, url, parameters, body, headers, timeout=120)
    if reply.status_code == 401:
        return {}
    reply.raise_for_status()
    return dict(reply.json())


def is_listening(port: int) -> bool:
    with socket.create_connection((HOST, port), timeout=5):
        return True


def has_loaded_cores(base: str, name: str) -> bool:
    status = ask(f"{base}/admin/cores", action="STATUS", indexInfo="false")
    if failure := status.get("initFailures", {}).get(name):
        raise BibdexError(f"Solr cannot load the core {name}: {failure}")
    return True


def answers_searches(url: str) -> bool:
    ask(f"{url}/select", q="*:*", rows=0)
    return True


def is_healthy(base: str) -> bool:
    cluster = ask(f"{base}/admin/collections", action="CLUSTERSTATUS").get("cluster", {})
    return all(each["health"] == "GREEN" for each in cluster.get("collections", {}).values())


def wait_until(process: JavaProcess, is_ready: Callable[[], bool]) -> None:
    deadline = time.monotonic() + _SECONDS_TO_START
    while time.monotonic() < deadline:
        with suppress(OSError):  # which the errors of `requests` are, too
            if is_ready():
                return
        time.sleep(0.2)
        process.check_alive()
    raise BibdexError(f"Solr is not ready after {_SECONDS_TO_START} s; see {process.log_file}")
