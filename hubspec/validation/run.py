"""`validate`, from end to end."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import polars as pl

from hubspec.clock.columns import days_of, local
from hubspec.clock.periods import day_end, day_start
from hubspec.computation.job import point_named
from hubspec.computation.targets import versions_for
from hubspec.errors import HubspecError, counted, listed
from hubspec.files.sources import Data
from hubspec.market.catalog import Catalog
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tables.layout import Layout, Market
from hubspec.tables.vocabulary import Points
from hubspec.validation import findings, judging, notes
from hubspec.validation.bulk import understood_in_bulk
from hubspec.validation.bulk.cleared import NONE_CLEARED, Cleared
from hubspec.validation.causes import explain_mismatches
from hubspec.validation.causes.case import Case
from hubspec.validation.contract import Contract
from hubspec.validation.copies import set_aside_copies
from hubspec.validation.departures import departures
from hubspec.validation.evidence import Evidence
from hubspec.validation.gaps import find_gaps, owed_spans
from hubspec.validation.interpretation import interpret
from hubspec.validation.judging import MISMATCHED
from hubspec.validation.months import monthly_averages
from hubspec.validation.options import Options
from hubspec.validation.publication import HoldsShadowPrices, Publication, open_publication
from hubspec.validation.reference import Reference
from hubspec.validation.result import Validation, verdict_of
from hubspec.validation.volumes import Volumes

_IS_PRICE = pl.col("price").is_not_null() | pl.col("unreadable").is_not_null()


@dataclass(frozen=True)
class Understood:
    """A publication as one tidy table, with the evidence that settled how to read it."""

    cells: pl.DataFrame
    layouts: tuple[Layout, ...]
    assumptions: tuple[str, ...]
    publication: Publication
    evidence: Evidence
    reference: Reference
    contract: Contract | None
    volumes: Volumes | None
    cleared: Cleared = NONE_CLEARED  # of a large publication, the prices that are not in `cells`


def understand(
    rulebook: Rulebook, published: Sequence[Data], against: Sequence[Data], options: Options
) -> Understood:
    if options.first and options.last and options.first > options.last:
        raise HubspecError(
            f"--from {options.first} is after --to {options.last}", remedy="swap them"
        )
    points = Points(rulebook.program())
    options = replace(
        options, points=tuple(point_named(p, points, rulebook) for p in options.points)
    )
    publication = open_publication(published, points, options)
    catalog = Catalog(
        against,
        points,
        versions_for(rulebook),
        publication.files,
        options.progress,
        options.executor,
    )
    names = {
        name for r in publication.readers for name in r.cells(r.bundle.layout)["name"].unique()
    }
    named = {points.named(name).point for name in names}
    evidence = Evidence(catalog, rulebook, options, publication.window(options), named)
    first = publication.readers[0].bundle.layout
    volumes = (
        None if options.volume is None else Volumes(options.volume, points, evidence.spans, first)
    )
    is_own_price = options.symbol in ("", *(market.symbol() for market in Market))
    contract = None if is_own_price else Contract(options.symbol, evidence, volumes)
    reference = contract.reference if contract else evidence.reference
    markets = [
        m for m in (Market.DAY_AHEAD, Market.REAL_TIME) if options.symbol in ("", m.symbol())
    ]
    markets = (contract.markets[:1] or [Market.REAL_TIME]) if contract else markets
    readings = [interpret(reader, evidence, reference, markets) for reader in publication.readers]
    layouts = tuple(reading.layout for reading in readings)
    if options.volume is not None and not contract and layouts[0] != first:
        volumes = Volumes(options.volume, points, evidence.spans, layouts[0])
    cells = pl.concat(
        r.read(layout) for r, layout in zip(publication.readers, layouts, strict=True)
    )
    set_aside_copies(cells, layouts, evidence)
    assumptions = [*publication.assumptions, *(a for each in readings for a in each.assumptions)]
    for step in cells.filter(pl.col("step") > 0.01)["step"].unique().sort():
        assumptions.append(
            f"A whole column is rounded to ${step:.2f}, so its tolerance is ${step / 2:.2f}."
        )
    unique = tuple(dict.fromkeys(assumptions))
    return Understood(cells, layouts, unique, publication, evidence, reference, contract, volumes)


def validate(
    rulebook: Rulebook,
    published: Sequence[Data],
    against: Sequence[Data],
    options: Options,
    derive: bool = False,
) -> Validation:
    """`derive` also works out the largest mismatches step by step, for a report."""
    try:
        read = understood_in_bulk(rulebook, published, against, options)
        read = read or understand(rulebook, published, against, options)
    except HoldsShadowPrices:
        from hubspec.validation.shadow_prices.run import validate_shadow_prices

        return validate_shadow_prices(rulebook, published, against, options)
    evidence, reference, options = read.evidence, read.reference, read.evidence.options
    everything = _of_market(read.cells, options)
    cells = _owed_part(everything, options)
    rows = judging.judged(cells.filter(_IS_PRICE).with_row_index("id"), reference, evidence)
    owed = owed_spans(
        cells.filter(~pl.col("impossible")), everything, options, list(options.points)
    )
    gaps = read.cleared.true_gaps(find_gaps(rows, owed, evidence.spans))
    departed = departures(rows, evidence)
    rows, causes = explain_mismatches(Case(rows, evidence, reference, departed))
    wrong, editions = findings.cited(
        rows.filter(status=MISMATCHED), evidence, read.contract.symbol if read.contract else ""
    )
    dollars = read.volumes.dollars(wrong) if read.volumes else None
    wrong = (
        wrong.with_columns(dollars=pl.lit(None, pl.Float64))
        if dollars is None
        else wrong.join(dollars, "id", "left")
    )
    counts = judging.counts_of(rows, gaps, int(rows["duplicate"].sum()), read.cleared.count)
    # Taken before the notes, which may read more of the evidence only to describe it.
    used, unused = tuple(evidence.catalog.used.values()), evidence.catalog.unused()
    blanks = cells.filter(~_IS_PRICE)
    blanks = (
        blanks.filter(~evidence.spans.before_its_hub(blanks, "start"))
        if counts.missing
        else blanks.clear()
    )
    remarks = [
        *_on_reading(read, read.cells.filter(_IS_PRICE).height - rows.height, wrong),
        *notes.notes_on(rows, blanks, evidence),
        *notes.notes_on_evidence(rows, evidence),
    ]
    in_local_time = local(pl.col("start", "end"))
    return Validation(
        verdict=verdict_of(counts, options.allow_gaps, bool(read.publication.unread)),
        counts=counts,
        causes=causes,
        days=tuple(days_of(wrong["start"])),
        assumptions=_assumptions(read, rows),
        notes=tuple(dict.fromkeys(remarks)),
        departures=tuple(notes.described(departed)),
        prices=rows.select(
            "point",
            in_local_time,
            "market",
            "type",
            "block",
            "price",
            "expected",
            "status",
            "evidence",
            "file",
            "row",
        ),
        findings=findings.findings_table(wrong, evidence),
        gaps=gaps.with_columns(in_local_time),
        months=monthly_averages(read.cleared.with_months(rows), owed, reference).with_columns(
            local(pl.col("start"))
        ),
        volume=_volume_text(read.volumes),
        layouts=read.layouts,
        published=(*read.publication.files, *(read.volumes.files if read.volumes else ())),
        evidence=used,
        unused=unused | read.publication.skipped,
        rules=rulebook.version(),
        editions=editions,
        cleared=read.cleared,
        derivations=findings.derivations(wrong, evidence) if derive and not read.contract else (),
    )


def _of_market(cells: pl.DataFrame, options: Options) -> pl.DataFrame:
    """Of a file that names the market on each price, --market picks some; it relabels none."""
    chosen = cells.filter(market=options.market) if options.market else cells
    if chosen.is_empty():
        message = f"the file says that none of its prices is {Market(options.market).title_name}"
        raise HubspecError(message, place=cells["file"][0], remedy="leave out --market")
    return chosen


def _owed_part(cells: pl.DataFrame, options: Options) -> pl.DataFrame:
    inside = pl.col("point").is_in(options.points) if options.points else pl.lit(True)
    if options.first:
        inside &= pl.col("end") > day_start(options.first)
    if options.last:
        inside &= pl.col("start") < day_end(options.last)
    return cells.filter(inside)


def _on_reading(read: Understood, outside: int, wrong: pl.DataFrame) -> list[str]:
    remarks = [f"{name} was not checked: {why}." for name, why in read.publication.unread.items()]
    if outside:
        remarks.append(
            f"Left out {counted(outside, 'price')} outside the days, points or market asked for."
        )
    readers = zip(read.publication.readers, read.layouts, strict=True)
    if summaries := sum(reader.dated(layout).summaries for reader, layout in readers):
        remarks.append(f"Left out {counted(summaries, 'row')} of totals or averages with no time.")
    valued = wrong.drop_nulls("dollars").group_by("point", "market", "start", "end", "block")
    if (valued.agg(pl.col("type").n_unique())["type"] > 1).any():
        remarks.append(
            "A zone's LZ and LZEW prices are each valued at the whole volume, so the dollars count "
            "an interval twice where both are wrong. The findings give each price's own."
        )
    if read.volumes and (unpriced := wrong["dollars"].null_count()):
        remarks.append(
            f"The dollars leave out {counted(unpriced, 'price')} with no volume or no expected "
            "price."
        )
    return remarks


def _assumptions(read: Understood, rows: pl.DataFrame) -> tuple[str, ...]:
    evidence = read.evidence
    found = [*read.assumptions, *(read.volumes.assumptions if read.volumes else ())]
    found += read.contract.assumptions if read.contract else ()
    for recomputer in filter(None, evidence.recomputers.values()):
        found += [*recomputer.assumptions, *recomputer.data.assumptions]
    if rows.filter(pl.col("low") != pl.col("high"), ~pl.col("disputed"), evidence="posted").height:
        found.append(
            "Where a zone's type is not given, its price may be either ERCOT's LZ or its LZEW."
        )
    either_way = rows.filter(pl.col("low") != pl.col("high"), evidence="recomputed")
    eras = evidence.rulebook.eras(days_of(either_way["start"]))
    if uncertain := {each.id: None for era in eras for each in evidence.rulebook.uncertain(era[0])}:
        found.append(f"No source dates {listed(uncertain)}, so a price may follow either version.")
    if as_of := evidence.options.prices_as_of:
        dated = any(each.corrections.height for each in evidence.postings_read.values())
        found.append(
            f"Corrections issued after {as_of} are undone. The evidence cannot tell of any that "
            "the files do not list."
            if dated
            else f"The evidence cannot tell what ERCOT's prices were on {as_of}: no correction "
            "file covers these days, so the postings are used as they stand."
        )
    return tuple(dict.fromkeys(found))


def _volume_text(volumes: Volumes | None) -> str:
    if volumes is None:
        return ""
    return (
        listed(file.name for file in volumes.files)
        if volumes.flat is None
        else f"{volumes.flat:g} MW"
    )
