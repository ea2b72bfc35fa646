"""Small files of the kinds met in the wild, rebuilt from ERCOT's prices, with their answers."""

import csv
import json
import os
from pathlib import Path

import pytest

import hubspec
from tests.tools import ROOT

_VERDICTS = {"0": "pass", "1": "fail", "2": "refused", "3": "incomplete"}


def _cases():
    table = (
        Path(os.environ.get("HUBSPEC_REAL_DATA", ROOT.parent / "shared")) / "cases" / "cases.tsv"
    )
    if not table.exists():
        return [None]  # one test, which the fixture `real` skips with its reason
    with table.open(encoding="utf-8", newline="") as lines:
        rows = list(csv.DictReader(lines, delimiter="\t"))
    return [pytest.param(row, id=f"{row['file']}: {row['why']}") for row in rows]


@pytest.mark.slow
@pytest.mark.parametrize("case", _cases())
def test_a_case_gets_its_answer(real, case):
    verdicts = [_VERDICTS[status] for status in case["exit"].split()]
    against = [real / name for name in case["against"].split()]
    flags = {"": {}, "--allow-gaps": {"allow_gaps": True}}[case["flags"]]
    try:
        result = hubspec.validate(real / "cases" / case["file"], against, **flags)
    except hubspec.HubspecError:
        if "refused" in verdicts:
            return
        raise
    assert result.verdict in verdicts, str(result)
    for count in ("matched", "mismatched"):
        if case[count]:
            assert getattr(result.counts, count) == int(case[count]), str(result)
    if case["cause"]:
        assert case["cause"] in [cause.code for cause in result.causes], str(result)
    assert case["names"] in str(result) and case["names"] in json.dumps(result.to_dict())
