"""Swaps made in the test's own process."""

import re

import requests

from support.records import book
from support.running import ID_AND_TITLE, indexer, process, write


def load(url, title, *rules, is_resumed=False, **settings):
    """Load twenty records of this title. To resume, the files are left as they are."""
    if not is_resumed:
        write(title, b"".join(book(n, title) for n in range(20)))
    settings |= {"solr.url": url, "checkpoint.resume": is_resumed}
    assert process(indexer(ID_AND_TITLE, *rules, settings=settings), title).summary.ok


def swap(url, title, *rules, **settings):
    load(url, title, *rules, **{"rebuild.swap": True, **settings})


def edition_of(index):
    """Return the one title of an index that is whole."""
    titles = index.titles()
    assert len(titles) == 20
    (title,) = set(titles.values())
    return title


def go_back(log):
    assert requests.get(re.findall(r"To go back: (\S+)", log)[-1], timeout=60).ok


def cores_of(core):
    cores = core.admin("cores", indexInfo="false")["status"]
    return {name: each for name, each in cores.items() if name.startswith(core.name)}


def cluster_of(live):
    return live.admin("collections", action="CLUSTERSTATUS")["cluster"]


def collections_of(live):
    return sorted(name for name in cluster_of(live)["collections"] if name.startswith(live.name))


def live_collection(live):
    cluster = cluster_of(live)
    return cluster["collections"][cluster["aliases"].get(live.name, live.name)]


def auto_commit(index):
    return index.get("config")["config"]["updateHandler"]["autoCommit"]["maxTime"]
