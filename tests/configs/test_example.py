from importlib.resources import files

from bibdex.testing import document

RECORD = """
    =LDR  00000nas a2200000 a 4500
    =041  0#$amao$aeng
    =050  00$aDU400
    =082  04$a993
    =086  0#$aS 1.2
    =590  ##$aReserve: HIST 101.
    =590  ##$aGift.
"""


def test_the_worked_example_changes_one_thing_at_a_time():
    indexed = document(files("bibdex.configs") / "example" / "config.py", RECORD)
    assert indexed["format"] == ["Periodical", "Government document"]
    assert indexed["language_ssim"] == ["Te reo Māori", "English"]
    assert (indexed["course_ssim"], indexed["dewey_ssim"]) == (["HIST 101"], ["993"])
    assert "lc_callnum_ssim" not in indexed
    assert document("blacklight", RECORD)["format"] == ["Journal/Newspaper", "Print"]
