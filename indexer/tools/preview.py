"""A small read-only search page over an index made by the bundled config."""

import re
from typing import Any

import flask

from ..errors import BibdexError, RecordError
from ..formats.chunks import ParseOptions
from ..formats.marcxml import parsing as marcxml
from ..marc.fields import is_control, subfields
from ..marc.view import RecordView
from ..network.outages import OutageError
from ..solr.client import SolrClient
from ..writers.documents import values_as_text
from .pages import CONTENT_SECURITY_POLICY, render
from .search import FACETS, ROWS, SORTS, YEAR_FIELD, Search

_WEB_ADDRESS = re.compile(r"https?://", re.IGNORECASE)

Page = tuple[str, int]


def create_app(solr: SolrClient) -> flask.Flask:
    app = flask.Flask(__name__, static_folder=None)
    # Another site's name that resolves to loopback must not be able to read the index.
    app.config["TRUSTED_HOSTS"] = ["127.0.0.1", "localhost"]

    @app.get("/")
    def search_page() -> Page:
        return _search_page(solr, Search.from_query(flask.request.args))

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
    reply = {} if search.mistake else solr.get("select", search.solr_parameters())
    counts = reply.get("facet_counts", {}).get("facet_fields", {})
    found = reply.get("response", {"numFound": 0, "docs": []})
    page = render(
        "search.html",
        search=search,
        total=found["numFound"],
        documents=list(map(_as_texts, found["docs"])),
        first_row=(search.page - 1) * ROWS + 1,
        facets=[(name, label, counts[name]) for name, label in FACETS.items() if counts.get(name)],
        years={int(year): count for year, count in counts.get(YEAR_FIELD, [])},
        sorts=SORTS,
    )
    return page, 400 if search.mistake else 200


def _record_page(solr: SolrClient, record_id: str) -> Page:
    query = {"q": f"{{!term f=id}}{record_id}", "defType": "lucene", "expandMacros": "false"}
    found = solr.get("select", query | {"fl": "*", "spellcheck": "false"})["response"]["docs"]
    if not found:
        return _message(
            "No such record", f"The index has no document with the id {record_id}.", 404
        )
    document = _as_texts(found[0])
    urls = [*document.get("url_fulltext_ssim", []), *document.get("url_suppl_ssim", [])]
    marc = _marc_rows(document.pop("marc_ss", [""])[0])
    links = list(filter(_WEB_ADDRESS.match, urls))
    return render("record.html", search=Search(), document=document, links=links, marc=marc), 200


def _as_texts(document: dict[str, Any]) -> dict[str, list[str]]:
    return {name: values_as_text(values) for name, values in document.items()}


def _marc_rows(xml: str) -> list[tuple[str, str, list[tuple[str, str]]]]:
    """Return each field's tag, indicators and subfields."""
    try:
        view = marcxml.parse(xml.encode(), ParseOptions(normalising=False), [])
    except RecordError:
        return []
    if not isinstance(view, RecordView):
        return []
    return [
        (tag, "", [("", field)]) if is_control(tag, field) else (tag, field[:2], subfields(field))
        for tag, field in zip(["LDR", *view.tags], [view.leader, *view.fields], strict=True)
    ]


def _message(heading: str, text: str, status: int) -> Page:
    search = Search.from_query(flask.request.args)
    return render("message.html", search=search, heading=heading, text=text), status
