"""The price was ERCOT's own, until ERCOT corrected it."""

from collections.abc import Iterator
from datetime import date

import polars as pl

from hubspec.tables.layout import Market
from hubspec.validation.causes.case import Case, Hypothesis, close_to, gives, holding
from hubspec.validation.departures import by_the_rules
from hubspec.validation.judging import CONSISTENT, MATCHED, is_base, is_tried
from hubspec.validation.reference import Reference

BY_A_CORRECTION = (
    "These are ERCOT's first prices, which it later corrected: a true-up, not an error."
)
BY_THE_LMPS = (
    "These prices fit ERCOT's LMPs for each SCED run, and its later posting does not. That is how "
    "a price correction looks: a true-up, not an error."
)


def hypotheses(case: Case) -> Iterator[Hypothesis]:
    evidence = case.evidence
    if case.reference is not evidence.reference:
        return
    for market in case.markets:
        corrections = evidence.postings(market).corrections
        if evidence.options.prices_as_of:
            issued = (pl.col("issued") * 1000).cast(pl.Datetime("ms")).dt.date()
            corrections = corrections.filter(issued <= evidence.options.prices_as_of)
        if corrections.height:
            yield _listed(case, market, corrections)
            first = Reference(
                lambda m, points: evidence.posted(m, points, date.min), evidence.spans
            )
            yield Hypothesis(BY_A_CORRECTION, gives(first), least=0)
        if evidence.recomputer(market):
            yield _fitting_the_lmps(case, market)


def _listed(case: Case, market: Market, corrections: pl.DataFrame) -> Hypothesis:
    originals = corrections.select("point", "start", "original", kind="type")
    rows = case.rows.filter(is_base(market)).join(originals, ["point", "start"])
    same_type = (pl.col("type") == "") | (pl.col("type") == pl.col("kind"))
    ids = rows.filter(same_type, close_to(pl.col("original")))["id"]
    return Hypothesis(BY_A_CORRECTION, holding(pl.col("id").is_in(ids.implode())), least=0)


def _fitting_the_lmps(case: Case, market: Market) -> Hypothesis:
    departed = case.departed.filter(pl.col("evidence") != "internal", market=market.value)["start"]
    rows = case.rows.filter(is_base(market), is_tried(), pl.col("start").is_in(departed.implode()))
    ids = rows["id"]
    if rows.height:
        status = pl.col("status")
        judged = by_the_rules(rows, market, case.evidence)
        fits = status.is_in([MATCHED, CONSISTENT]) & (status != "mismatched").all().over("start")
        ids = judged.filter(fits)["id"]
    return Hypothesis(BY_THE_LMPS, holding(pl.col("id").is_in(ids.implode())), least=0)
