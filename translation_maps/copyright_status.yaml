# The wording of `copyright_date("status")`. It is an aid, not a legal finding.
dated: Dated
uncertain: Date uncertain
undetermined: Undetermined
out_of_copyright: Out of copyright

# For a Date 2 of 9999.
multiple_dates: The copyright date is uncertain, and there may be several.
