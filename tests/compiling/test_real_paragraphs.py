"""The Protocols' own formulas, compiled.

The twenty in `BY_HAND` were drawn at random, ten from each text. Each is worked here in Python from
the printed formula, not from the rule.
"""

from fractions import Fraction
from functools import cache
from random import Random

import pytest

from hubspec.compiling.compiler import Compiler
from hubspec.documents.reading import read_document
from hubspec.documents.sections import Filing
from hubspec.engine.evaluator import reach
from hubspec.engine.exact import ExactEngine
from hubspec.proofs.sampling import Sampler, points
from hubspec.rulebook.model import use
from hubspec.rulebook.rulebook import load_rulebook

REQUEST = "word/1309NPRR-01.docx"
EDITION = "editions/protocols-2025-04-01-without-section-6.txt"
SECTIONS = {REQUEST: ("",), EDITION: ("4.6.", "5.7.", "7.9.")}


@cache
def opened(path, prefixes):
    sections = Filing.of(read_document(path)).after.sections
    chosen = [each for each in sections if each.number.startswith(prefixes)]
    return Compiler(sections, load_rulebook().program()), chosen


@pytest.mark.parametrize(("name", "share"), [(REQUEST, 0.9), (EDITION, 0.8)])
@pytest.mark.slow
def test_nearly_every_formula_that_parses_runs(real, name, share):
    compiler, sections = opened(real / "documents" / name, SECTIONS[name])
    parsed = sum(bool(each.definition) for section in sections for each in section.formulas)
    compiled = compiler.compile(compiler.drafts(sections))
    assert parsed > 300 and len(compiled.executable) >= share * parsed


class Data:
    """A scenario's values by symbol, with subscripts in any order. Nothing changes with time."""

    def __init__(self, scenario, world):
        self._scenario, self.intervals = scenario, len(world.intervals)

    def every(self, domain):
        return self._scenario.all_members(domain)

    def owned(self, domain, kind, owner):
        return self._scenario.members[domain, kind][owner]

    def __getattr__(self, name):
        (rows,) = (own for (symbol, _), own in self._scenario.values.items() if symbol == name)
        # Only a position may lack a row. A path's two ends keep their order.
        return lambda *keys: (
            rows.get(keys)
            or next((v for own, v in rows.items() if name not in PATHS and {*own} == {*keys}), 0)
        )


PATHS = ("RTOBL", "RTOBLPR", "DAOBLPR", "DAOBLRAMT")


def paths(x):
    return [(j, k) for j in x.every("SettlementPoint") for k in x.every("SettlementPoint")]


def startup_cost(x, q, r):
    starts = x.every("ERCOTAreaStart")
    if x.If_ERCOT_Approved_Verifiable_Costs_SWGR(q, r):
        fuel = {
            s: x.GASPERSU(r, s) * x.FIP() + x.OILPERSU(r, s) * x.FOP() + x.SFPERSU(r, s) * x.SFP()
            for s in starts
        }
        cost = sum(x.SWSF() * (x.DAFCRS(r, s) * fuel[s] + x.VOMS(r, s)) for s in starts)
    elif x.If_ERCOT_Not_Approved_Verifiable_Costs_SWGR(q, r):
        if not (categories := x.owned("ResourceCategory", "Resource", r)):
            return None
        cost = sum(x.SWSF() * x.RCGSC(s, min(categories)) for s in starts)
    else:
        return None
    return cost + x.ADJSWSUC(q, r)


def guaranteed_cost(x, q, p, r):
    at = q, p, r
    energy = min(x.DAMEO(*at), x.DAMECAP(*at)) * x.DALSL(*at)
    running = x.intervals // 4 * (energy + x.DAAIEC(*at) * (x.DAESR(*at) - x.DALSL(*at)))
    if x.If_Non_Combined_Cycle_Trains(*at):
        return min(x.DASUO(*at), x.DASUCAP(*at)) + running
    return x.DASUPR(*at) + running if x.If_AGR(*at) else None


def weighted_price(x, q, r, p):
    weights = {
        y: max(Fraction("0.001"), x.RTDRRAWDS(q, r, y)) * x.TLMP(y) for y in x.every("ScedRun")
    }
    return sum(x.RTDRROPR(q, r, y) * each for y, each in weights.items()) / sum(weights.values())


def shortfall_charge(x, ruc, q):
    if not x.RUCCAPTOT(ruc):
        return None
    total = x.RUCMWAMTRUCTOT(ruc)
    return -max(x.RUCSFRS(ruc, q) * total, 2 * x.RUCSF(ruc, q) * total / x.RUCCAPTOT(ruc)) / 4


BY_HAND = {
    (REQUEST, "6.7.4(6)(b)", "SAECRQ"): lambda x, q: x.DASAECRQ(q) + x.RTSAECRQ(q),
    (REQUEST, "6.7.4(4)(a)", "RRFQAMTTOT"): lambda x: sum(map(x.RRFQAMTQSETOT, x.every("QSE"))),
    (REQUEST, "6.6.12.1(1)", "SWSUC"): startup_cost,
    (REQUEST, "6.7.4(2)(b)", "SARUQ"): lambda x, q: x.DASARUQ(q) + x.RTSARUQ(q),
    (REQUEST, "6.6.9.1(2)(b), grey box", "RTDRRWAPR"): weighted_price,
    (REQUEST, "6.5.7.5(1)(q), grey box", "PRC5"): lambda x: min(
        max(x.LRDF_1() * x.ActualNetTelemeteredConsumption() - x.LPC(), 0),
        x.LRDF_1() * x.ActualNetTelemeteredConsumption() / 5,
    ),
    (REQUEST, "9.19.1(2)", "USOGTOT"): lambda x, mp: (
        sum(x.MEBSOGNET(mp, site) for site in x.every("GenerationSiteCode"))
        + x.intervals * sum(x.RTMGSOGZ(mp, p) for p in x.every("SettlementPoint"))
    ),
    (REQUEST, "9.19.1(2)", "UWSLTOT"): lambda x, mp: (
        -x.intervals
        * sum(x.MEBL(mp, r, b) for r in x.every("Resource") for b in x.every("ElectricalBus"))
    ),
    (REQUEST, "6.7.4(1)(c), grey box", "DARRNOBL"): lambda x, q: x.DAPCRRQTOT() * x.HLRS(q),
    (REQUEST, "9.14.10(1)(e), grey box", "DAMRTPTPQSEAMT"): lambda x, q: (
        -sum((x.RTOBLPR(*path) - x.DAOBLPR(*path)) * x.RTOBL(q, *path) for path in paths(x))
    ),
    (EDITION, "7.9.3.5(2), grey box", "CRRNDC"): lambda x, q: (
        (x.CRRALLOCTOT() - sum(map(x.CRRDC, x.every("QSE")))) * x.MLRS(q)
    ),
    (EDITION, "7.9.1.5(3)", "DAOBLRCHOTOT"): lambda x, o: sum(
        max(0, x.DAOBLRAMT(o, *path)) for path in paths(x)
    ),
    (EDITION, "5.7.4.1.1(10), grey box", "RUCSFSNAP"): lambda x, ruc, q: max(
        x.RUCOSFSNAP(ruc, q), x.RUCASFSNAP(ruc, q)
    ),
    (EDITION, "7.9.1.1(3)", "DAOBLPR"): lambda x, j, k: x.DASPP(k) - x.DASPP(j),
    (EDITION, "5.7.4.1.1(8)", "RUCSFSNAP"): lambda x, ruc, q: max(
        0, 4 * sum(x.RTAML(q, p) for p in x.every("SettlementPoint")) - x.RUCCAPSNAP(ruc, q)
    ),
    (EDITION, "4.6.4.2.3(1), grey box", "DAPCRRAMTTOT"): lambda x: sum(
        x.PCRRAMT(q) + x.DAPCRROAMT(q) for q in x.every("QSE")
    ),
    (EDITION, "5.7.4.1(1)", "RUCCSAMT"): shortfall_charge,
    (EDITION, "4.6.4.1.4(2)", "DAPCNSOAMT"): lambda x, q: -x.MCPCNS() * x.DANSOAWD(q),
    (EDITION, "4.6.2.3.1(6)", "DAMGCOST"): guaranteed_cost,
    (EDITION, "5.7.1.3(3), grey box", "RUCFCA"): lambda x, q, r: max(
        0, x.VolumeWeightedAverageActualFuelPrice(q, r) * x.AverageHeatRate() - x.RTEOCOST(q, r)
    ),
}


@pytest.mark.parametrize(("name", "place", "symbol"), BY_HAND)
@pytest.mark.slow
def test_a_formula_agrees_with_arithmetic_by_hand(real, name, place, symbol):
    compiler, sections = opened(real / "documents" / name, SECTIONS[name])
    own = compiler.drafts(each for each in sections if place.startswith(f"{each.number}("))
    draft = next(
        each
        for each in own
        if each.name == symbol and str(each.formulas[0].place).startswith(place.partition(",")[0])
        if ("grey" in place) <= bool(each.paragraph.boxes)
    )
    variable = compiler.compile([draft]).variable(draft)
    formula, random, compared = use(variable), Random(0), []
    while len({*compared} - {0}) < 2:
        scenario = Sampler([formula], variable.indices).scenario(random, 2)
        world = scenario.world(reach(formula))
        engine, data = ExactEngine(world, rational=Fraction), Data(scenario, world)
        for at in list(points(engine, variable.indices, scenario.time))[:3]:
            keys = (at.bound[index.name] for index in variable.indices)
            if (expected := BY_HAND[name, place, symbol](data, *keys)) is not None:
                assert engine.value(formula, at).fraction() == expected
                compared.append(expected)
