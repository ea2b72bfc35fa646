"""ERCOT's postings have hundreds of nodes beside the hubs. Only those that matter are kept."""

from datetime import date
from random import Random

import pytest

import hubspec
from hubspec.market.catalog import Catalog
from hubspec.market.postings import read_postings
from hubspec.tables.layout import Market as Markets
from hubspec.tables.vocabulary import Points
from tests.made_up import HUBS, ZONE, Market, delivery, flag, plain
from tests.tools import write

HEADER = (
    "DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointName,SettlementPointPrice,DSTFlag"
)
NODES = [f"MADEUP{number}_RN" for number in range(80)]


@pytest.fixture(scope="module")
def prices():
    """A made-up day with the repeated hour."""
    market, random = Market(date(2024, 11, 3), 1), Random(1)
    at_nodes = {
        (n, s): random.randrange(10_000, 90_000) / 100 for s in market.starts for n in NODES
    }
    return dict(sorted((market.rt | at_nodes).items(), key=lambda item: item[0][::-1]))


def line(point, start, price):
    return "{},{},{},".format(*delivery(start)) + f"{point},{price},{flag(start)}"


@pytest.fixture(scope="module", params=["\n", "\r\n", "\r\r\n", "one file"], ids=repr)
def postings(request, prices, tmp_path_factory):
    folder, files = tmp_path_factory.mktemp("postings"), {}
    for (point, start), price in prices.items():
        name = "all" if request.param == "one file" else f"{start:%H%M-%d}"
        files.setdefault(name, [HEADER]).append(line(point, start, price))
    end = request.param.replace("one file", "\n")
    for name, lines in files.items():
        (folder / f"{name}.csv").write_bytes("".join(each + end for each in lines).encode())
    return folder


def at(point, prices, named=None):
    return {(named or p, start): price for (p, start), price in prices.items() if p == point}


def test_only_the_hubs_the_zones_and_the_nodes_asked_for_are_held(postings):
    catalog = Catalog([postings], Points(hubspec.load_rules().program()))
    read = read_postings(catalog, Markets.REAL_TIME, None, frozenset(NODES[:1]))
    assert dict(read.posted["point"].value_counts().rows()) == dict.fromkeys(
        (*HUBS, ZONE, NODES[0]), 100
    )


def test_a_node_is_checked_like_a_hub_and_its_posting_is_cited(tmp_path, prices, postings):
    published = at("HB_NORTH", prices) | at(NODES[7], prices)
    wrong = list(published)[-1]
    published[wrong] += 1
    result = hubspec.validate(plain(tmp_path / "a.csv", published), postings)
    assert (result.counts.matched, result.counts.mismatched) == (199, 1)
    finding = result.findings.row(0, named=True)
    with open(finding["evidence_file"], "rb") as file:  # noqa: PTH123
        posted = file.read().split(b"\n")[finding["evidence_row"] - 1]
    assert posted.strip().decode() == line(*wrong, prices[wrong])


def test_a_node_that_only_a_flag_names_is_checked(tmp_path, prices, postings):
    rows = (f"{start.isoformat()},{price}" for (_, start), price in at(NODES[9], prices).items())
    file = write(tmp_path / "a.csv", "Interval Start,Price", *rows)
    assert hubspec.validate(file, postings, point=NODES[9]).counts.matched == 100


def test_prices_taken_from_a_node_that_was_not_held_are_traced_to_it(tmp_path, prices, postings):
    file = plain(tmp_path / "a.csv", at(NODES[40], prices, named="HB_WEST"))
    causes = hubspec.validate(file, postings).causes
    assert [(each.code, each.prices, each.message) for each in causes] == [
        ("wrong-point", 100, f"At HB_WEST, prices are those of {NODES[40]}.")
    ]


def test_dates_in_merged_cells_are_not_lost_with_the_rows_above(tmp_path, prices):
    nodes_first = sorted(prices.items(), key=lambda item: (item[0][1], item[0][0] in HUBS))
    first, *lines = (line(*key, price) for key, price in nodes_first)
    posted = write(tmp_path / "b.csv", HEADER, first, *(each[10:] for each in lines))
    result = hubspec.validate(plain(tmp_path / "a.csv", at("HB_WEST", prices)), posted)
    assert (result.verdict, result.counts.matched) == ("pass", 100)


@pytest.mark.parametrize("point", ["HB_SOUTH", NODES[3]])
def test_a_point_is_recomputed_from_among_the_lmps_of_many(tmp_path, point):
    market = Market(date(2024, 11, 3), 1)
    market.lmps |= {(node, run): 7 + n for n, node in enumerate(NODES) for run in market.runs}
    market.lmps = dict(sorted(market.lmps.items(), key=lambda item: item[0][::-1]))
    published = {(point, start): market.price(point, start) for start in market.starts}
    # This run has only other points' rows, so what stands in its time is unknown.
    del market.lmps[point, market.runs[50]]
    for hub in HUBS:
        market.lmps.pop((hub, market.runs[50]), None)
    unknown = sum(market.runs[50] in runs for runs in market.seconds.values())
    evidence = [market.write_lmps(tmp_path), market.write_adders(tmp_path)]
    counts = hubspec.validate(plain(tmp_path / "a.csv", published), evidence).counts
    assert (counts.matched, counts.unchecked) == (100 - unknown, unknown)
