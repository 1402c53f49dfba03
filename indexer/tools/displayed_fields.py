"""What a patron is shown of the bundled config's fields, in the preview and in Blacklight alike."""

from typing import NamedTuple

LC_HIERARCHY = "lc_hierarchy_ssim"
ONLINE = "Online"  # both a format and a kind of access, but only the Access facet lists it
# The limits on looking up related records, for a record's page.
MOST_HOSTS = 20  # each takes a few requests
MOST_FORMATS = 20
MOST_EDITION_KEYS = 100  # so that the request fits in a URL


class Facet(NamedTuple):
    """How a field is shown as a facet."""

    label: str
    is_open: bool = False  # before the patron has chosen a value
    is_short: bool = False  # so that advanced search can list every value
    is_listed: bool = True  # or else only reached by a link in a record
    filing: str | None = None  # the field with its values after their keys, to list from A to Z


class Detail(NamedTuple):
    """One row of the details on a record's page."""

    label: str
    fields: tuple[str, ...]  # each in another script, or another form
    facet: str | None = None  # where the first field's values lead


FACETS = {
    "access_ssim": Facet("Access", is_open=True, is_short=True),
    "format": Facet("Format", is_open=True, is_short=True),
    "library_ssim": Facet("Library", is_open=True, is_short=True),
    "location_ssim": Facet("Location"),
    "author_facet_ssim": Facet("Author", filing="author_filing_sim"),
    "subject_ssim": Facet("Topic", filing="topic_filing_sim"),
    "genre_ssim": Facet("Genre", filing="genre_filing_sim"),
    "subject_geo_ssim": Facet("Region", filing="region_filing_sim"),
    "subject_era_ssim": Facet("Era"),
    "language_ssim": Facet("Language", is_short=True),
    LC_HIERARCHY: Facet("Classification"),
    "subject_heading_ssim": Facet("Subject", is_listed=False, filing="subject_filing_sim"),
}

DETAILS = (
    Detail("Responsibility", ("responsibility_ssm",)),
    Detail("Author", ("author_facet_ssim", "author_vern_ssim"), "author_facet_ssim"),
    Detail("In", ("host_ssm",)),
    Detail("Uniform title", ("uniform_title_ssm",)),
    Detail("Format", ("format",)),
    Detail("Language", ("language_ssim",)),
    Detail("Edition", ("edition_ssm",)),
    Detail("Published", ("published_ssim", "published_vern_ssim")),
    Detail("Date", ("date_readable_ss",)),
    Detail("Issues", ("issues_ssm",)),
    Detail("Description", ("extent_ssm",)),
    Detail("Series", ("series_ssm",)),
    Detail("Earlier title", ("earlier_title_ssm",)),
    Detail("Later title", ("later_title_ssm",)),
    Detail("Summary", ("summary_ssm",)),
    Detail("Subjects", ("subject_heading_ssim",), "subject_heading_ssim"),
    Detail("Genre", ("genre_ssim",), "genre_ssim"),
    Detail("Contents", ("contents_ssm",)),
    Detail("Notes", ("notes_ssm",)),
    Detail("LC call number", ("lc_callnum_ssim",)),
    Detail("Dewey number", ("dewey_ssim",)),
    Detail("SuDoc number", ("sudoc_ssim",)),
    Detail("ISBN", ("isbn_ssim",)),
    Detail("ISSN", ("issn_ssim",)),
    Detail("LCCN", ("lccn_ssim",)),
    Detail("OCLC number", ("oclc_ssim",)),
)

# If a config or an index lacks one of these fields, the other is shown in its place.
FALLBACK_FIELDS = {
    "author_facet_ssim": "author_tsim",
    "series_ssm": "series_tsim",
    "subject_heading_ssim": "subject_tsim",
}
