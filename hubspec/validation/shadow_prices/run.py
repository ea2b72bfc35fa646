"""Judges each shadow price, and gives the result the shape of any other validation."""

from collections.abc import Sequence
from datetime import timedelta

import polars as pl

from hubspec.clock.columns import days_of, local
from hubspec.clock.periods import day_end, day_start
from hubspec.computation.precision import PLACES
from hubspec.computation.targets import versions_for
from hubspec.errors import counted
from hubspec.files.sources import Data
from hubspec.market.catalog import Catalog
from hubspec.market.inputs import supplies
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tables.layout import Market
from hubspec.tables.vocabulary import Points
from hubspec.validation.judging import MISMATCHED, counts_of
from hubspec.validation.months import MONTHS
from hubspec.validation.options import Options
from hubspec.validation.price_rules import price_rules
from hubspec.validation.result import SHADOW_PRICE, Cause, Validation, verdict_of
from hubspec.validation.shadow_prices.caps import notes_on_caps, with_caps
from hubspec.validation.shadow_prices.judging import CAUSES, judged, notes_on_doubts, same_runs
from hubspec.validation.shadow_prices.posting import KEY, SYMBOLS, open_posting, shadow_prices_in
from hubspec.validation.shadow_prices.redundancy import deactivations

_SERIES = {"market": pl.lit(Market.REAL_TIME.value), "type": pl.lit(""), "block": pl.lit("")}
_NOT_APPLICABLE: dict[str, pl.DataType | type[pl.DataType]] = {
    "dollars": pl.Float64, "original": pl.Float64, "corrected": pl.Float64,
    "corrected_at": pl.Datetime("ms"), "fitted_adder": pl.Float64,
}  # fmt: skip
_LIMITS = (
    "A shadow price within its cap cannot be recomputed without SCED's offers. It is compared with "
    "ERCOT's own posting only if --against has that."
)


def validate_shadow_prices(
    rulebook: Rulebook, published: Sequence[Data], against: Sequence[Data], options: Options
) -> Validation:
    points = Points(price_rules(rulebook).program())
    posting = open_posting(published, points, options)
    files, unread = posting.catalog.files(), posting.catalog.unused()
    evidence = Catalog(against, points, versions_for(rulebook), files, options.progress)
    official = shadow_prices_in(evidence, options)
    rows, editions = with_caps(posting.rows, rulebook, options.engine)
    theirs = same_runs(official.rows, rows)
    rows = judged(rows, theirs, must_compare=bool(official.bundles))
    for bundle in official.bundles if theirs.height else ():
        evidence.mark_used(bundle.sheets, theirs["file"].unique())
    notes = [*notes_on_caps(rows), *notes_on_doubts(rows)]
    assumptions = [] if official.bundles else [_LIMITS]
    if any(supplies(layout, SYMBOLS["shift_factor"]) for layout in evidence.layouts()):
        postings = {sheet.file for bundle in official.bundles for sheet in bundle.sheets}
        everything = [*files, *(file for file in evidence.files() if file not in postings)]
        for note, found in deactivations(
            rulebook, everything, days_of(rows["start"]), options.engine
        ):
            notes += [note, *found.notes]
            assumptions += found.assumptions
            evidence.used |= {f.name: f for f in found.used if f not in files}
    if posting.undated:
        notes.append(f"Left out {counted(posting.undated, 'row')} with no time or no constraint.")
    notes += [f"{name} was not checked: {why}." for name, why in unread.items()]
    gaps, wrong = _gaps(rows, theirs, options), rows.filter(status=MISMATCHED)
    counts = counts_of(rows, gaps, duplicated=rows.height - rows.n_unique(KEY))
    causes = wrong["cause"].value_counts().sort("count", "cause", descending=[True, False])
    shown = rows.with_columns(local(pl.col("start")), end=local(pl.col("start") + 1), **_SERIES)
    return Validation(
        verdict=verdict_of(counts, options.allow_gaps, bool(unread or posting.undated)),
        counts=counts,
        causes=tuple(Cause(code, n, CAUSES[code]) for code, n in causes.rows()),
        days=tuple(days_of(wrong["start"])),
        assumptions=tuple(dict.fromkeys(assumptions)),
        notes=tuple(dict.fromkeys(notes)),
        departures=(),
        prices=shown.select(
            *KEY, "end", *_SERIES, "price", "expected", "status", "evidence", "file", "row"
        ),
        findings=_findings(shown.filter(status=MISMATCHED)),
        gaps=gaps,
        months=pl.DataFrame(schema=MONTHS).with_columns(local(pl.col("start"))),
        volume="",
        layouts=tuple(bundle.layout for bundle in posting.bundles),
        published=tuple(files),
        evidence=tuple(evidence.used.values()),
        unused=evidence.unused(),
        rules=rulebook.version(),
        editions=editions,
        subject=SHADOW_PRICE,
    )


def _findings(wrong: pl.DataFrame) -> pl.DataFrame:
    return wrong.sort("start", "point", maintain_order=True).select(
        *KEY, "end", *_SERIES,
        pl.lit(False).alias("averaged"),
        pl.col("price").alias("published"),
        "expected",
        (pl.col("price") - pl.col("expected")).round(PLACES).alias("difference"),
        "cause", "evidence", "rule", "file", "row", "evidence_file", "evidence_row",
        *(pl.lit(None, kind).alias(name) for name, kind in _NOT_APPLICABLE.items()),
        note=pl.format("Its cap is {}, and ViolatedMW is {}.", "cap", "violation"),
    )  # fmt: skip


def _gaps(rows: pl.DataFrame, official: pl.DataFrame, options: Options) -> pl.DataFrame:
    """Constraints that ERCOT lists in the same runs, and days that were owed and have no row."""
    absent = official.join(rows, KEY, "anti").select(KEY).rows() if official.height else []
    gaps = [(point, start, start + 1) for point, start in dict.fromkeys(absent)]
    days = days_of(rows["start"])
    first, last = options.first or days[0], options.last or days[-1]
    owed = (first + timedelta(days=n) for n in range((last - first).days + 1))
    if options.first or options.last:
        gaps += [("any constraint", day_start(d), day_end(d)) for d in owed if d not in days]
    frame = pl.DataFrame(
        gaps, {"point": pl.String, "start": pl.Int64, "end": pl.Int64}, orient="row"
    )
    return frame.select(
        "point",
        local(pl.col("start", "end")),
        **_SERIES,
        length=pl.lit("run"),
        missing=pl.lit(1, pl.Int64),
    )
