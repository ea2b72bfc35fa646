"""`validate`, from end to end."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from hubspec.clock.columns import days_of, local
from hubspec.clock.periods import day_end, day_start
from hubspec.errors import HubspecError
from hubspec.files.sources import Data
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tables.layout import Market
from hubspec.validation import findings, judging, notes
from hubspec.validation.bulk.understanding import understood
from hubspec.validation.causes import explain_mismatches
from hubspec.validation.causes.case import Case
from hubspec.validation.gaps import find_gaps, owed_spans
from hubspec.validation.judging import MISMATCHED
from hubspec.validation.judging.departures import departures
from hubspec.validation.months import monthly_averages
from hubspec.validation.options import Options
from hubspec.validation.publication import HoldsShadowPrices, coverage, doubts, remarks
from hubspec.validation.publication.columns import columns_of
from hubspec.validation.publication.doubts import IS_IDENTIFIED
from hubspec.validation.publication.understanding import Understood
from hubspec.validation.result import Cause, Counts, Validation, verdict_of

_IS_PRICE = pl.col("price").is_not_null() | pl.col("unreadable").is_not_null()
_SHOWN = ["market", "type", "block", "price", "expected", "status", "evidence", "file", "row"]


def validate(
    rulebook: Rulebook,
    published: Sequence[Data],
    against: Sequence[Data],
    options: Options,
    derive: bool = False,
) -> Validation:
    """Checks a publication. `derive` also works out the largest mismatches, for a report."""
    try:
        read = understood(rulebook, published, against, options)
    except HoldsShadowPrices as found:
        from hubspec.validation.shadow_prices.run import validate_shadow_prices

        return validate_shadow_prices(rulebook, found.files, against, options)
    evidence, options = read.evidence, read.evidence.options
    everything = _of_market(read.cells, options)
    cells = _owed_part(everything, options)
    rows, causes, departed = _decided(cells.filter(_IS_PRICE).with_row_index("id"), read)

    # What is owed is owed of the series that are known.
    known = rows.filter(IS_IDENTIFIED)
    placed = cells.filter(IS_IDENTIFIED, ~pl.col("impossible"))
    owed = owed_spans(placed, everything.filter(IS_IDENTIFIED), options, list(options.points))
    gaps = read.cleared.true_gaps(find_gaps(known, owed, evidence.spans))
    shortfalls = coverage.shortfalls(placed, read.publication.tables, read.reference, options)
    counts = _counts(rows, gaps, read)

    symbol = read.contract.symbol if read.contract else ""
    wrong, editions = findings.cited(rows.filter(status=MISMATCHED), evidence, symbol)
    valuer = read.contract or read.volumes
    if valuer and (dollars := valuer.dollars(wrong)) is not None:
        wrong = wrong.join(dollars, "id", "left")
    else:
        wrong = wrong.with_columns(dollars=pl.lit(None, pl.Float64))

    # Taken before the notes, which may read more of the evidence only to describe it.
    used, unused = evidence.catalog.used_files(), evidence.catalog.unused()
    columns = tuple(columns_of(read.publication, read.layouts, evidence.catalog.points))
    blanks = placed.filter(~_IS_PRICE & pl.lit(counts.missing > 0))
    blanks = blanks.filter(~evidence.spans.before_its_hub(blanks, "start"))
    unread = list(remarks.unread(read))
    cautions = [*unread, *shortfalls, *coverage.days_cut_short(placed, options)]
    said = [
        *cautions,
        *doubts.notes_on_doubts(rows, read.layouts),
        *remarks.left_out(read, columns, read.cells.filter(_IS_PRICE).height - rows.height),
        *remarks.on_dollars(read, wrong),
        *notes.notes_on(known.filter(~pl.col("doubted")), blanks, evidence),
        *notes.notes_on_evidence(known, evidence),
    ]
    is_partial = bool(unread or (shortfalls and not options.allow_gaps))
    months = monthly_averages(read.cleared.with_months(known), owed, read.reference)
    in_local_time = local(pl.col("start", "end"))
    return Validation(
        verdict=verdict_of(counts, options.allow_gaps, is_partial),
        counts=counts,
        causes=causes,
        days=tuple(days_of(wrong["start"])),
        assumptions=tuple(dict.fromkeys(remarks.assumptions(read, known))),
        notes=tuple(dict.fromkeys(said)),
        cautions=tuple(cautions),
        departures=tuple(notes.described(departed)),
        prices=read.labelled(rows).select("point", in_local_time, *_SHOWN),
        findings=findings.findings_table(wrong, evidence),
        gaps=gaps.with_columns(in_local_time),
        months=months.with_columns(local(pl.col("start"))),
        volume=remarks.volume_text(read),
        layouts=read.layouts,
        columns=columns,
        published=(*read.publication.files, *(read.volumes.files if read.volumes else ())),
        evidence=used,
        unused=unused | read.publication.skipped,
        rules=rulebook.version(),
        editions=editions,
        cleared=read.cleared,
        derivations=findings.derivations(wrong, evidence) if derive and not read.contract else (),
    )


def _of_market(cells: pl.DataFrame, options: Options) -> pl.DataFrame:
    """The cells that --market picks, of a file that names each price's market."""
    chosen = cells.filter(market=options.market) if options.market else cells
    if chosen.is_empty() and cells.height:
        message = f"the file says that none of its prices is {Market(options.market).title_name}"
        raise HubspecError(message, place=cells["file"][0], remedy="leave out --market")
    return chosen


def _owed_part(cells: pl.DataFrame, options: Options) -> pl.DataFrame:
    """The cells inside --point, --from and --to."""
    inside = pl.col("point").is_in(options.points) if options.points else pl.lit(True)
    if options.first:
        inside &= pl.col("end") > day_start(options.first)
    if options.last:
        inside &= pl.col("start") < day_end(options.last)
    return cells.filter(inside)


def _decided(
    prices: pl.DataFrame, read: Understood
) -> tuple[pl.DataFrame, tuple[Cause, ...], pl.DataFrame]:
    """The prices with their status and cause, the causes, and ERCOT's own departures."""
    judged = doubts.judged_by_identity(prices, read.reference, read.evidence)
    judged = judged.with_columns(doubted=False)
    departed = departures(judged.filter(IS_IDENTIFIED), read.evidence)
    case = Case(judged, read.evidence, read.reference, departed, read.cleared)
    rows, causes = explain_mismatches(case)
    if (is_unfounded := doubts.unfounded(rows)).any():
        rows, causes = explain_mismatches(replace(case, rows=doubts.withheld(judged, is_unfounded)))
    return rows, causes, departed


def _counts(rows: pl.DataFrame, gaps: pl.DataFrame, read: Understood) -> Counts:
    """A price whose time cannot be read is in no row, and counts as unchecked."""
    counts = judging.counts_of(rows, gaps, int(rows["duplicate"].sum()), read.cleared.count)
    unplaced = read.unplaced.height
    return replace(counts, prices=counts.prices + unplaced, unchecked=counts.unchecked + unplaced)
