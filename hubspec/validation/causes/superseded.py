"""The price was ERCOT's own, until ERCOT corrected it."""

from collections.abc import Iterator

import polars as pl

from hubspec.market.posted_rows import ISSUED
from hubspec.market.prices import is_base
from hubspec.tables.layout import Layout, Market
from hubspec.validation.causes.case import Case, Hypothesis, among, close_to, gives
from hubspec.validation.evidence.reference import IS_BY_RUN
from hubspec.validation.judging import CONSISTENT, MATCHED, MISMATCHED, is_tried
from hubspec.validation.judging.departures import by_the_rules

# Whether a correction to the type of price `kind` may be to a row's price.
IS_OF_ITS_KIND = (pl.col("type") == "") | (pl.col("type") == pl.col("kind"))
_REMEDY = "They need a true-up: load those days again."
BY_A_CORRECTION = f"These are ERCOT's first prices, which it later corrected. {_REMEDY}"
BY_CORRECTED_LMPS = f"These come from ERCOT's first LMPs, which it later corrected. {_REMEDY}"
BY_THE_LMPS = (
    "These look like ERCOT's first prices, which it later corrected: they follow from its LMPs. "
    + _REMEDY
)


def hypotheses(case: Case) -> Iterator[Hypothesis]:
    evidence = case.evidence
    if case.reference is not evidence.reference:
        return
    for (market, by_run), postings in list(evidence.postings_read.items()):
        corrections = postings.corrections
        if evidence.options.prices_as_of:
            corrections = corrections.filter(ISSUED.dt.date() <= evidence.options.prices_as_of)
        if corrections.height and market in case.markets:
            yield _listed(case, IS_BY_RUN if by_run else is_base(market), corrections)
            yield Hypothesis(BY_A_CORRECTION, gives(evidence.uncorrected()), least=0)
    for market in case.markets:
        if evidence.recomputer(market):
            yield _fitting_the_lmps(case, market)
        if evidence.recomputer(market, _corrects_inputs):
            yield _from_first_inputs(case, market)


def _corrects_inputs(layout: Layout) -> bool:
    return layout.holds == "inputs" and "issued" in layout.columns


def _from_first_inputs(case: Case, market: Market) -> Hypothesis:
    """Prices that the LMPs gave until they were corrected."""
    rows = case.rows.filter(is_base(market), is_tried())
    rows = rows.filter((pl.col("status") == MISMATCHED).any().over("start"))
    first, now = (
        by_the_rules(rows, market, case.evidence, without)["status"]
        for without in (_corrects_inputs, None)
    )
    ids = rows["id"].filter(first.is_in([MATCHED, CONSISTENT]) & (now == MISMATCHED))
    return Hypothesis(BY_CORRECTED_LMPS, among(ids), least=0)


def _listed(case: Case, is_of_kind: pl.Expr, corrections: pl.DataFrame) -> Hypothesis:
    """Prices that ERCOT's corrections list as the originals."""
    originals = corrections.select("point", "start", "original", kind="type")
    rows = case.rows.filter(is_of_kind).join(originals, ["point", "start"])
    ids = rows.filter(IS_OF_ITS_KIND, close_to(pl.col("original")))["id"]
    return Hypothesis(BY_A_CORRECTION, among(ids), least=0)


def _fitting_the_lmps(case: Case, market: Market) -> Hypothesis:
    """Prices that follow from the LMPs, in intervals whose postings do not."""
    departed = case.departed.filter(pl.col("evidence") != "internal", market=market.value)["start"]
    rows = case.rows.filter(is_base(market), is_tried(), pl.col("start").is_in(departed.implode()))
    ids = rows["id"]
    if rows.height:
        status = pl.col("status")
        judged = by_the_rules(rows, market, case.evidence)
        fits = status.is_in([MATCHED, CONSISTENT]) & (status != MISMATCHED).all().over("start")
        ids = judged.filter(fits)["id"]
    return Hypothesis(BY_THE_LMPS, among(ids), least=0)
