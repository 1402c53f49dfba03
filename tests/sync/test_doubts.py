"""Files whose names, times and arrival disagree, and the cures that the messages give."""

import re
import time
from datetime import datetime

import pytest

from bibdex.sync.order import HOUR, nanoseconds
from support.running import write
from support.syncing import aged, drop, marc, night, titles


def sync_dump(core, hours, *updates):
    return night(core, aged(write("dump", marc(titles(3))), hours), *updates, is_full=True)


@pytest.mark.parametrize("names", [("monday", "tuesday"), ("u_1", "u_2")])
def test_an_older_replacement_loses_until_it_is_given_the_time_in_the_warning(core, names, caplog):
    drop(names[0], {"1": "First", "2": "First"}, hours=9)
    drop(names[1], {"2": "Later"}, hours=5)
    night(core, "drop")
    for hours in 20, 15:
        path = drop(names[0], {"1": f"Aged {hours}", "2": "Old", "3": "New"}, hours)
        night(core, "drop")
    assert core.titles() == {"1": "First", "2": "Later", "3": "New"}
    first, second = re.findall(r"older modification time .* --as-of (.*)\.", caplog.text)
    assert (first, "is skipped, because drop/" + names[0] in caplog.text) == (second, False)
    night(core, path, as_of=nanoseconds(datetime.fromisoformat(second)))
    assert core.titles() == {"1": "Aged 15", "2": "Later", "3": "New"}


@pytest.mark.parametrize("name", ["monday", "u_1"])
def test_a_file_from_a_clock_that_is_ahead_may_be_replaced_with_no_warning(core, name, caplog):
    for title, hours in ("First", -5), ("Second", None):
        drop(name, {"1": title}, hours)
        night(core, "drop")
    assert core.titles() == {"1": "Second"}
    assert "older" not in caplog.text


def test_an_older_replacement_does_not_take_earlier_files_back_to_before_a_dump(core):
    drop("u_1", {"1": "Update"}, hours=9)
    drop("u_2", {"2": "Update"}, hours=5)
    night(core, "drop")
    drop("u_2", {"2": "Replacement"}, hours=50)
    night(core, "drop")
    sync_dump(core, 20, "drop")
    assert core.titles() == {"0": "Title 0", "1": "Update", "2": "Update"}


def test_a_high_number_with_a_time_before_the_dump_is_an_error_once_and_can_be_cured(core):
    sync_dump(core, 50)
    night(core, drop("u_1", {"1": "Update"}, hours=9))
    path = drop("u_2", {"2": "Update"}, hours=900)
    assert "u_2 has a higher number than u_1" in night(core, "drop").stopped
    assert night(core, "dump", "drop", is_full=True).ok
    assert core.titles() == titles(3)
    assert (night(core, path, as_of="now").ok, night(core, "drop").ok) == (True, True)
    assert core.titles() == {"0": "Title 0", "1": "Update", "2": "Update"}


def test_a_high_number_with_an_old_time_after_the_dump_is_warned_of_once(core, caplog):
    sync_dump(core, 50)
    night(core, drop("u_1", {"1": "One"}, hours=9))
    drop("u_2", {"1": "Two"}, hours=20)
    assert (night(core, "drop").ok, night(core, "drop").ok) == (True, True)
    assert core.titles()["1"] == "Two"
    assert caplog.text.count("u_2 has a higher number than u_1") == 1


def test_files_that_are_given_one_time_keep_their_own_order(core):
    files = sorted([drop("u_9", {"1": "Nine"}), drop("u_10", {"1": "Ten"})])
    night(core, *files, as_of="now")
    assert core.titles() == {"1": "Ten"}


def test_a_wrong_stated_time_can_be_corrected(core):
    monday = drop("monday", {"1": "Monday"}, hours=30)
    drop("tuesday", {"1": "Tuesday"}, hours=6)
    night(core, "drop")
    night(core, monday, as_of="now")
    assert core.titles() == {"1": "Monday"}
    night(core, monday, as_of=time.time_ns() - 30 * HOUR)
    night(core, "drop")
    assert core.titles() == {"1": "Tuesday"}
