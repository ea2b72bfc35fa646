"""Why prices are wrong. A cause is a file with a `hypotheses` function, and a line in CAUSES."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import polars as pl

from hubspec.errors import listed
from hubspec.market.prices import SERIES
from hubspec.validation.causes import (
    adders_omitted,
    first_interval,
    floor_omitted,
    floored,
    holiday,
    interpolated,
    offset,
    other_revision,
    repeated_hour,
    rotation,
    scale,
    stale,
    superseded,
    time_shift,
    unexplained,
    unweighted,
    wrong_market,
    wrong_point,
    zone_type,
)
from hubspec.validation.causes.case import POINTS, Case, Hypothesis
from hubspec.validation.judging import MISMATCHED, UNCHECKED, is_tried
from hubspec.validation.result import Cause

# Where two causes explain a price equally well, the earlier is named.
CAUSES: dict[str, Callable[[Case], Iterable[Hypothesis]]] = {
    "superseded": superseded.hypotheses,
    "repeated-hour": repeated_hour.hypotheses,
    "scale": scale.hypotheses,
    "floor-omitted": floor_omitted.hypotheses,
    "floored": floored.hypotheses,
    "holiday": holiday.hypotheses,
    "zone-type": zone_type.hypotheses,
    "first-interval": first_interval.hypotheses,
    "wrong-market": wrong_market.hypotheses,
    "adders-omitted": adders_omitted.hypotheses,
    "unweighted": unweighted.hypotheses,
    "stale": stale.hypotheses,
    "time-shift": time_shift.hypotheses,
    "rotation": rotation.hypotheses,
    "wrong-point": wrong_point.hypotheses,
    "other-revision": other_revision.hypotheses,
    "offset": offset.hypotheses,
    "interpolated": interpolated.hypotheses,
}
_CERTAIN = 10**9  # the support of a cause that outranks any other
_LONG_RUN = 8  # prices in a row that no hypothesis gives by chance
_ROUNDS = 4
_CLAIM = {"id": pl.UInt32, "support": pl.Int64, "claimed": pl.String, "because": pl.String}
_OPEN = (pl.col("status") == MISMATCHED) & pl.col("cause").is_null()
_DAY = ((pl.col("start") - 5 * 3600) // 86400).alias("day")  # near enough to the Operating Day


def explain_mismatches(case: Case) -> tuple[pl.DataFrame, tuple[Cause, ...]]:
    """Adds `cause` to the mismatched rows."""
    why = pl.when(pl.col("status") == MISMATCHED).then(repeated_hour.mislabelled(case.rows))
    rows = case.rows.with_columns(why=why, series=case.rows.select(SERIES).hash_rows())
    rows = rows.with_columns(
        cause=pl.when(pl.col("why").is_not_null()).then(pl.lit("repeated-hour"))
    )
    # A large fault can hide a small one from the sample, so what is left is sampled again.
    for _ in range(_ROUNDS):
        case = replace(case, rows=rows)
        before = rows.filter(_OPEN, is_tried()).height
        rows = _one_round(case) if before else rows
        if case.wrong.height == before or rows.filter(_OPEN, is_tried()).height == before:
            break
    rows = _without_undated_corrections(rows, case).with_columns(
        pl.when(_OPEN).then(pl.lit("unexplained")).otherwise("cause").alias("cause")
    )
    causes = []
    for (code,), own in rows.filter(status=MISMATCHED).group_by("cause"):
        message = unexplained.described(own, case) if code == "unexplained" else _reasons(own)
        causes.append(Cause(str(code), own.height, message))
    return rows.drop("series"), tuple(sorted(causes, key=lambda each: (-each.prices, each.code)))


def _reasons(rows: pl.DataFrame) -> str:
    """The messages of the three hypotheses that give the most of some rows."""
    reasons = rows.group_by("why").agg(pl.len(), pl.col("point").unique().sort())
    most = reasons.sort("len", "why", descending=[True, False]).head(3)
    return " ".join(why.replace(POINTS, listed(points, most=4)) for why, _, points in most.rows())


def _without_undated_corrections(rows: pl.DataFrame, case: Case) -> pl.DataFrame:
    """Adds `undated` for a true-up with no date, which cannot convict as of a given day."""
    undated = (pl.col("why") == superseded.BY_THE_LMPS).fill_null(False)
    undated &= case.evidence.options.prices_as_of is not None
    status = pl.when(undated).then(pl.lit(UNCHECKED)).otherwise("status")
    return rows.with_columns(undated=undated, status=status)


def _one_round(case: Case) -> pl.DataFrame:
    """The rows, with the best supported cause for each mismatch that any hypothesis gives."""
    rows = case.rows.filter(is_tried()).with_columns(_DAY, open=_OPEN)
    days = rows.filter("open").select("series", "day").unique()
    context = rows.join(days, ["series", "day"], "semi").sort("series", "start")
    context = context.with_columns(
        wrong_that_day=pl.col("open").sum().over("series", "day"),
        wrong_at_once=pl.col("open").sum().over("start"),
    )
    sample, wrong = case.wrong, int(context["open"].sum())
    best = pl.DataFrame(schema=_CLAIM)
    for code, hypotheses in CAUSES.items():
        for hypothesis in hypotheses(case):
            if hypothesis.least:
                hits = sample.filter(hypothesis.gives(sample)).join(best, "id", "left")
                # It is not worth trying on every row if it could outdo no claim that stands.
                reach = hits.height * (1 if sample.height == wrong else 2 * wrong / sample.height)
                if not (hits["support"].fill_null(0) < reach).any():
                    continue
                if sample.height == wrong and _are_too_few(hits, context, hypothesis):
                    continue
            claim = _supported(context, hypothesis)
            claim = claim.with_columns(claimed=pl.lit(code), because=pl.lit(hypothesis.message))
            ranked = pl.concat([best, claim]).sort("support", descending=True, maintain_order=True)
            best = ranked.unique("id", keep="first")
        if (best["support"] == _CERTAIN).sum() == wrong:
            break
    rows = case.rows.join(best, "id", "left", maintain_order="left")
    rows = rows.with_columns(
        cause=pl.coalesce("cause", "claimed"), why=pl.coalesce("why", "because")
    )
    return rows.drop("claimed", "because", "support")


def _are_too_few(hits: pl.DataFrame, context: pl.DataFrame, hypothesis: Hypothesis) -> bool:
    """Whether `_supported` would refuse them even if all that share a series came in one run."""
    if hypothesis.least == 1:
        return False
    count = pl.len().over("series")
    own = context.filter(pl.col("id").is_in(hits["id"].implode()))
    may_tell = (count >= _LONG_RUN) | (2 * count > pl.col("wrong_that_day"))
    return not own.select(may_tell.any()).item()


def _supported(context: pl.DataFrame, hypothesis: Hypothesis) -> pl.DataFrame:
    """The wrong prices that it gives, each with its `support`: how many it gives with it."""
    holds, given = pl.col("holds"), pl.col("holds") & pl.col("open")
    rows = context.with_columns(holds=hypothesis.gives(context))
    if not hypothesis.least:
        return rows.filter(given).select("id", support=pl.lit(_CERTAIN, pl.Int64))
    rows = rows.with_columns(run=(~holds).fill_null(False).cum_sum()).filter(given)
    count = pl.len() if hypothesis.repeats else pl.col("price").n_unique()
    rows = rows.with_columns(
        along=count.over("series", "run"), across=pl.col("price").n_unique().over("start")
    )
    along, across = pl.col("along"), pl.col("across")
    # Among many wrong prices a few fit any hypothesis by chance, so it must give most of them.
    tells_most = (along >= _LONG_RUN) | (
        2 * pl.len().over("series", "run") > pl.col("wrong_that_day")
    )
    at_once = (across >= 3) & (2 * across > pl.col("wrong_at_once")) & hypothesis.across
    enough = (along >= hypothesis.least) | at_once
    return rows.filter((tells_most & enough) | (hypothesis.least == 1)).select(
        "id", support=pl.max_horizontal(along, across).cast(pl.Int64)
    )
