"""Five rules that are a library's own functions, reading the `pymarc.Record`."""

from typing import Any

from pymarc import Record

from bibdex import Context, to_field


@to_field("own_agency")
def agency(record: Record, values: list[Any], context: Context) -> None:
    values.extend(field["a"] for field in record.get_fields("040") if "a" in field)


@to_field("own_lcsh")
def lcsh(record: Record, values: list[Any], context: Context) -> None:
    for field in record.get_fields("650", "651"):
        if field.indicator2 == "0":
            values.append(" -- ".join(field.get_subfields("a", "x", "y", "z")))


@to_field("own_title")
def title(record: Record, values: list[Any], context: Context) -> None:
    if field := record.get("245"):
        values.append(field.value().lower())


@to_field("own_online")
def online(record: Record, values: list[Any], context: Context) -> None:
    values.append(any(field.indicator1 == "4" for field in record.get_fields("856")))


@to_field("own_kind")
def kind(record: Record, values: list[Any], context: Context) -> None:
    if "008" in record:
        values.append(record.leader[6] + (record["008"].data or "")[28:29])
