"""What the connection keeps from pysolr, and what it does otherwise."""

import logging
from urllib.parse import parse_qsl

import pytest

from bibdex.outages import OutageError
from bibdex.setting.values import Settings
from bibdex.solr.client import SolrClient
from bibdex.solr.replies import SolrError
from bibdex.solr.search import has_any, id_queries
from support.stub import Reply

EMPTY = Reply(200, b'{"responseHeader":{"status":0},"response":{"numFound":0,"docs":[]}}')


def client_of(url):
    return SolrClient.from_settings(Settings({"solr.url": f"{url}/solr/c"})).impatient()


@pytest.fixture
def asked():
    return []


@pytest.fixture
def client(serve, asked):
    return client_of(serve(lambda request: asked.append(request) or EMPTY))


@pytest.mark.parametrize("length", [10, 5000])
def test_a_search_that_fits_a_url_is_a_get(client, asked, length):
    client.select({"q": "a" * length})
    (request,) = asked
    assert (request.method, request.target.partition("?")[0]) == ("GET", "/solr/c/select")
    assert request.query["q"] == "a" * length


def test_a_longer_search_is_posted(client, asked):
    client.select({"q": "é" * 5000})
    (request,) = asked
    assert (request.method, request.target) == ("POST", "/solr/c/select")
    assert dict(parse_qsl(request.body.decode()))["q"] == "é" * 5000


def test_a_search_may_have_no_query(client, asked):
    client.select({"q.alt": "*:*"})
    assert "q=" not in asked[0].target


@pytest.mark.parametrize(
    ("reply", "error"),
    [
        (Reply(200, b"<html>Log in</html>"), SolrError),
        (Reply(302, headers={"Location": "/login"}), SolrError),
        (Reply(503), OutageError),
    ],
    ids=["login page", "redirect", "outage"],
)
def test_the_reply_to_a_search_is_judged(serve, reply, error):
    with pytest.raises(error, match=f"HTTP {reply.status}"):
        client_of(serve(lambda _: reply)).select({"q": "a"})


def test_no_document_is_logged(client, asked, caplog):
    caplog.set_level(logging.DEBUG)
    client.update_once(b'["secret"]')
    assert (asked[0].body, "secret" in caplog.text) == (b'["secret"]', False)


def test_many_awkward_ids_are_asked_for_in_urls_that_solr_takes(client, asked):
    ids = [f'é/"{number}' for number in range(1000)]
    assert not has_any(client, "id", ids)
    sent = [value for each in asked for name, value in parse_qsl(each.target) if "id" in name]
    assert sent == ids
    for query in id_queries("id", ids):
        client.count(query)
    assert {each.method for each in asked} == {"GET"}
    assert max(len(each.target) for each in asked) < 7500
