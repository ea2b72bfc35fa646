import polars as pl

from hubspec.comparison.keyed import compare

CLAIMED = pl.DataFrame(
    {"key": [*"abcdb"], "value": [1.005, 2.0, 3.0, 4.0, 2.0], "row": [1, 2, 3, 4, 5]}
)
EXPECTED = pl.DataFrame({"key": [*"eabc"], "value": [5.0, 1.0, 2.006, None], "row": [6, 7, 8, 9]})


def test_every_row_of_either_side_gets_a_status():
    rows = compare(CLAIMED, EXPECTED, ["key"])
    assert rows.select("key", "status", "difference", "duplicate", "expected_row").rows() == [
        ("a", "matched", 0.005, False, 7),
        ("b", "mismatched", -0.006, False, 8),
        ("c", "unchecked", None, False, 9),
        ("d", "unchecked", None, False, None),
        ("b", "mismatched", -0.006, True, 8),
        ("e", "missing", None, False, 6),
    ]


def test_between_statements_an_absent_line_is_zero_and_a_repeated_one_is_not_due():
    rows = compare(CLAIMED, EXPECTED, ["key"], sparse=True)
    assert rows["difference"].to_list() == [0.005, -0.006, None, 4, 2, -5]
    assert rows["status"].to_list()[2:] == ["unchecked", *["mismatched"] * 3]


def test_a_difference_of_nothing_has_no_sign():
    rows = compare(CLAIMED[:1], CLAIMED[:1].with_columns(pl.col("value") + 1e-12), ["key"])
    assert str(rows["difference"][0]) == "0.0"
