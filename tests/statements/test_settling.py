"""`settle --contract`."""

import json
from dataclasses import replace
from decimal import Decimal
from random import Random
from statistics import mean

import jsonschema
import pytest

import hubspec
from tests.statements.layouts import write_meter
from tests.statements.made_up import FRIDAYS, Contract, cents, intervals, local, price
from tests.tools import ROOT

TIMES = intervals(FRIDAYS[1])  # over the 25-hour day
DAYS = {"start": "2024-11-01", "end": "2024-11-04"}
VOLUMES = {t: Decimal(Random(str(t)).randint(500, 30_000)) / 1000 for t in TIMES}
SWAP = Contract(fixed=Decimal("28.50"), floor=Decimal(0))
SCHEMA = json.loads((ROOT / "docs/schemas/settle-contract.json").read_text(encoding="utf-8"))


def due(contract, volumes):
    own = (t for t in volumes if contract.covers(t))
    rates = {t: contract.rate(contract.floating(contract.posted(t))) for t in own}
    return cents(sum(rate * volumes[t] for t, rate in rates.items()) * (contract.share or 1))


@pytest.mark.parametrize(
    "contract",
    [
        replace(SWAP, fixed=Decimal(60), share=Decimal("0.35"), basis="WIND_RN", block="5x16"),
        replace(SWAP, market="da", cap=Decimal(70)),
        Contract("index", "LZ_HOUSTON", adder=Decimal("4.5")),
    ],
)
def test_the_statement_has_the_right_sum_and_passes_its_own_check(contract, tmp_path, ercot):
    terms, meter = (
        contract.write(tmp_path / "terms.yaml"),
        write_meter(tmp_path, VOLUMES, Random(1)),
    )
    found = hubspec.settle_contract(terms, [ercot, meter])
    assert (found.total, found.complete) == (due(contract, VOLUMES), True)
    jsonschema.validate(found.to_dict(), SCHEMA)
    found.write(tmp_path / "statement.xlsx")
    checked = hubspec.validate(tmp_path / "statement.xlsx", ercot, contract=terms, volume=meter)
    assert (checked.verdict, abs(checked.money.billed)) == ("pass", abs(found.total)), str(checked)


def test_a_flat_mw_and_rounding_by_the_line(tmp_path, ercot):
    terms = SWAP.write(tmp_path / "terms.yaml")
    terms.write_text(terms.read_text(encoding="utf-8") + "mw: 10.5\nround: 2\n", encoding="utf-8")
    lines = (cents(SWAP.rate(SWAP.floating(SWAP.posted(t))) * Decimal("2.625")) for t in TIMES)
    assert hubspec.settle_contract(terms, ercot, **DAYS).total == sum(lines)


def test_a_missing_reading_or_price_leaves_no_total(tmp_path, ercot):
    terms = SWAP.write(tmp_path / "terms.yaml")
    meter = write_meter(tmp_path, {t: v for t, v in VOLUMES.items() if t != TIMES[9]}, Random(1))
    unread = hubspec.settle_contract(terms, [ercot, meter])
    unpriced = hubspec.settle_contract(terms, ercot, volume=5, start="2024-11-04", end="2024-11-05")
    assert (unread.total, unpriced.total) == (None, None)
    assert "no reading" in unread.lacks[0] and "2024-11-05" in unpriced.lacks[0]


def test_with_no_volumes_it_gives_block_averages(tmp_path, ercot):
    found = hubspec.settle_contract(SWAP.write(tmp_path / "terms.yaml"), ercot, **DAYS)
    averages = {row["block"]: row for row in found.averages.to_dicts()}
    nights = [float(price("rt", "HB_WEST", t)) for t in TIMES if not 6 <= local(t).hour < 22]
    hours = {block: row["hours"] for block, row in averages.items()}
    assert hours == {"7x24": 97, "5x16": 32, "2x16": 32, "7x16": 64, "7x8": 33, "OffPeak": 65}
    assert averages["7x8"]["ercot_price"] == pytest.approx(mean(nights))
    assert averages["7x8"]["floating_price"] == pytest.approx(mean(max(0, p) for p in nights))
    jsonschema.validate(found.to_dict(), SCHEMA)
