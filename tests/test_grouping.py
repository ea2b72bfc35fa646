from hubspec.grouping import group_by, paired


def test_groups_keep_the_order_of_unsorted_items():
    assert group_by(["bb", "a", "cc", "d"], len) == {2: ["bb", "cc"], 1: ["a", "d"]}


def test_a_strict_key_pairs_before_a_loose_one():
    assert paired(["ab", "AB", "xyz"], ["Ab", "ab", "q"], [str, str.lower]) == (
        ["AB", "ab", None],
        ["xyz"],
    )


def test_items_that_do_not_fit_stay_single():
    assert paired([1], [3], [lambda n: n % 2], lambda old, new: old >= new) == ([None], [1])
