"""A folder into which updates and lists of deletes are dropped."""

import gzip
import os
import threading
import time
from pathlib import Path

import pytest

from support.running import ID_AND_TITLE, write
from support.solr import change
from support.syncing import RULES, counts, full, marc, night, titles

SHOUTING = (RULES, ID_AND_TITLE, 'to_field("loud_ssim", when("001=1", literal("x")))')


def drop(name, records):
    return write(f"drop/{name}", marc(records))


@pytest.mark.parametrize(
    "names",
    [
        ["u_1.mrc", "u_2.del", "u_10.mrc"],
        ["base.mrc", "u_9/x", "u_10/a"],
        ["updates_20260101.mrc", "deletes_20260102.txt", "updates_20260102.mrc"],
        ["new-2026-01-31", "gone-2026-02-01"],
    ],
)
def test_files_are_taken_by_their_numbers_and_dates(names):
    files = [Dropped(Path(name), "", name, True) for name in reversed(names)]
    assert [each.name for each in in_order(files)] == names


def test_each_file_is_read_once_and_lists_take_their_turn(core):
    drop("u_1", {"1": "First", "2": "Doomed", "3": "Doomed"})
    write("drop/u_1.md5", "0a1b")
    write("drop/u_2.del.gz", gzip.compress(b"2\r\n3\r\n"))
    drop("u_10", {"1": "Last", "3": "Back"})
    drop("u_11.part", {"1": "Half"})
    summary = night(core, "drop")
    assert (counts(summary), summary.warnings) == ({"written": 5, "deleted": 2}, {})
    assert core.titles() == {"1": "Last", "3": "Back"}
    os.utime("drop/u_1")
    assert night(core, "drop").read == 0


def test_files_from_a_shells_pattern_are_put_in_order_and_lists_may_lie_elsewhere(core):
    files = sorted([drop("u_2", titles(2)), drop("u_10", {"1": "Last"})])
    write("lists/u_3.txt", "0\n1\n")
    night(core, *files, deletes=("lists/*.txt",))
    assert core.titles() == {"1": "Last"}


def test_a_list_may_hold_001s(core):
    rules = [
        'to_field("id", extract_marc("001"), prepend("b"))',
        'to_field("title_tsim", literal("x"))',
    ]
    drop("1", titles(2))
    write("drop/2.del", "0")
    night(core, "drop", rules=rules, are_001s=True)
    assert core.ids() == ["b1"]


def test_a_late_file_puts_no_old_version_over_a_newer(core):
    drop("u_1", titles(4))
    drop("u_3", {"1": "Newer", "3": "Title 3"})
    write("drop/u_4.del", "2\n")
    night(core, "drop")
    assert night(core, "drop", is_full=True).ok
    drop("u_2", {"0": "Late", "1": "Late", "2": "Late", "3": "Late"})
    write("drop/u_0.del", "1\n")
    assert counts(night(core, "drop")) == {"written": 1, "skipped": 4}
    assert core.titles() == {"0": "Late", "1": "Newer", "3": "Title 3"}


def test_a_late_file_is_older_than_a_dump_that_came_after_its_successor(core):
    drop("u_2", {"0": "Two"})
    night(core, "drop")
    full(core, {"0": "Dump"})
    drop("u_1", {"0": "Late"})
    night(core, "drop")
    assert core.titles() == {"0": "Dump"}
    drop("u_3", {"0": "Three"})
    night(core, "drop")
    assert core.titles() == {"0": "Three"}


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("deletes_1", "adds_2"),
        ("updates_20260101", "deletes_20260102"),
        ("wed", "thu"),
        ("u_12312026", "u_01012027"),
    ],
)
def test_a_newer_file_of_another_series_is_not_taken_for_late(core, first, second):
    for name in first, second:
        drop(name, {"1": name})
        night(core, "drop")
    assert core.titles() == {"1": second}


def test_a_file_that_is_named_by_itself_is_not_late_for_its_letters(core):
    full(core, titles(1))
    night(core, write("changes", marc({"0": "Changed"})))
    assert core.titles() == {"0": "Changed"}


def test_a_replaced_file_is_read_again_even_with_its_old_size_and_time(core):
    then = drop("u_1", {"1": "Aaa", "2": "Aaa"}).stat()
    drop("u_2", {"2": "Newer"})
    night(core, "drop")
    os.utime(drop("u_1", {"1": "Bbb", "2": "Bbb"}), ns=(then.st_atime_ns, then.st_mtime_ns))
    night(core, "drop")
    assert core.titles() == {"1": "Bbb", "2": "Newer"}


def test_files_with_fixed_names_may_be_replaced_each_night(core):
    for adds, deletes in ({"1": "A", "2": "A"}, "1"), ({"1": "Back"}, "2"):
        drop("adds", adds)
        write("drop/deletes.del", deletes)
        night(core, "drop")
    assert core.titles() == {"1": "Back"}


def test_a_list_with_a_fixed_name_may_say_the_same_again(core):
    for number in range(2):
        drop(f"adds_{number}", {"1": "Back"})
        night(core, "drop")
        write("drop/deletes.del", "1")
        assert (night(core, "drop").deleted, core.count()) == (1, 0)


def test_a_file_that_is_open_for_writing_waits(core):
    drop("u_2", {"1": "Newer"})
    with Path("drop/u_1").open("wb", buffering=0) as file:
        file.write(marc(titles(2)))
        summary = night(core, "drop")
        assert (summary.ok, summary.read, summary.warnings) == (
            True,
            1,
            {"file still being written": 1},
        )
        assert "still being written" in night(core, "drop/u_1", is_full=True).stopped
    night(core, "drop")
    assert core.titles() == {"0": "Title 0", "1": "Newer"}


def test_a_file_that_grows_waits(core):
    is_over = threading.Event()

    def upload():
        while not is_over.wait(0.05):
            with drop("u_1", titles(2)).open("ab") as file:
                file.write(b"0")

    drop("u_1", titles(2))
    (thread := threading.Thread(target=upload)).start()
    try:
        assert night(core, "drop", quiet_seconds=1).read == 0
    finally:
        is_over.set()
        thread.join()


def test_a_file_that_changes_as_it_is_read_is_not_done(core):
    rules = (ID_AND_TITLE, "import os\neach_record(lambda r, c: os.utime('drop/u_1'))")
    drop("u_1", titles(1))
    time.sleep(0.02)
    assert night(core, "drop", rules=rules).input_errors == [
        "drop/u_1: it changed while it was read"
    ]
    assert night(core, "drop", rules=rules).read == 1


def test_a_file_that_cannot_be_read_fails_each_night_and_holds_up_no_other(core):
    write("drop/u_1.del", "<records></records>")
    drop("u_2", titles(1))
    for written in 1, 0:
        summary = night(core, "drop")
        assert (summary.written, len(summary.input_errors)) == (written, 1)
        assert summary.input_errors[0].count("u_1.del") == 1


def test_a_failure_lasts_until_a_later_version_comes(core):
    drop("u_1", titles(2))
    drop("u_2", {"1": "bad"})
    assert counts(night(core, "drop")) == {"written": 2, "failed": 1, "failing": 1}
    assert counts(night(core, "drop")) == {"failing": 1}
    assert counts(night(core, "drop", rules=SHOUTING))["failed"] == 1
    drop("u_3", {"1": "Mended"})
    assert counts(night(core, "drop", rules=SHOUTING)) == {"written": 1}
    assert night(core, "drop").ok


def test_new_rules_remake_the_documents_from_the_files_that_are_done(core):
    drop("u_1", titles(6))
    drop("u_2", {"1": "Newer", "4": None})
    write("drop/u_3.del", "2\n")
    night(core, "drop")
    summary = night(core, "drop", rules=(*SHOUTING, 'each_record(skip_when("001=3"))'))
    assert (summary.ok, summary.written, summary.pruned) == (True, 1, 1)
    assert core.titles() == {"0": "Title 0", "1": "Newer", "5": "Title 5"}
    assert night(core, "drop").written == 2
    assert night(core, "drop").read == 0


def test_new_rules_fail_the_run_where_the_records_are_no_longer_at_hand(core):
    full(core, titles(3))
    drop("u_1", {"1": "Newer"})
    for _ in range(2):
        stopped = night(core, "drop", rules=SHOUTING).stopped
        assert "2 documents were made by other rules" in stopped
        assert "--full" in stopped
    assert core.ids(fq="loud_ssim:x") == ["1"]
    assert night(core, "drop").ok
    assert core.ids(fq="loud_ssim:x") == []


def test_lost_documents_are_mended_from_the_files_at_hand(core):
    drop("u_1", titles(4))
    drop("u_2", {"1": "Newer"})
    write("drop/u_3.del", "2\n")
    night(core, "drop")
    change(core, {"0": "From another job", "2": "Restored"}, "id:1")
    assert night(core, "drop").ok
    assert core.titles() == {"0": "Title 0", "1": "Newer", "3": "Title 3"}
    Path("drop/u_2").unlink()
    change(core, {"stranger": "x"}, "id:1")
    stopped = night(core, "drop").stopped
    assert (
        "1 documents have been lost or overwritten in Solr; 1 documents that no sync wrote"
        in stopped
    )
    assert "1" not in core.titles()
    assert night(core, "drop", settings={"rebuild.force": True}).ok
    assert (night(core, "drop").ok, core.count()) == (True, 3)


def test_a_done_file_may_be_moved_or_compressed(core):
    first = drop("u_1", {"1": "Old"}).read_bytes()
    drop("u_2", {"2": "Old"})
    night(core, "drop")
    full(core, {"1": "New", "2": "New"})
    write("drop/done/u_1.gz", gzip.compress(first))
    Path("drop/u_1").unlink()
    Path("drop/u_2").rename("drop/done/u_2")
    assert [night(core, "drop").read, night(core, "drop").read] == [0, 0]


def test_a_mended_rule_puts_a_failed_version_over_that_of_a_late_file(core):
    drop("u_3", {"1": "bad"})
    night(core, "drop")
    drop("u_2", {"1": "Late"})
    assert counts(night(core, "drop")) == {"written": 1, "failing": 1}
    assert night(core, "drop", rules=[ID_AND_TITLE]).failing == 0
    assert core.titles() == {"1": "bad"}


def test_files_from_before_a_dump_are_passed_over_or_warned_of(core, caplog):
    night(core, write("full_20260201", marc(titles(2))), is_full=True)
    drop("u_20260101", {"0": "Old", "7": "Withdrawn"})
    os.utime(drop("u_20260201", {"1": "Same day"}), (0, 0))
    night(core, "drop")
    assert core.titles() == {"0": "Title 0", "1": "Same day"}
    assert "u_20260201, look older than the dump" in caplog.text


def test_what_may_have_left_the_index_wrong_is_warned_of(core, caplog):
    change(core, titles(4))
    write("drop/1.del", "ocm1\n")
    assert night(core, "drop").warnings == {"list of unknown ids": 1}
    assert "4 documents from before the first sync" in caplog.text
    assert full(core, titles(1)).stopped
    night(core, "drop")
    assert "never pruned" in caplog.text


def test_holdings_that_are_being_written_stop_the_run(core):
    drop("u_1", titles(1))
    with Path("holdings").open("wb"):
        summary = night(core, "drop", settings={"marc_source.holdings": ["holdings"]})
    assert ("holdings is still being written" in summary.stopped, core.count()) == (True, 0)


def test_a_failure_is_ended_only_by_a_version_that_comes_after_it(core):
    drop("u_1", {"0": "Title 0", "1": "A", "2": "bad"})
    night(core, "drop")
    drop("u_2", [("1", "B"), ("1", "A"), ("1", "bad"), ("2", "Mended")])
    change(core, {}, "id:0")  # so that u_1 is read again too
    assert night(core, "drop").failing == 1
    assert core.titles() == {"0": "Title 0", "1": "A", "2": "Mended"}
