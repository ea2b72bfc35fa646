"""A job assembles and branches on only what its symbol needs. All rules here are made up."""

from datetime import date

import pytest

import hubspec
from hubspec.checks.run import check_path
from hubspec.rulebook.rulebook import load_rulebook
from tests.tools import ROOT, write

pytestmark = pytest.mark.filterwarnings("ignore::hubspec.HubspecNote")
DAY = date(2025, 6, 1)


@pytest.fixture
def uncertain(tmp_path):
    """Twelve constants, each moved on a day that is not known, and a sum of the first two."""
    for n in range(12):
        write(
            tmp_path / f"{n}.hub",
            f'section s{n} "Made up"',
            f'  constant C{n} = 1 "Made up."',
            f'revision R{n} "Made up"',
            "  status in force",
            "  effective between 2025-01-01 and 2025-12-31",
            "  before it",
            f"    in section s{n}",
            f'      replace constant C{n} = {10 * (n + 1)} "Made up."',
        )
    lines = ("  paragraph (1)", "    Both = C0 + C1", "    variables", "      Both none exported")
    write(tmp_path / "sum.hub", 'section sum "Made up"', *lines)
    return load_rulebook(tmp_path)


@pytest.mark.parametrize(("symbol", "versions"), [("C5", 2), ("Both", 4)])
def test_only_the_revisions_that_touch_a_symbol_give_it_versions(uncertain, symbol, versions):
    programs = list(uncertain.only(symbol).versions(DAY))
    assert (
        len({each.named(symbol)[0].fingerprint for each in programs}) == len(programs) == versions
    )


def test_versions_that_differ_elsewhere_share_a_symbols_variables(uncertain):
    rules = uncertain.with_text(
        'revision ELSEWHERE "Made up"\n  status proposed\n  replace constant C1 = 7 "Made up."\n',
        "elsewhere.hub",
    )
    before, after = (each.only("C0").program(DAY) for each in (uncertain, rules))
    assert before.named("C0")[0] is after.named("C0")[0]
    assert set(after.revisions) - set(before.revisions) == {"ELSEWHERE"}


def test_a_price_is_assembled_without_the_charges(rulebook):
    names = {each.name for each in rulebook.only("RTSPP").program().variables}
    assert "RTSPP" in names and not names & {"DAESAMT", "RTEIAMT", "GreatestPenalty"}
    assert rulebook.symbols() >= {"DAESAMT", "RTSPP"}


@pytest.mark.parametrize("symbol", ["RTSPP", "DASPP", "DAESAMT", "LARTRNAMT", "GreatestPenalty"])
def test_a_symbol_means_the_same_among_only_its_own_rules(rulebook, symbol):
    part, whole = rulebook.only(symbol).program(), rulebook.program()
    assert part.named(symbol) and repr(part.named(symbol)) == repr(whole.named(symbol))


OWN = """section 4.6.2.1 "Day-Ahead Energy Payment"
  domain QSE "Our desks."
  paragraph (1)
    DAESAMT[q] = 2 $/MWh * DAES[q]
    Doubled[q] = 2 * DAESAMT[q]
    Book = Σ[q](DAESAMT[q])
    variables
      DAESAMT[q]  $ exported
      Doubled[q]  $ exported
      Book        $ exported
      DAES[q]     MWh input per hour
      q in QSE
"""


@pytest.mark.parametrize(
    ("symbol", "expected"), [("DAESAMT", [6, 10]), ("Doubled", [12, 20]), ("Book", [16])]
)
def test_a_users_section_domain_and_symbol_hide_the_shipped_ones(tmp_path, symbol, expected):
    rules = write(tmp_path / "own.hub", OWN)
    rows = ("2025-04-15 00:00,A,3", "2025-04-15 00:00,B,5")
    data = write(tmp_path / "sold.csv", "Interval Start,QSE,DAES", *rows)
    found = hubspec.compute(symbol, data, with_=rules)
    assert sorted(found["value"].drop_nulls()) == expected


def test_such_a_file_still_passes_its_check(tmp_path):
    assert check_path(write(tmp_path / "own.hub", OWN), None, [], [], None).ok


def test_a_revision_brings_the_one_that_it_follows_on_a_day_when_that_is_uncertain(uncertain):
    text = 'revision LATER "Made up"\n  status proposed\n  follows R0\n  change 1 to 2\n'
    programs = uncertain.with_text(text, "later.hub").only("C0").versions(DAY)
    assert [{"R0", "LATER"} <= set(each.revisions) for each in programs] == [True]


def test_the_shipped_charges_price_a_path_to_a_users_new_hub(rulebook):
    rules = rulebook.adding([ROOT / "examples" / "metro-hub.hub"]).only("DARTOBLAMT")
    (charge,) = rules.program().named("DARTOBLAMT")
    assert any(str(each).startswith("DASPP[Metro") for each in charge.closure)
