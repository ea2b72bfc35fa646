"""What can still be said of mismatches that no cause gives."""

import polars as pl

from hubspec.clock.columns import days_of, operating_day
from hubspec.errors import counted
from hubspec.tables.layout import Market
from hubspec.validation.causes.case import Case, gives, other_market
from hubspec.validation.judging import MATCHED, MISMATCHED


def described(wrong: pl.DataFrame, case: Case) -> str:
    days = days_of(wrong["start"])
    worst = (wrong["price"] - wrong["expected"]).abs().max()
    if wrong.height == 1:
        size = f" It differs by ${worst:,.2f}." if isinstance(worst, float) else ""
        sentences = [f"No known fault gives this price.{size}"]
    else:
        size = f", by up to ${worst:,.2f}" if isinstance(worst, float) else ""
        where = f"They differ on {counted(len(days), 'day')}{size}."
        sentences = [f"No known fault gives these prices. {where}"]
    sentences += wrong["note"].drop_nulls().unique(maintain_order=True).head(2).to_list()
    status = pl.col("status")
    decided = case.rows.filter(status.is_in([MATCHED, MISMATCHED]), pl.col("evidence") == "posted")
    decided = pl.concat(
        [
            decided.select("start", count=pl.lit(1, pl.Int64), wrong=status == MISMATCHED),
            case.cleared.by_start.with_columns(wrong=False),
        ]
    )
    share = pl.sum("wrong") / pl.sum("count")
    if decided.height and decided.select(share).item() > 0.9:
        sentences.append(_matching_nothing(case, wrong))
    elif decided.height:
        on_those_days = decided.filter(operating_day(pl.col("start")).is_in(days))
        if wrong.height >= 10 and on_those_days.select(share.fill_nan(0)).item() > 0.1:
            sentences.append(
                "Whole stretches of a few days differing is how a later price correction looks: "
                "ERCOT's correction files, or its LMPs for each SCED run, would tell."
            )
    return " ".join(sentences)


def _matching_nothing(case: Case, wrong: pl.DataFrame) -> str:
    market = Market(wrong["market"][0])
    other, relabel = other_market(market)
    if gives(case.reference, relabel)(wrong.filter(market=market.value).head(500)).count():
        return "They match neither market."
    return (
        f"Hardly any matches the {market.title_name} market; no {other.title_name} prices were "
        "given to try."
    )
