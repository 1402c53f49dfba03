import bz2
import gzip
import io
import tarfile
import zipfile
from pathlib import Path

import pytest

from support.records import book, books, collection, xml_book
from support.running import index, indexer, process, write

LONG_NAME = "é/" + "n" * 150 + "[023]_new_1"


def tar(*members, layout=tarfile.PAX_FORMAT):
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w", format=layout) as archive:
        for name, content in members:
            member = tarfile.TarInfo(name)
            member.type = tarfile.DIRTYPE if content is None else tarfile.REGTYPE
            member.size = len(content or b"")
            archive.addfile(member, io.BytesIO(content or b""))
    return data.getvalue()


def zipped(content):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("inner", content)
    return data.getvalue()


def edited(data, start, replacement):
    header = bytearray(data[:512])
    header[start : start + len(replacement)] = replacement
    header[148:156] = b" " * 8
    header[148:156] = b"%06o\0 " % sum(header)
    return bytes(header) + data[512:]


TWO = ("a", book(1)), ("b.txt", collection(xml_book(2)).encode())
ARCHIVES = {
    "tar": tar(*TWO),
    "tar.gz": gzip.compress(tar(*TWO)),
    "tar.bz2": bz2.compress(tar(*TWO)),
    "tar.gz in zip": zipped(gzip.compress(tar(*TWO))),
    "packed members": tar(("a", gzip.compress(book(1))), ("b", zipped(book(2)))),
    "the oldest header": edited(tar(("a", books([1, 2]))), 257, bytes(8)),
    "a name like bzip2's mark": tar(("BZh9", books([1, 2]))),
    "two joined": tar(TWO[0]) + tar(TWO[1]),
    "clutter": tar(("./", None), ("./._a", b"\0\5\26\7"), ("./.a", book(1)), ("./b", book(2))),
}


@pytest.mark.parametrize("kind", ARCHIVES)
def test_members_are_read_in_order_and_nothing_is_unpacked(kind):
    result = index(ARCHIVES[kind])
    assert (result.column("id"), result.summary.ok) == (["1", "2"], True)
    assert result.summary.warnings == {}
    assert {path.name for path in Path().iterdir()} == {"input", "rules.py"}


@pytest.mark.parametrize("layout", [tarfile.PAX_FORMAT, tarfile.GNU_FORMAT])
def test_a_long_name_is_kept_and_a_stranger_costs_no_other_member(layout):
    result = index(tar((LONG_NAME, b"Read me" * 200), *TWO, layout=layout))
    assert result.column("id") == ["1", "2"]
    assert result.summary.input_errors[0].startswith(f"input/{LONG_NAME}: this is not MARC")


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_no_cut_passes_for_whole(pack):
    data, loaded = tar(("a", book(1)), (LONG_NAME, books(range(2, 20)))), indexer()
    end_mark = -(-len(data.rstrip(b"\0")) // 512) * 512
    for size in [*range(128, end_mark + 1, 128), 512 + len(book(1))]:
        result = process(loaded, write("cut", pack(data[:size])))
        assert result.summary.input_errors, size
        assert size < 640 or result.column("id")[0] == "1"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (tar(*TWO)[:1024] + b"x" + tar(*TWO)[1025:], "damaged after a"),
        (gzip.compress(tar(*TWO))[:-4], "cannot be read to its end"),
        (tar(("1", tar(("2", tar(("3", tar(("4", tar(*TWO))))))))), "nested beyond the limit"),
        (edited(tar((LONG_NAME, book(1))), 124, b"77777777777"), "header is over the limit"),
        (edited(tar(*TWO), 156, b"S"), "cannot be streamed"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_archive_is_an_error(data, cause):
    assert cause in index(data).summary.input_errors[0]


@pytest.mark.parametrize(
    ("names", "order", "warnings"),
    [
        (["x_1", "x_2", "x_10"], "0 2 1", {"file order": 1}),
        (["9/a", "10/a"], "1 0", {"file order": 1}),
        (["x_01", "x_02", "x_10"], "0 1 2", {}),
        (["a_10", "b_2"], "0 1", {}),
    ],
)
def test_a_folder_whose_numbers_are_out_of_turn_draws_a_warning(names, order, warnings):
    paths = [write(f"in/{name}", book(key)) for key, name in enumerate(names)]
    result = process(indexer(), "in")
    assert (result.column("id"), result.summary.warnings) == (order.split(), warnings)
    assert process(indexer(), *paths).summary.warnings == {}
