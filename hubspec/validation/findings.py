"""The mismatched prices in full: each with its rule, its sources and any correction."""

import polars as pl

from hubspec.clock.columns import days_of, local
from hubspec.clock.periods import day_end, day_start
from hubspec.clock.sced import SUSPICIOUS_HOLD
from hubspec.computation.derivation import Explanation, derive
from hubspec.computation.targets import targets_at
from hubspec.tables.layout import Market
from hubspec.validation.causes.adders_omitted import WITHOUT_ADDERS
from hubspec.validation.evidence import Evidence
from hubspec.validation.tolerance import PLACES

_DERIVED = 12


def cited(
    wrong: pl.DataFrame, evidence: Evidence, symbol: str
) -> tuple[pl.DataFrame, dict[str, str]]:
    """Adds `rule`. Also gives the edition of the Protocols that each rule was traced to."""
    rule, editions = pl.lit("not in the rules"), {}
    for era in evidence.rulebook.eras(days_of(wrong["start"])):
        program = evidence.rulebook.program(era[0])
        in_era = pl.col("start").is_between(day_start(era[0]), day_end(era[-1]) - 1)
        for (market, kind), rows in wrong.filter(in_era).group_by("market", "type"):
            name = symbol or Market(str(market)).symbol(str(kind))
            for target in targets_at(program, name, rows["point"].unique()):
                citation = target.variable.citation
                editions[str(citation)] = "; ".join(
                    filter(None, [citation.edition, ", ".join(citation.revisions)])
                )
                own = (
                    (pl.col("market") == market)
                    & (pl.col("type") == kind)
                    & pl.col("point").is_in(target.points)
                )
                rule = pl.when(in_era & own).then(pl.lit(str(citation))).otherwise(rule)
    return wrong.with_columns(rule=rule), dict(sorted(editions.items()))


def _with_corrections(wrong: pl.DataFrame, evidence: Evidence) -> pl.DataFrame:
    frames = [
        postings.corrections.with_columns(market=pl.lit(market.value), kind="type")
        for market, postings in evidence.postings_read.items()
    ]
    columns: dict[str, pl.DataType | type[pl.DataType]] = {
        "original": pl.Float64,
        "corrected": pl.Float64,
        "corrected_at": pl.Datetime("ms"),
    }
    if not any(frame.height for frame in frames):
        return wrong.with_columns(pl.lit(None, kind).alias(name) for name, kind in columns.items())
    changes = pl.concat(frames).select(
        "market", "point", "start", "kind", "original", "issued", corrected="price"
    )
    found = wrong.filter(~pl.col("averaged")).select(
        "id", "market", "point", "type", "start", "price"
    )
    found = found.join(changes, ["market", "point", "start"])
    found = found.filter((pl.col("type") == "") | (pl.col("type") == pl.col("kind")))
    nearest = found.sort((pl.col("price") - pl.col("original")).abs()).unique("id", keep="first")
    issued = (pl.col("issued") * 1000).cast(columns["corrected_at"])
    return wrong.join(
        nearest.select("id", "original", "corrected", corrected_at=issued), "id", "left"
    )


def findings_table(wrong: pl.DataFrame, evidence: Evidence) -> pl.DataFrame:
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


def derivations(wrong: pl.DataFrame, evidence: Evidence) -> tuple[Explanation, ...]:
    """The largest mismatches, worked out from whatever inputs there are."""
    largest = wrong.filter(~pl.col("averaged")).sort(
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
