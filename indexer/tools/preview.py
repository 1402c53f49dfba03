"""A small read-only search page over an index made by the bundled config."""

from string import ascii_uppercase
from typing import Any

import flask

from ..errors import BibdexError
from ..outages import OutageError
from ..solr.client import SolrClient
from ..solr.replies import Reply
from . import preview_document
from .displayed_fields import ONLINE
from .near_matches import Answer
from .patron_search import (
    FACET_PAGE,
    FACET_VALUES,
    FACETS,
    ROWS,
    SEARCH_FIELDS,
    SORTS,
    YEAR_FIELD,
    Search,
    page_number,
)
from .rendering import CONTENT_SECURITY_POLICY, render

Page = tuple[str, int]  # the HTML, and the HTTP status


def create_app(solr: SolrClient) -> flask.Flask:
    """Return the web application, with its pages for a search, a facet and a record."""
    app = flask.Flask(__name__, static_folder=None)
    # Another site's name that resolves to loopback must not be able to read the index.
    app.config["TRUSTED_HOSTS"] = ["127.0.0.1", "localhost"]

    @app.get("/")
    def search_page() -> Page:
        return _search_page(solr, Search.from_query(flask.request.args))

    @app.get("/facet/<name>")
    def facet_page(name: str) -> Page:
        return _facet_page(solr, Search.from_query(flask.request.args), name)

    @app.get("/record")
    def record_page() -> Page:
        return _record_page(solr, flask.request.args.get("id", ""))

    @app.errorhandler(BibdexError)
    def solr_fault(error: BibdexError) -> Page:
        is_down = isinstance(error, OutageError)
        heading = "Solr is not answering" if is_down else "Solr refused the request"
        return _message(heading, str(error), 503 if is_down else 502)

    @app.errorhandler(404)
    def no_page(_: Exception) -> Page:
        return _message("No such page", "Start again from the search box.", 404)

    @app.after_request
    def confine(response: flask.Response) -> flask.Response:
        response.headers["Content-Security-Policy"] = CONTENT_SECURITY_POLICY
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Referrer-Policy"] = "no-referrer"
        return response

    return app


def _search_page(solr: SolrClient, search: Search) -> Page:
    answer = Answer({}) if search.mistake else search.ask(solr, search.results_request())
    counts = _facet_counts(answer.reply)
    page = _render(
        "search.html",
        search,
        answer=answer,
        total=answer.total,
        documents=list(map(preview_document.PreviewDocument, answer.documents)),
        page_size=ROWS,
        counts={name: counts[name] for name in FACETS if counts.get(name)},
        most_values=FACET_VALUES,
        years={int(year): n for year, n in counts.get(YEAR_FIELD, []) if year.isdecimal()},
        sorts=SORTS,
    )
    return page, 400 if search.mistake else 200


def _facet_page(solr: SolrClient, search: Search, name: str) -> Page:
    if name not in FACETS:
        flask.abort(404)
    if search.mistake:
        return _search_page(solr, search)
    asked = flask.request.args
    filing = FACETS[name].filing
    order = "index" if asked.get("order") == "index" else "count"
    letters = [*ascii_uppercase] if filing and order == "index" else []
    letter = asked["letter"] if asked.get("letter") in letters else ""

    def values_of(field: str) -> list[Any]:
        reply = search.ask(solr, search.facet_request(field, order, letter)).reply
        return _facet_counts(reply).get(field, [])

    filed = values_of(filing) if filing and letters else []
    # An index may have no filing keys.
    values = [(text.partition(" ")[2], count) for text, count in filed] or values_of(name)
    shown = {"name": name, "order": order, "letters": letters, "letter": letter, "values": values}
    return _render("facet.html", search, page_size=FACET_PAGE, **shown), 200


def _facet_counts(reply: Reply) -> dict[str, list[Any]]:
    """Return each facet's values with their counts. Format omits Online if Access has it."""
    counts: dict[str, list[Any]] = reply.get("facet_counts", {}).get("facet_fields", {})
    if ONLINE in dict(counts.get("access_ssim", [])):
        return counts | {"format": [each for each in counts.get("format", []) if each[0] != ONLINE]}
    return counts


def _record_page(solr: SolrClient, record_id: str) -> Page:
    found = preview_document.look_up(solr, f"{{!term f=id}}{record_id}", ["*"], rows=1)
    if not found:
        text = f"The index has no document with the id {record_id}."
        return _message("No such record", text, 404)
    document = found[0]
    asked = flask.request.args
    wanted = asked.get("item", "").strip()
    page = _render(
        "record.html",
        Search(),
        document=document,
        holdings=preview_document.holdings_of(document),
        items=preview_document.items_of(document, wanted, page_number(asked.get("page", ""))),
        hosts=[*preview_document.hosts_of(document, solr)],
        other_formats=preview_document.other_formats_of(document, solr),
        wanted=wanted,
        page_size=preview_document.ITEMS_PAGE,
    )
    return page, 200


def _message(heading: str, text: str, status: int) -> Page:
    search = Search.from_query(flask.request.args)
    return _render("message.html", search, heading=heading, text=text), status


def _render(page: str, search: Search, **variables: Any) -> str:
    return render(page, search=search, search_fields=SEARCH_FIELDS, facets=FACETS, **variables)
