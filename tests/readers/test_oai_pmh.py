import pytest

from support.records import xml_book
from support.running import indexer, process
from support.stub import Reply

PREFIXED_ID = 'to_field("id", extract_marc("001"), prepend("b"))'


def page(content):
    root = '<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/">'
    return Reply(body=f"{root}{content}</OAI-PMH>".encode())


def listing(*records, token=""):
    return page(
        f"<ListRecords>{''.join(records)}<resumptionToken>{token}</resumptionToken></ListRecords>"
    )


def item(key, status=""):
    header = f"<header{status}><identifier>oai:example.org:{key}</identifier></header>"
    return f"<record>{header}<metadata>{xml_book(key)}</metadata></record>"


def deleted(key):
    return (
        f'<record><header status="deleted"><identifier>oai:x:{key}</identifier></header></record>'
    )


@pytest.fixture
def harvest(serve):
    def run(*replies, query="", rules=PREFIXED_ID, settings=None):
        waiting, queries = list(replies), []
        url = serve(lambda request: queries.append(request.query) or waiting.pop(0))
        return process(indexer(rules, settings=settings), f"{url}/oai{query}"), queries

    return run


def test_pages_are_followed_by_their_tokens(harvest):
    pages = listing(item(1), token="a&amp;b c"), listing(item(2))
    result, queries = harvest(*pages, query="?set=books&from=2026-01-01&until=2026-02-01")
    assert result.column("id") == ["b1", "b2"]
    dates = {"from": "2026-01-01", "until": "2026-02-01"}
    assert queries == [
        {"verb": "ListRecords", "metadataPrefix": "marc21", "set": "books", **dates},
        {"verb": "ListRecords", "resumptionToken": "a&b c"},
    ]


def test_a_deleted_header_deletes_the_id_that_the_rules_would_give(harvest):
    class Writer:
        events = []  # noqa: RUF012
        put = delete = events.append

    records = item(1), deleted(2), item(3, ' status="deleted"'), item(4)
    result, _ = harvest(listing(*records), settings={"writer": Writer()})
    assert Writer.events == [{"id": ["b1"]}, "b2", "b3", {"id": ["b4"]}]
    assert (result.summary.read, result.summary.deleted) == (4, 2)


def test_an_outage_and_a_cut_reply_are_waited_out(harvest, caplog):
    cut = Reply(body=listing(item(1)).body[:-40])
    result, _ = harvest(Reply(503, headers={"Retry-After": 1}), cut, listing(item(1)))
    assert (result.column("id"), result.summary.ok) == (["b1"], True)
    assert "answers HTTP 503. Trying again in 1.0 s" in caplog.text


def test_no_records_match_is_an_empty_success(harvest):
    summary = harvest(page('<error code="noRecordsMatch"/>'))[0].summary
    assert (summary.read, summary.ok, summary.warnings) == (0, True, {})


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        (page('<error code="badResumptionToken">Expired</error>'), "badResumptionToken: Expired"),
        (Reply(404, b"<html>Gone</html>"), "(HTTP 404, no content type) is not OAI-PMH"),
        (Reply(503, headers={"Retry-After": 9999}), "asks for a wait of 9999 s"),
        (listing(token="t"), "resumption token 't' twice"),
    ],
)
def test_a_harvest_that_ends_early_is_an_error(harvest, second, cause):
    result, _ = harvest(listing(item(1), token="t"), second)
    assert (result.column("id"), result.summary.ok) == (["b1"], False)
    assert cause in result.summary.input_errors[0]


def test_other_metadata_is_harvested_as_xml(harvest):
    rules = 'to_field("id", extract_xpath("/oai:record/oai:header/oai:identifier"))'
    result, _ = harvest(listing(item(1)), rules=rules, settings={"reader_class_name": "xml"})
    assert result.column("id") == ["oai:example.org:1"]


def test_the_start_url_may_be_a_setting(serve):
    url = serve(lambda _: listing(item(1)))
    assert process(indexer(PREFIXED_ID, f"settings.provide('oai_pmh.start_url', '{url}')")).column(
        "id"
    ) == ["b1"]


def test_no_records_match_in_the_middle_of_a_list_is_an_error_and_a_key_stays_secret(harvest):
    first = listing(item(1), token="t")
    first.body = first.body.replace(b"<resumptionToken>", b'<resumptionToken completeListSize="9">')
    summary = harvest(first, page('<error code="noRecordsMatch"/>'), query="?apikey=hunter2")[
        0
    ].summary
    assert summary.input_errors[0].endswith("?apikey=***: the list ended after 1 of its 9 records")
