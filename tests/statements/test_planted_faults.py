"""Seeded statements. A right one passes, and a wrong one fails by the planted sum."""

from decimal import Decimal
from random import Random

import pytest

import hubspec
from tests.statements import layouts, made_up
from tests.statements.made_up import FAULTS

LENGTHS = ("interval", "hour", "day", "cycle")
# The lengths of line in which a fault can be made, and can be told from the others.
FITTING = {
    "mean-price": LENGTHS[2:],
    "missing": LENGTHS[:3],
    "period": LENGTHS[:3],
    "sign": LENGTHS[:2],
    "block": LENGTHS[:2],
}


def check(seed, fault, folder, ercot):
    random = Random(f"{fault} {seed}")
    friday = random.choice(made_up.FRIDAYS)
    contract = made_up.random_contract(random, friday, needs=FAULTS.get(fault, ()))
    length = random.choice(FITTING.get(fault, LENGTHS))
    volumes = {t: Decimal(random.randint(500, 30_000)) / 1000 for t in made_up.intervals(friday)}
    right = sum(line.amount for line in made_up.lines_of(contract, volumes, length))
    lines = made_up.with_fault(fault, contract, volumes, length, random)
    excess = Decimal(random.randint(100, 900_000)) / 100 if fault == "summary" else 0
    days = sorted({made_up.local(each).date() for each in volumes})
    statement, sign = layouts.write_statement(folder, contract, lines, days, length, random, excess)
    has_one_price = length == "interval" or (length == "hour" and contract.market == "da")
    needs_meter = not has_one_price or fault in ("volume", "missing", "share")
    meter = (
        layouts.write_meter(folder, volumes, random)
        if needs_meter or random.random() < 0.3
        else None
    )
    terms = contract.write(folder / "terms.yaml")

    found = hubspec.validate(
        statement, ercot, contract=terms, volume=meter, start=days[0], end=days[-1]
    )

    billed, money = sum(line.amount for line in lines) + excess, found.money
    assert found.verdict == ("fail" if fault else "pass"), str(found)
    assert (money.billed, money.expected) == (sign * billed, sign * right), str(found)
    assert {part.cause for part in money.parts} == ({fault} if fault else set()), str(found)
    assert sum(part.amount for part in money.parts) == money.difference
    assert money.difference * money.we_pay == (billed - right) * (
        1 if contract.we == "buyer" else -1
    )


@pytest.mark.parametrize("seed", range(4))
def test_a_right_statement_passes(seed, tmp_path, ercot):
    check(seed, "", tmp_path, ercot)


@pytest.mark.parametrize("fault", ["price", "volume", "missing", "fixed", "block"])
def test_a_wrong_statement_fails_by_the_planted_sum(fault, tmp_path, ercot):
    check(0, fault, tmp_path, ercot)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4, 34))
def test_more_right_statements(seed, tmp_path, ercot):
    check(seed, "", tmp_path, ercot)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100, 105))
@pytest.mark.parametrize("fault", FAULTS)
def test_every_fault_in_several_layouts(seed, fault, tmp_path, ercot):
    check(seed, fault, tmp_path, ercot)
