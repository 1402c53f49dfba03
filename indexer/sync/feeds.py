"""An OAI-PMH feed's URL, for a harvest that goes on from a mark."""

from contextlib import suppress
from datetime import UTC, datetime
from urllib.parse import parse_qsl, urlencode

from ..errors import BibdexError, log
from ..setting.secrets import redact
from ..setting.values import Settings


def feed_name(url: str) -> str:
    """Return what tells a feed from others, whatever `from` it is given."""
    return redact(starting_at(url, None))


def starting_at(url: str, start: str | None) -> str:
    endpoint, _, query = url.partition("?")
    kept = [pair for pair in parse_qsl(query, keep_blank_values=True) if pair[0] != "from"]
    query = urlencode(sorted(kept) + [("from", start)] * bool(start), safe=":")
    return f"{endpoint}?{query}".removesuffix("?")


def is_whole_list(url: str) -> bool:
    given = {key for key, _ in parse_qsl(url.partition("?")[2])}
    return given.isdisjoint({"from", "until", "identifier", "resumptionToken"})


def going_on(url: str, mark: str | None, settings: Settings) -> str:
    """Ask the endpoint how it keeps time and deletes, and return the URL of what is new."""
    from ..sources.oai_pmh import Harvest

    facts: dict[str, str] = {}
    with suppress(BibdexError):  # every endpoint takes a day, and the harvest will meet any outage
        facts = Harvest(url, settings).identify()
    if (keeping := facts.get("deletedRecord")) in ("no", "transient"):
        log.warning(
            "%s %s (deletedRecord: %s), so withdrawn records can stay in the index. "
            "Run it with --full from time to time.",
            feed_name(url),
            "keeps no deletes" if keeping == "no" else "may forget its deletes",
            keeping,
        )
    if not mark:
        return url
    until = dict(parse_qsl(url.partition("?")[2])).get("until", "T")  # the two must be alike
    has_seconds = "T" in facts.get("granularity", "") and "T" in until
    return starting_at(url, mark if has_seconds else mark[:10])


def as_mark(response_date: str) -> str | None:
    """Endpoints send fractions and zones that they would not take back."""
    try:
        moment = datetime.fromisoformat(response_date)
    except ValueError:
        return None
    return f"{moment.astimezone(UTC) if moment.tzinfo else moment:%Y-%m-%dT%H:%M:%SZ}"
