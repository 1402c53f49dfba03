"""The fields that a stock Blacklight 9 with blacklight-marc shows, searches, facets and sorts.

Every name fits Blacklight's own schema: after the type (t text, s string, i integer) come
s for stored, i for indexed and m for multi-valued.
"""

from bibdex import TranslationMap, each_record, to_field
from bibdex.macros import (
    capture,
    copyright_date,
    date_range,
    delete_marked_records,
    drop_blank,
    extract_all_marc_values,
    extract_marc,
    extract_marc_filing_version,
    first_of,
    first_only,
    from_field,
    literal,
    marc_era_facet,
    marc_formats,
    marc_geo_facet,
    marc_languages,
    marc_lcsh_formatted,
    marc_links,
    normalize_isbn,
    normalize_issn,
    normalize_lccn,
    normalize_oclc,
    publication_year,
    serial_issues,
    serialized_marc,
    skip_non_bibliographic,
    sort_key,
    strip,
    transform,
    translation_map,
    trim_heading,
    unique,
    when,
)

NAMES = "100abcdq:110abcdgn:111acdegnq:700abcdq:710abcdgn:711acdegnq"
# A 264 may name a printer or give a copyright date, which are not what "Published" means.
IMPRINT = "260abc:264|*1|abc:264|*0|abc"
LC_CALL_NUMBER = "050ab:090ab"
LC_CLASSES = {
    letter: f"{letter} - {label}" for letter, label in TranslationMap("lcc_top_level").items()
}

# In this order, so that a withdrawn holdings record deletes nothing.
each_record(skip_non_bibliographic)
each_record(delete_marked_records)

to_field("id", extract_marc("001", first=True), strip, drop_blank)
to_field("marc_ss", serialized_marc(format="xml"))
to_field("all_text_timv", extract_all_marc_values())
to_field("format", marc_formats(), unique)
to_field("language_ssim", marc_languages())

# Titles
to_field(
    ["title_tsim", "title_ssm"],
    first_of(
        extract_marc("245anp", first=True, trim_punctuation=True, alternate_script=False),
        extract_marc("245kf:245b:130a", first=True, trim_punctuation=True),
    ),
)
to_field("title_vern_ssim", extract_marc("245anp", alternate_script="only"), trim_heading)
to_field("subtitle_tsim", extract_marc("245b", trim_punctuation=True, alternate_script=False))
to_field("subtitle_vern_ssim", extract_marc("245b", alternate_script="only"), trim_heading)
to_field("full_title_tsim", extract_marc("245abfgknps", trim_punctuation=True))
to_field(
    "alternative_title_tsim",
    extract_marc("130anp:210ab:222ab:240anp:242abnp:246abnp:247abnp:700t:710t:730anp:740anp"),
)
to_field("series_tsim", extract_marc("440anp:490a:800t:810t:811t:830anp", trim_punctuation=True))
to_field("title_si", extract_marc_filing_version("245abknp"), first_only, sort_key, drop_blank)

# Names
to_field(
    ["author_tsim", "author_ssm"], extract_marc(NAMES, alternate_script=False), trim_heading, unique
)
to_field("author_vern_ssim", extract_marc(NAMES, alternate_script="only"), trim_heading, unique)
to_field("author_si", from_field("author_tsim"), first_only, sort_key, drop_blank)

# Subjects
to_field("subject_tsim", marc_lcsh_formatted("600:610:611:630:648:650:651:653:654:655:662"), unique)
to_field(
    "subject_ssim",
    extract_marc("600abcdq:610ab:611ab:630aa:650aa"),
    trim_heading,
    drop_blank,
    unique,
)
to_field("subject_geo_ssim", marc_geo_facet(), drop_blank)
to_field("subject_era_ssim", marc_era_facet(), drop_blank)

# Publication
to_field("published_ssim", extract_marc(IMPRINT, alternate_script=False), trim_heading, unique)
to_field(
    "published_vern_ssim", extract_marc(IMPRINT, alternate_script="only"), trim_heading, unique
)
to_field("pub_year_isi", publication_year())
# These two are text, which sorts as numbers do only when it is padded.
to_field(["pub_date_ssim", "pub_date_si"], from_field("pub_year_isi"), transform("{:04}".format))
to_field("years_isim", date_range("years"))
to_field("date_display_ss", date_range("display"))
to_field("date_type_ssi", date_range("type_label"))
to_field("date1_ss", date_range("date1"))
to_field("date2_ss", date_range("date2"))
to_field("date_start_isi", date_range("sort_start"))
to_field("date_end_isi", date_range("sort_end"))

# Serials
to_field("issues_ssm", serial_issues("display", extended=True))
to_field("first_issue_ssm", serial_issues("first", extended=True))
to_field("last_issue_ssm", serial_issues("last", extended=True))

# Copyright
to_field("copyright_year_isi", copyright_date("year"))
to_field("copyright_status_ssi", copyright_date("status"), translation_map("copyright_status"))
to_field(
    "copyright_note_ss",
    when("008[11-14]=9999", literal("multiple_dates"), translation_map("copyright_status")),
)

# Numbers and links
to_field("lc_callnum_ssim", extract_marc(LC_CALL_NUMBER, first=True), strip, drop_blank)
to_field(
    "lc_1letter_ssim",
    from_field("lc_callnum_ssim"),
    capture(r"^([A-Z])[A-Z]{0,2} ?\d"),
    translation_map(LC_CLASSES),
)
to_field("isbn_ssim", extract_marc("020a"), normalize_isbn("both", keep_invalid=True), unique)
to_field("issn_ssim", extract_marc("022a"), normalize_issn(keep_invalid=True), unique)
to_field("lccn_ssim", extract_marc("010a"), normalize_lccn)
to_field("oclc_ssim", extract_marc("035a"), normalize_oclc, unique)
to_field("url_fulltext_ssim", marc_links("fulltext"))
to_field("url_suppl_ssim", marc_links("supplementary"))
