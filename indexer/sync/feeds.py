"""Where an OAI-PMH feed goes on from: its name in the state, its mark, and the URL to ask."""

from contextlib import suppress
from datetime import UTC, datetime
from urllib.parse import parse_qsl, urlencode

from ..errors import BibdexError, log
from ..setting.values import Settings, redact
from .order import DAY, HOUR, in_utc, nanoseconds


def feed_name(url: str) -> str:
    """Return what tells a feed from others, whatever `from` it is given."""
    return redact(starting_at(url, None))


def as_mark(response_date: str) -> str | None:
    """Endpoints send fractions and zones that they would not take back."""
    try:
        moment = datetime.fromisoformat(response_date)
    except ValueError:
        return None
    return in_utc(nanoseconds(moment if moment.tzinfo else moment.replace(tzinfo=UTC)))


def starting_at(url: str, start: str | None) -> str:
    endpoint, _, query = url.partition("?")
    kept = [pair for pair in parse_qsl(query, keep_blank_values=True) if pair[0] != "from"]
    query = urlencode(sorted(kept) + ([("from", start)] if start else []), safe=":")
    return f"{endpoint}?{query}".removesuffix("?")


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
    # Harvests overlap, because a server may commit a record some time after it has stamped it.
    until = dict(parse_qsl(url.partition("?")[2])).get("until", "T")  # the two must be alike
    has_seconds = "T" in facts.get("granularity", "") and "T" in until
    start = in_utc(nanoseconds(datetime.fromisoformat(mark)) - (HOUR if has_seconds else DAY))
    return starting_at(url, start if has_seconds else start[:10])
