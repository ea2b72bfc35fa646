"""A large publication is read and compared in bulk. The result must be the usual one, in full."""

import zipfile
from datetime import date, timedelta
from random import Random

import polars as pl
import pytest
from distributed import LocalCluster
from polars.testing import assert_frame_equal

import hubspec
from hubspec.market.bulk import parts, spill
from tests.made_up import HOUR, QUARTER, Market, delivery, flag, local
from tests.tools import write

POSTED = (
    "DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointName,SettlementPointPrice,DSTFlag"
)
NODES = [f"MADEUP{number:02}_RN" for number in range(24)]


@pytest.fixture(scope="module")
def prices():
    """Four made-up days, with the end of a month and the repeated hour."""
    market, random = Market(date(2024, 10, 31), 4), Random(1)
    nodes = {(n, s): random.randrange(1000, 9000) / 100 for s in market.starts for n in NODES}
    hubs = {key: price for key, price in market.rt.items() if key[0] == "HB_NORTH"}
    return dict(sorted((nodes | hubs).items(), key=lambda item: item[0][::-1]))


def posting(point, start, price):
    return "{},{},{},".format(*delivery(start)) + f"{point},{price},{flag(start)}"


@pytest.fixture(scope="module")
def posted(prices, tmp_path_factory):
    lines = (posting(*key, price) for key, price in prices.items())
    return write(tmp_path_factory.mktemp("posted") / "ercot.csv", POSTED, *lines)


def with_faults(prices):
    """Rows of point, start and price, with one of every kind of fault."""
    starts = sorted({start for _, start in prices})
    rows = dict(prices)
    for start in starts[20:60]:
        rows[NODES[3], start] = prices[NODES[3], start + HOUR]
        rows[NODES[4], start] = prices[NODES[20], start]
    for start in starts[100:130]:
        rows[NODES[5], start] = prices[NODES[5], start - timedelta(1)]
        del rows[NODES[6], start]
    rows[NODES[7], starts[0]] += 1
    rows[NODES[7], starts[96]] += 0.01
    rows[NODES[8], starts[200]], rows[NODES[8], starts[210]] = "", "n.a.?"
    rows["HB_NORTH", starts[7]] += 3
    rows["MADEUP99_RN", starts[50]] = 5.55
    return [*((*key, price) for key, price in rows.items()), (NODES[9], starts[77], 1.23)]


def vendor(path, rows, stamp=lambda start: local(start).isoformat()):
    lines = (f"{stamp(start)},{point},{price}" for point, start, price in rows)
    return write(path, "Interval Start,Node,RT Price", *lines)


@pytest.fixture
def both_ways(monkeypatch):
    def validate(*arguments, in_bulk=True, **options):
        usual = hubspec.validate(*arguments, **options)
        with monkeypatch.context() as patch:
            patch.setattr(parts, "LEAST_ROWS", 1000)
            patch.setattr(parts, "PART_BYTES", 70_001)
            patch.setattr(spill, "MOST_HELD", 50_000)
            bulk = hubspec.validate(*arguments, **options)
        assert (usual.cleared.count, bulk.cleared.count > 4000) == (0, in_bulk)
        for name in ("verdict", "counts", "causes", "days", "notes", "unused"):
            assert getattr(bulk, name) == getattr(usual, name)
        assert_frame_equal(bulk.prices, usual.prices, check_row_order=False)
        for name in ("findings", "gaps", "months"):
            assert_frame_equal(getattr(bulk, name), getattr(usual, name))
        assert {file.name for file in bulk.evidence} == {file.name for file in usual.evidence}
        return bulk

    return validate


def test_every_kind_of_fault_is_found_as_usual(tmp_path, prices, posted, both_ways):
    result = both_ways(vendor(tmp_path / "a.csv", with_faults(prices)), posted)
    causes = {cause.code: cause.prices for cause in result.causes}
    assert causes == {"time-shift": 40, "wrong-point": 40, "stale": 30, "unexplained": 4}
    counts = result.counts
    assert (counts.missing, counts.duplicated, counts.unchecked) == (31, 1, 2)


def test_node_by_node_with_no_mark_on_the_repeated_hour(tmp_path, prices, posted, both_ways):
    rows = sorted((*key, price) for key, price in prices.items())
    file = vendor(tmp_path / "a.csv", rows, lambda start: f"{local(start):%Y-%m-%d %H:%M}")
    result = both_ways(file, [posted, tmp_path])
    assert "it is the publication" in result.unused[str(file)]
    assert (result.verdict, result.counts.matched) == ("pass", len(prices))


@pytest.mark.slow
def test_parquet_against_many_zips_a_correction_and_a_dispute(tmp_path, prices, both_ways):
    hours = {}
    for (point, start), price in prices.items():
        hours.setdefault(f"{start:%m%d%H}", [POSTED]).append(posting(point, start, price))
    start = min(start for _, start in prices) + 30 * QUARTER
    hours["again"] = [POSTED, posting(NODES[1], start, 999.0), hours[f"{start:%m%d%H}"][5]]
    (folder := tmp_path / "ercot").mkdir()
    for name, lines in hours.items():
        with zipfile.ZipFile(folder / f"{name}.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(f"{name}.csv", "\r\n".join(lines))
    write(
        folder / "correction.csv",
        POSTED.replace("SettlementPointPrice", "SPPOriginal,SPPCorrected,PriceCorrectionTime"),
        posting(NODES[2], start, f"{prices[NODES[2], start]},7.77,11/05/2024 16:00:00"),
    )
    rows = [(start, point, price) for (point, start), price in prices.items()]
    table = pl.DataFrame(rows, ["start", "node", "rt_price"], orient="row")
    table.write_parquet(file := tmp_path / "a.parquet")
    result = both_ways(file, folder)
    assert [(cause.code, cause.prices) for cause in result.causes] == [("superseded", 1)]
    assert result.counts.unchecked == 1


@pytest.mark.slow
def test_a_cluster_reads_the_parts(tmp_path, prices, posted, both_ways):
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:
        file = vendor(tmp_path / "a.csv", with_faults(prices))
        assert both_ways(file, posted, scheduler=cluster.scheduler_address).counts.mismatched == 114


@pytest.mark.slow
def test_only_the_days_asked_for_are_counted(tmp_path, prices, posted, both_ways):
    file = vendor(tmp_path / "a.csv", ((*key, price) for key, price in prices.items()))
    result = both_ways(file, posted, start="2024-11-01", end="2024-11-04")
    assert (result.counts.matched, result.counts.missing) == (25 * 292, 25 * 96)


@pytest.mark.slow
def test_a_large_file_saved_again_is_no_evidence(tmp_path, posted, both_ways):
    copy = write(tmp_path / "a.csv", *(f"{line}\r" for line in posted.read_text().split()))
    assert both_ways(copy, posted, in_bulk=False).counts.matched == 0


def test_a_copy_is_no_evidence_for_days_that_ercots_files_lack(tmp_path, posted, both_ways):
    rows = pl.read_csv(posted)
    rows.write_csv(file := tmp_path / "a.csv")
    rows.write_json(copy := tmp_path / "copy.json")
    rows.head(25 * 96 * 3).write_csv(first_days := tmp_path / "ercot.csv")
    assert both_ways(file, [first_days, copy]).verdict == "incomplete"


def test_a_column_for_each_node_beside_day_ahead_prices(tmp_path, prices, posted, both_ways):
    rows = {(point, start): price for point, start, price in with_faults(prices)}
    starts = sorted({start for _, start in prices})
    rows[NODES[9], starts[2]] = 0.01
    lines = (
        ",".join([local(s).isoformat(), *(str(rows.get((node, s), "")) for node in NODES)])
        for s in starts
    )
    wide = write(tmp_path / "rt.csv", ",".join(["Interval Start", *NODES]), *lines)
    # Its gap begins where a stretch of the node's cleared Real-Time prices does.
    hours = (
        f"{local(s).isoformat()},{NODES[9]},{n}.25" for n, s in enumerate(starts[::4]) if n != 1
    )
    hourly = write(tmp_path / "da.csv", "Interval Start,Node,DA Price", *hours)
    result = both_ways([wide, hourly], posted, start="2024-10-31", end="2024-11-03")
    assert result.gaps.filter(market="da")["missing"].to_list() == [1]


@pytest.mark.slow
def test_pandas_index_is_no_label(tmp_path, prices, posted, both_ways):
    rows = enumerate(with_faults(prices))
    lines = (f"{n},{local(start).isoformat()},{point},{price}" for n, (point, start, price) in rows)
    file = write(tmp_path / "a.csv", ",Interval Start,Node,RT Price", *lines)
    assert both_ways(file, posted).counts.mismatched == 114


@pytest.mark.parametrize(
    "lines",
    [
        ["Interval Start,Market,Node,Price", "2024-10-31 05:00,DA,MADEUP01_RN,7.5"],
        ["Interval Start,Market,Node,Price", "Interval Start,RT,MADEUP01_RN,7.5"],
        ["2024-10-31 05:00,RT,MADEUP01_RN,1,234.5"],
        ["2024-10-31 05:00,PJM,MADEUP01_RN,7.5"],
        ["10/31/2024 05:00,RT,madeup01_rn,7.5"],
        ["", "Date,HB_WEST RT", "2024-10-31,7.5"],
    ],
    ids=["other market", "no time", "long row", "other operator", "spelling", "second table"],
)
@pytest.mark.slow
def test_a_stray_price_is_never_lost(tmp_path, prices, posted, both_ways, lines):
    days = [key for key in prices if local(key[1]).day != 3]
    rows = (f"{local(s):%Y-%m-%d %H:%M},RT,{point},{prices[point, s]}" for point, s in days)
    file = write(tmp_path / "a.csv", "Interval Start,Market,Node,Price", *rows, *lines)
    assert both_ways(file, posted).verdict != "pass"


def test_charges_are_settled_on_prices_that_were_read_in_bulk(
    tmp_path, prices, posted, monkeypatch
):
    monkeypatch.setattr(parts, "LEAST_ROWS", 1000)
    hours = sorted({start for _, start in prices})[::4]
    lines = (f"{local(hour).isoformat()},A,{node},4" for hour in hours for node in NODES)
    book = write(tmp_path / "book.csv", "Interval Start,QSE,SettlementPoint,DAES", *lines)
    lines = hubspec.settle([book, posted])["RTEIAMT"].lines
    found = lines.select(
        "SettlementPoint", pl.col("start").dt.convert_time_zone("UTC"), "amount"
    ).rows()
    on_one_mwh = {key: price for key, price in prices.items() if key[0] in NODES}
    assert {(point, start): amount for point, start, amount in found} == on_one_mwh
