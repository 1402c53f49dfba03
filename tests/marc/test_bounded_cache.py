from bibdex.marc.bounded_cache import BoundedCache


def test_a_result_is_worked_out_once_and_only_so_many_are_kept():
    asked = []
    doubled = BoundedCache(lambda number: asked.append(number) or 2 * number, 3)
    assert [doubled[number] for number in (1, 1, 2, 3, 4, 5)] == [2, 2, 4, 6, 8, 10]
    assert asked == [1, 2, 3, 4, 5]
    assert len(doubled) <= 3
