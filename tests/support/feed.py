"""A model-written OAI-PMH endpoint, over a dict from each identifier to its date and record."""

from support.stub import Reply


def answer(query, records, now, *, has_seconds=True, deletes="persistent", page_size=4):
    """A record of None is deleted. Like a real endpoint, it refuses a date that is too fine."""
    if query["verb"] == "Identify":
        granularity = "YYYY-MM-DD" + "Thh:mm:ssZ" * has_seconds
        facts = f"<deletedRecord>{deletes}</deletedRecord><granularity>{granularity}</granularity>"
        return page(now, f"<Identify>{facts}</Identify>")
    start, _, offset = query.get("resumptionToken", f"{query.get('from', '')}|0").partition("|")
    if len(start) not in (0, 10, 20 * has_seconds):
        return page(now, '<error code="badArgument">from</error>')
    listed = [
        _record(identifier, xml)
        for identifier, (date, xml) in records.items()
        if date >= start and (xml or deletes != "no")
    ]
    if not listed:
        return page(now, '<error code="noRecordsMatch"/>')
    end = int(offset) + page_size
    token = f"<resumptionToken>{f'{start}|{end}' * (end < len(listed))}</resumptionToken>"
    return page(now, f"<ListRecords>{''.join(listed[int(offset) : end])}{token}</ListRecords>")


def _record(identifier, xml):
    status = "" if xml else ' status="deleted"'
    header = f"<header{status}><identifier>{identifier}</identifier></header>"
    return f"<record>{header}{f'<metadata>{xml}</metadata>' if xml else ''}</record>"


def page(now, content):
    return Reply(body=f"<OAI-PMH><responseDate>{now}</responseDate>{content}</OAI-PMH>".encode())
