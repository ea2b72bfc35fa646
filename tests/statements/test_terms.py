from dataclasses import replace
from decimal import Decimal

import pytest

from hubspec import HubspecError
from hubspec.statements.contracts.formula import formula_of
from hubspec.statements.contracts.terms_files import load_terms, terms_text
from tests.tools import ROOT, hubspec_command, write

SWAP = {"kind": "swap", "point": "HB_WEST", "market": "rt", "fixed": "28.50"}


@pytest.fixture
def terms(tmp_path, rulebook):
    def load(**changes):
        lines = (
            f"{term}: {value}" for term, value in (SWAP | changes).items() if value is not None
        )
        return load_terms(write(tmp_path / "terms.yaml", *lines), rulebook)

    return load


@pytest.mark.parametrize(
    ("changes", "message", "remedy"),
    [
        ({"flor": 0}, "`flor` is not a term", "did you mean floor?"),
        ({"fixed": None, "fixed_price": 3}, "`fixed_price` is not a term", "did you mean fixed?"),
        ({"fixed": None}, "do not give `fixed`", "add a line"),
        ({"fixed": "cheap"}, "`fixed` is not a number", "28.50"),
        ({"fixed": ".nan"}, "`fixed` is not a number", "28.50"),
        ({"kind": "collar"}, "`kind` cannot be collar", "index or swap"),
        ({"kind": "index"}, "`fixed` is not a term of the kind index", "delete the line"),
        ({"floor": 50, "cap": 40}, "the floor is above the cap", "swap them"),
        ({"share": 50}, "`share` must be above 0 and at most 1", "50%"),
        ({"point": "West"}, "may be a hub or a zone", "HB_ or LZ_"),
        ({"point": "HB_WSET"}, "HB_WSET", "HB_WEST"),
        ({"market": "spot"}, "`market` cannot be spot", "rt or da"),
        ({"block": "6x12"}, "there is no block 6x12", "5x16"),
        ({"from": "2025-02-30"}, "`from` is not a day", "2025-04-01"),
        ({"from": "2025-03-02", "to": "2025-03-01"}, "ends before it begins", "swap"),
        ({"basis_share": 0.5}, "there is no node", "basis: NODE"),
        ({"round": "up"}, "`round` cannot be up", "decimals"),
        ({"we": "broker"}, "`we` cannot be broker", "buyer or seller"),
        ({"floor": "[0, 1]"}, "`floor` needs one value", "give one"),
        ({"format": 2}, "it is in format 2", "upgrade"),
    ],
)
def test_a_misspelt_or_impossible_term_is_refused(changes, message, remedy, terms):
    with pytest.raises(HubspecError) as caught:
        terms(**changes)
    assert message in caught.value.message
    assert remedy in caught.value.remedy
    assert "terms.yaml" in caught.value.place


@pytest.mark.parametrize(
    ("term", "written", "value"),
    [
        ("fixed", "$1,028.50/MWh", "1028.5"),
        ("adder", "0.45 cents/kWh", "4.5"),
        ("floor", "-$25", "-25"),
        ("share", "12.5%", "0.125"),
    ],
)
def test_a_number_may_have_its_unit(term, written, value, terms):
    assert terms(**{term: written}).numbers[term] == Decimal(value)


def test_terms_are_written_as_they_are_read(terms, tmp_path, rulebook):
    every = terms(
        name='"Wind: phase 2"', we="seller", basis="WIND_RN", basis_share="50%", share=0.4, cap=99,
        block="on-peak", mw=12.5, to="2030-01-01", round=2, average="hour", round_price=2,
    )  # fmt: skip
    for each in (every, replace(every, confirmed=False)):
        assert load_terms(write(tmp_path / "again.yaml", terms_text(each)), rulebook) == each


def test_the_formula_has_just_the_terms_that_are_set(terms):
    assert formula_of(terms(floor=-5, cap=80, share=0.4, block="5x16")).lines == (
        "Swap amount = ($28.50 − Floating price) × Quantity",
        "Floating price = Min($80.00, Max(−$5.00, Point price))",
        "Quantity = IF(In block, 40% × Volume, 0)",
    )
    assert formula_of(terms(average="hour")).lines[1] == "Floating price = Hourly mean(Point price)"
    assert formula_of(terms(kind="index", fixed=None, adder=4.5)).lines == (
        "Index amount = Floating price × Quantity",
        "Floating price = Point price + $4.50",
        "Quantity = Volume",
    )


@pytest.mark.slow
def test_the_kinds_of_contract_are_sound_rules():
    done = hubspec_command("check", ROOT / "rules" / "contracts")
    assert "0 errors, 0 warnings" in done.stdout
