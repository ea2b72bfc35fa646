"""The mismatched prices in full: each with its rule, its sources and any correction."""

from typing import TYPE_CHECKING

import polars as pl

from hubspec.clock.columns import days_of, local
from hubspec.clock.periods import day_end, day_start
from hubspec.clock.sced import SUSPICIOUS_HOLD
from hubspec.computation.precision import PLACES
from hubspec.computation.targets import Target, targets_at
from hubspec.market.posted_rows import CORRECTED, ISSUED
from hubspec.market.spreads import legs
from hubspec.rulebook.program import Program
from hubspec.tables.layout import RUN, Market
from hubspec.tables.services import is_service, service_symbols
from hubspec.tables.word_lists import vocabulary
from hubspec.validation.causes.adders_omitted import WITHOUT_ADDERS
from hubspec.validation.causes.superseded import IS_OF_ITS_KIND
from hubspec.validation.evidence import Evidence
from hubspec.validation.evidence.reference import IS_BY_RUN
from hubspec.validation.judging import is_at_a_point
from hubspec.validation.price_rules import price_rules

if TYPE_CHECKING:
    from hubspec.computation.derivation import Explanation

_DERIVED = 12


def cited(
    wrong: pl.DataFrame, evidence: Evidence, symbol: str
) -> tuple[pl.DataFrame, dict[str, str]]:
    """Adds `rule`. Also gives the edition of the Protocols that each rule was traced to."""
    rule, editions, rulebook = pl.lit("not in the rules"), {}, evidence.rulebook
    if services := list(filter(is_service, wrong["point"].unique())):
        symbols = (service_symbols(kind)[code] for kind in (*Market, RUN) for code in services)
        rulebook = price_rules(rulebook, symbol, *symbols)
    for era in rulebook.eras(days_of(wrong["start"])):
        program = rulebook.program(era[0])
        in_era = pl.col("start").is_between(day_start(era[0]), day_end(era[-1]) - 1)
        groups = wrong.filter(in_era).group_by("market", "type", by_run=IS_BY_RUN)
        for (market, kind, by_run), rows in groups:
            points = rows["point"].unique().to_list()
            if symbol:
                targets = targets_at(program, symbol, points)
            else:
                targets = _targets(program, Market(market), kind, by_run, points)
            for target in targets:
                citation = target.variable.citation
                editions[str(citation)] = "; ".join(
                    filter(None, [citation.edition, ", ".join(citation.revisions)])
                )
                own = in_era, IS_BY_RUN.eq(by_run), pl.col("point").is_in(target.points)
                is_cited = pl.when(*own, market=market, type=kind)
                rule = is_cited.then(pl.lit(str(citation))).otherwise(rule)
    return wrong.with_columns(rule=rule), dict(sorted(editions.items()))


def _targets(
    program: Program, market: Market, kind: str, by_run: bool, points: list[str]
) -> list[Target]:
    """The variables that define some published prices. A spread has none."""
    services = service_symbols(RUN if by_run else market)
    found = [
        Target(variable, points=(point,))
        for point in services.keys() & points
        for variable in program.named(services[point])[:1]
        if variable.body
    ]
    points = [point for point in points if point not in services and not legs(point)]
    symbols = vocabulary("prices")["run_symbols"] if by_run else [market.symbol(kind)]
    return found + [target for name in symbols for target in targets_at(program, name, points)]


def _with_corrections(wrong: pl.DataFrame, evidence: Evidence) -> pl.DataFrame:
    """Adds original, corrected and corrected_at, from ERCOT's correction that is nearest."""
    key = ["market", "point", "start", "by_run"]
    frames = (
        postings.corrections.with_columns(market=pl.lit(market.value), by_run=by_run)
        for (market, by_run), postings in evidence.postings_read.items()
    )
    none = pl.DataFrame(schema=CORRECTED).with_columns(market=pl.lit(""), by_run=False)
    changes = pl.concat([none, *frames]).select(
        *key, "original", kind="type", corrected="price", corrected_at=ISSUED
    )
    found = wrong.filter(~pl.col("averaged")).with_columns(by_run=IS_BY_RUN)
    found = found.select(*key, "id", "type", "price").join(changes, key).filter(IS_OF_ITS_KIND)
    nearest = found.sort((pl.col("price") - pl.col("original")).abs()).unique("id", keep="first")
    return wrong.join(nearest.select("id", "original", "corrected", "corrected_at"), "id", "left")


def findings_table(wrong: pl.DataFrame, evidence: Evidence) -> pl.DataFrame:
    """The mismatches as a result gives them, in time order."""
    gap = pl.format("A SCED run stands for {} s here, so evidence may be missing.", "held")
    note = pl.concat_str(
        "note",
        pl.when(pl.col("held") > SUSPICIOUS_HOLD).then(gap),
        separator=" ",
        ignore_nulls=True,
    )
    return (
        _with_corrections(wrong, evidence)
        .sort("start", "point", "id")
        .select(
            "point",
            local(pl.col("start", "end")),
            "market",
            "type",
            "block",
            "averaged",
            pl.col("price").alias("published"),
            "expected",
            (pl.col("price") - pl.col("expected")).round(PLACES).alias("difference"),
            "dollars",
            "cause",
            "evidence",
            "rule",
            "file",
            "row",
            "evidence_file",
            "evidence_row",
            "original",
            "corrected",
            "corrected_at",
            pl.col("fitted").round(4).alias("fitted_adder"),
            note.replace("", None).alias("note"),
        )
    )


def derivations(wrong: pl.DataFrame, evidence: Evidence) -> "tuple[Explanation, ...]":
    """The largest mismatches, worked out from whatever inputs there are."""
    from hubspec.computation.derivation import derive

    largest = wrong.filter(~pl.col("averaged"), ~IS_BY_RUN, is_at_a_point(wrong)).sort(
        (pl.col("price") - pl.col("expected")).abs(), descending=True, nulls_last=True
    )
    found = []
    for market, point, kind, start in (
        largest.select("market", "point", "type", "start").head(_DERIVED).rows()
    ):
        recomputer = evidence.recomputer(Market(market))
        day = days_of(pl.Series([start]))[0]
        if not recomputer or day not in recomputer.days():
            continue
        # A zone with no LMPs would take seconds to list its thousands of buses as unknown.
        is_zone = evidence.catalog.points.is_zone(point)
        if not is_zone or recomputer.base([point], [day], WITHOUT_ADDERS).height:
            program = evidence.rulebook.program(day)
            targets = targets_at(program, Market(market).symbol(kind), [point])
            found += [derive(recomputer.data, program, target, start) for target in targets]
    return tuple(found)
