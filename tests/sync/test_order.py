"""Which source is newer. None of this needs Solr or a file."""

from dataclasses import replace
from datetime import UTC, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bibdex.sync.order import DUMP, HOUR, UPDATE, Order, Source, Span, date_of, nanoseconds

NOW = nanoseconds(datetime(2026, 2, 3, 12))


def file(name, hours_ago=0, number=0, **facts):
    modified = NOW - round(hours_ago * HOUR)
    facts = {
        "role": UPDATE,
        "folder": "drop",
        "path": f"drop/{name}",
        "stamp": str(modified),
    } | facts
    return Source(number, name=name, modified=modified, seen=NOW, **facts)


def dump(name, hours_ago=0, **facts):
    return file(name, hours_ago, role=DUMP, folder="", path=name, dump=-1, **facts)


def ordered(*sources):
    """They arrive as they are given. Neighbouring dumps with one first letter are one's parts."""
    first = None
    for number, source in enumerate(sources, 1):
        source.number = number
        if source.dump:
            first = first if first and first.name[0] == source.name[0] else source
            source.dump = first.number
    return [each.name for each in Order(sources).sources]


def at(*parts, **zone):
    return Span(*[nanoseconds(datetime(*parts, **zone))] * 2)


JANUARY_31 = Span(at(2026, 1, 31).first, at(2026, 2, 1).first - 1)


@pytest.mark.parametrize(
    ("name", "span"),
    [
        ("20260131.mrc", JANUARY_31),
        ("new-2026-01-31.xml", JANUARY_31),
        ("2026/01/31/new.mrc", JANUARY_31),
        ("20260131_7.mrc", JANUARY_31),
        ("20260131_01_02.mrc", JANUARY_31),
        ("20260131_9999.mrc", JANUARY_31),
        ("20260124_20260131.mrc", JANUARY_31),
        ("2026013113.mrc", at(2026, 1, 31, 13)),
        ("20260131130509.mrc", at(2026, 1, 31, 13, 5, 9)),
        ("deletes_20260131_1305.del", at(2026, 1, 31, 13, 5)),
        ("2026-01-31_13-05-09.mrc", at(2026, 1, 31, 13, 5, 9)),
        ("2026-01-31T13:05:09Z.mrc", at(2026, 1, 31, 13, 5, 9, tzinfo=UTC)),
        ("incremental_20250201230006421_20260131_010000[023]_new_1.tar.gz", at(2026, 1, 31, 1)),
        ("job_20711112.mrc", None),
        ("job_19050201.mrc", None),
        ("20260230.mrc", None),
        ("202601311.mrc", None),
        ("new_31012026.mrc", None),
    ],
)
def test_a_date_is_a_real_one_with_its_time_of_day(name, span):
    assert date_of(file(name)) == span


@pytest.mark.parametrize(
    "names",
    [
        ["u_1.mrc", "u_2.del.gz", "u_10.mrc"],
        ["u_9/x", "u_10/a"],
        ["marc_9.xml", "marc_10.xml"],
        ["update.mrc.9", "update.mrc.10"],
        ["updates_20260101.mrc", "deletes_20260102.txt", "updates_20260103.mrc"],
        ["new-2026-01-31", "gone-2026-02-01"],
        ["updates_20260131_0100.mrc", "deletes_20260131_1300.del", "a_20260201.mrc"],
        ["20260203_2.mrc", "20260203_10.mrc"],
    ],
)
def test_names_that_tell_beat_file_times_and_arrival(names):
    assert ordered(*(file(name, hours) for hours, name in [*enumerate(names)][::-1])) == names


@pytest.mark.parametrize(
    "names",
    [
        ["thursday.mrc", "friday.mrc"],
        ["new_12312025.mrc", "new_01012026.mrc"],
        ["new_31.01.2026.mrc", "new_01.02.2026.mrc"],
        ["new_310126.mrc", "new_020226.mrc"],
        ["30Jan2026.mrc", "01Feb2026.mrc"],
        ["x_30-JAN-26.mrc", "x_01-FEB-26.mrc"],
        ["20260203.mrc", "20260203.del"],
        ["deletes_500.del", "adds_3.mrc"],
        ["x-9a000000-0000-4000-8000.mrc", "x-3f000000-0000-4000-8000.mrc"],
    ],
)
def test_file_time_decides_where_names_do_not(names):
    ages = [72 if "310126" in names[0] else 2, 1]
    assert ordered(file(names[1], ages[1]), file(names[0], ages[0])) == names


def test_an_undated_dump_is_placed_by_a_near_date_and_else_by_file_time():
    late, renamed = file("20260130.mrc", 1), file("20250101.mrc", 2)
    assert ordered(dump("dump", 24), late) == ["20260130.mrc", "dump"]
    assert ordered(dump("dump", 24), renamed) == ["dump", "20250101.mrc"]


def test_a_late_number_is_older_than_a_dump_that_followed_its_successor():
    assert ordered(file("u_2", 9), dump("dump", 5), file("u_1", 1)) == ["u_1", "u_2", "dump"]


def test_files_with_fixed_numbers_may_be_replaced_each_night():
    sources = [file(f"u_{n}", hours) for hours in (25, 1) for n in (1, 2)]
    assert ordered(*sources) == ["u_1", "u_2", "u_1", "u_2"]


def test_a_part_that_seldom_changes_does_not_date_its_dump():
    parts = dump("part_static", 900), dump("part_b", 3), dump("part_a", 4)
    found = ordered(file("older", 100), *parts, file("newer", 1))
    assert found == ["older", "part_static", "part_b", "part_a", "newer"]


def test_the_user_has_the_last_word():
    assert ordered(file("u_31", 25, order="time"), file("u_1", 1, order="time")) == ["u_31", "u_1"]
    assert ordered(file("b", 2, order="name"), file("a", 1, order="name")) == ["a", "b"]
    going_back = dump("old_20260101", 800, stated=NOW)
    assert ordered(dump("new_20260201", 50), going_back) == ["new_20260201", "old_20260101"]


def test_a_file_is_no_newer_than_when_it_was_first_seen():
    later = replace(file("later", -2), seen=NOW + 3 * HOUR)
    assert ordered(file("wrong clock", -5), later) == ["wrong clock", "later"]


@pytest.mark.parametrize(
    ("names", "order", "is_tie"),
    [(["a", "b"], None, True), (["a", "b"], "name", False), (["u_1", "u_2"], None, False)],
)
def test_a_tie_is_known_for_one(names, order, is_tie):
    sources = [file(name, 1, number, order=order) for number, name in enumerate(names)]
    assert Order(sources).is_tie(*sources) == is_tie


NAMES = ["a", "b", "u_1", "u_2", "u_10", "20260201", "20260202_0900", "x_20260202", "y_20250101"]


@given(st.dictionaries(st.sampled_from(NAMES), st.integers(0, 90), min_size=2), st.randoms())
def test_arrival_never_matters_and_names_are_never_contradicted(ages, chance):
    found = ordered(*(file(*each) for each in ages.items()))
    assert ordered(*(file(*each) for each in chance.sample([*ages.items()], len(ages)))) == found
    for chain in ["u_1", "u_2", "u_10"], ["y_20250101", "20260201", "20260202_0900"]:
        assert [name for name in found if name in chain] == [name for name in chain if name in ages]
