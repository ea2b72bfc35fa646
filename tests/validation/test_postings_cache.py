"""A second run takes ERCOT's postings from the cache, and must say just what the first did."""

import os
import shutil

import pytest

import hubspec
from hubspec.market import posted_rows
from hubspec.storage import cache_folder
from tests.made_up import plain
from tests.tools import edited_rules, write


@pytest.fixture
def evidence(postings, tmp_path):
    return shutil.copytree(postings, tmp_path / "ercot")


@pytest.fixture
def published(market, tmp_path):
    prices = {key: price for key, price in market.rt.items() if key[0] == "HB_NORTH"}
    return plain(tmp_path / "a.csv", prices)


def changed(file, old, new):
    """In place, and with the file's time kept, so that only its content tells."""
    before, text = file.stat(), file.read_text(encoding="utf-8")
    assert old in text and len(old) == len(new)
    file.write_text(text.replace(old, new, 1), encoding="utf-8")
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))


def first_north(market):
    price = market.rt["HB_NORTH", market.starts[0]]
    return (
        f"HB_NORTH,HU,{price},",
        f"HB_NORTH,HU,{str(price)[:-1]}{(int(str(price)[-1]) + 5) % 10},",
    )


def test_a_second_run_reads_no_posting_and_says_the_same(published, evidence, monkeypatch):
    changed(evidence / "rt.csv", "HB_WEST,HU,", "HB_WEST,H,x")
    header = (evidence / "rt.csv").read_text(encoding="utf-8").splitlines()[0]
    write(evidence / "ragged.csv", header, "11/02/2024,1,1,HB_NORTH,HU,1,N,7")
    first = hubspec.validate(published, evidence)
    assert "1 unreadable row" in " ".join(first.notes)
    assert "more cells" in first.unused[str(evidence / "ragged.csv")]
    monkeypatch.delattr(posted_rows, "PriceReader")
    second = hubspec.validate(published, evidence)
    assert (str(second), second.unused) == (str(first), first.unused)
    assert second.prices.equals(first.prices)


def test_an_edited_posting_is_read_again(market, published, evidence):
    assert hubspec.validate(published, evidence).verdict == "pass"
    changed(evidence / "rt.csv", *first_north(market))
    assert hubspec.validate(published, evidence).counts.mismatched == 1


def test_a_posting_that_changes_as_it_is_read_is_not_kept(market, published, evidence, monkeypatch):
    file, (right, wrong), read = evidence / "rt.csv", first_north(market), posted_rows.AtPoints

    def mended_first(*arguments):
        file.write_text(file.read_text(encoding="utf-8").replace(wrong, right), encoding="utf-8")
        return read(*arguments)

    changed(file, right, wrong)
    with monkeypatch.context() as patch:
        patch.setattr(posted_rows, "AtPoints", mended_first)
        assert hubspec.validate(published, evidence).verdict == "pass"
    changed(file, right, wrong)
    assert hubspec.validate(published, evidence).counts.mismatched == 1


def test_rules_that_read_a_name_otherwise_do_not_share_an_entry(published, evidence, tmp_path):
    text = (evidence / "rt.csv").read_text(encoding="utf-8")
    (evidence / "rt.csv").write_text(text.replace("HB_NORTH", "Made-up name"), encoding="utf-8")
    assert hubspec.validate(published, evidence).counts.matched == 0
    rules = edited_rules(tmp_path, "3.5.2.1-north.hub", 'called "North"', 'called "Made-up name"')
    assert hubspec.validate(published, evidence, rules=rules).verdict == "pass"


def test_a_damaged_entry_costs_only_time(published, evidence, tmp_path, monkeypatch):
    monkeypatch.setenv("HUBSPEC_CACHE", str(tmp_path / "cache"))
    first = hubspec.validate(published, evidence)
    (entry,) = (cache_folder() / "postings").iterdir()
    entry.write_bytes(entry.read_bytes()[:-20] + bytes(20))
    assert str(hubspec.validate(published, evidence)) == str(first)
