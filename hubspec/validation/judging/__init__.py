"""Gives each price its status, by the strongest evidence that speaks to it."""

from functools import cache

import polars as pl

from hubspec.comparison import keyed, tolerance
from hubspec.computation.precision import PLACES
from hubspec.files.table import surely_unique
from hubspec.market.catalog import Wanted
from hubspec.market.prices import SERIES, is_base
from hubspec.market.spreads import legs
from hubspec.tables.layout import Market
from hubspec.tables.services import is_service
from hubspec.validation.evidence import Evidence
from hubspec.validation.evidence.reference import IS_BY_RUN, Reference
from hubspec.validation.judging.identities import check_identities
from hubspec.validation.result import Counts

MATCHED, CONSISTENT = keyed.MATCHED, keyed.CONSISTENT
MISMATCHED, UNCHECKED = keyed.MISMATCHED, keyed.UNCHECKED
_STATUS = pl.col("status")
_SLOT = [*SERIES, "start", "end"]


@cache
def is_tried() -> pl.Expr:
    """Whether a row has a price and a time that can be compared with anything."""
    return pl.col("price").is_not_null() & ~pl.col("impossible") & ~pl.col("contradicted")


def is_at_a_point(rows: pl.DataFrame) -> pl.Expr:
    """Whether a row is a Settlement Point's price, as a spread or a capacity price is not."""
    others = [name for name in rows["point"].unique() if legs(name) or is_service(name)]
    return ~pl.col("point").is_in(others) if others else pl.lit(True)


def _is_identified(rows: pl.DataFrame) -> pl.Expr:
    """Whether a row's series is stated or established. No other price is ever convicted."""
    return pl.col("identified").fill_null(True) if "identified" in rows.columns else pl.lit(True)


def _ruled(rows: pl.DataFrame, market: Market) -> pl.Expr:
    """Whether the rules for a market's Settlement Point Prices apply to a row."""
    return is_base(market) & is_tried() & is_at_a_point(rows) & _is_identified(rows)


def _where(rows: pl.DataFrame, condition: pl.Expr, **columns: pl.Expr | str) -> pl.DataFrame:
    """Sets columns in the rows that meet a condition. A string is a value, not a column."""
    values = {name: pl.lit(v) if isinstance(v, str) else v for name, v in columns.items()}
    return rows.with_columns(
        pl.when(condition).then(v).otherwise(n).alias(n) for n, v in values.items()
    )


def compared(rows: pl.DataFrame, reference: Reference) -> pl.DataFrame:
    """Adds status, expected, evidence and note, from posted and recomputed prices alone."""
    price, room = pl.col("price"), tolerance.allowed(pl.col("tolerance"))
    least, most = pl.col("least"), pl.col("most")
    in_range = ~tolerance.beyond((price - tolerance.clipped(price, least, most)).abs(), room)
    status = keyed.status(
        pl.when(is_tried()).then(tolerance.agrees()),
        cannot_pass=pl.col("disputed"),
        cannot_fail=pl.col("partial") | ~_is_identified(rows),
        is_possible=in_range & ((least < pl.col("low")) | (most > pl.col("high"))),
    )
    rows = reference.expected(rows).with_columns(
        status=status,
        expected=tolerance.nearest().round(PLACES),
        note=pl.lit(None, pl.String),
        fitted=pl.lit(None, pl.Float64),
    )
    # Five-minute prices need not be the runs' own: they may repeat the interval's, or add adders.
    in_slot = IS_BY_RUN & (pl.col("end") > pl.col("start"))
    if rows.select(in_slot.any()).item():
        right, wrong = (_STATUS.eq(s).sum().over(*SERIES, in_slot) for s in (MATCHED, MISMATCHED))
        rows = _where(rows, in_slot & (_STATUS == MISMATCHED) & (wrong > right), status=UNCHECKED)
    return rows


def _with_ranges(rows: pl.DataFrame, evidence: Evidence) -> pl.DataFrame:
    """Tries the recomputed prices that miss against what they could be, were buses dead."""
    misses = rows.select((_STATUS == MISMATCHED) & (pl.col("evidence") == "recomputed")).to_series()
    if not misses.any():
        return rows
    missed = rows.filter(misses)
    again = compared(missed, evidence.with_ranges(missed)).select(rows.columns)
    return pl.concat([rows.filter(~misses.fill_null(False)), again]).sort("id")


def _is_open() -> pl.Expr:
    """Whether a price is undecided, and weaker evidence might still decide it."""
    return (_STATUS == UNCHECKED) & is_tried() & ~pl.col("disputed").fill_null(False)


def with_fit(
    rows: pl.DataFrame, market: Market, evidence: Evidence, without: Wanted | None = None
) -> pl.DataFrame:
    """Tries undecided prices against the LMPs, in the company of those already found right."""
    ruled = _ruled(rows, market)
    # A file of adders that cannot be used must not undo what the LMPs show by themselves.
    for left_out in (without,) if without else (None, evidence.holds_adders):
        starts = rows.filter(_is_open(), ruled)["start"]
        if starts.is_empty() or not (recomputer := evidence.recomputer(market, left_out)):
            break
        from hubspec.validation.judging.unknowns import fit_unknown

        company = ruled & (_STATUS != MISMATCHED) & pl.col("start").is_in(starts.implode())
        rows = _as_fitted(rows, fit_unknown(rows.filter(company), recomputer))
    return rows


def _as_fitted(rows: pl.DataFrame, fit: pl.DataFrame) -> pl.DataFrame:
    """The rows, in which each undecided price takes the status that `fit_unknown` gave it."""
    rows = rows.join(fit, "id", "left", suffix="_fit", maintain_order="left")
    rows = _where(
        rows,
        _is_open() & pl.col("fits").is_not_null(),
        status=pl.when("fits").then(pl.lit(CONSISTENT)).otherwise(pl.lit(MISMATCHED)),
        evidence="consistent",
        note=pl.when(~pl.col("fits")).then(
            pl.lit("No admissible adder gives this price along with the others.")
        ),
        **{name: pl.col(f"{name}_fit") for name in ("expected", "fitted", "held")},
    )
    return rows.drop("fits", "^.*_fit$")


def with_identities(rows: pl.DataFrame, market: Market, evidence: Evidence) -> pl.DataFrame:
    """Tries undecided prices against the other published prices, by the rules' identities.

    Adds `excuse` where one is broken on a day on which ERCOT's own postings break it.
    """
    ruled = _ruled(rows, market)
    undecided = rows.filter(ruled, _is_open())
    if undecided.is_empty():
        return rows
    given = rows.filter(ruled, _STATUS != MISMATCHED)
    # A bound shows a price consistent only where other evidence stands behind the prices in it.
    known = rows.filter(_STATUS.is_in([MATCHED, CONSISTENT]), market=market.value)["start"]
    undecided = undecided.with_columns(backed=pl.col("start").is_in(known.implode()))
    tried = check_identities(undecided, given, market, evidence.rulebook, evidence.options.engine)
    if tried.is_empty():
        return rows
    rows = rows.join(tried, "id", "left", suffix="_bound", maintain_order="left")
    broken, excused = pl.col("broken"), pl.col("excuse_bound").is_not_null()
    rows = _where(rows, ~broken, status=CONSISTENT, evidence="consistent")
    rows = _where(rows, broken & excused, excuse=pl.col("excuse_bound"))
    rows = _where(
        rows,
        broken & ~excused,
        status=MISMATCHED,
        evidence="internal",
        expected=pl.col("expected_bound"),
        note=pl.format("It breaks {}.", "bound"),
    )
    return rows.drop("broken", "pinned", "bound", "^.*_bound$")


def with_repeats(rows: pl.DataFrame, zones: list[str]) -> pl.DataFrame:
    """Adds `duplicate`, and `paired` for a zone whose two untyped prices come together."""
    if surely_unique(rows, _SLOT):
        return rows.with_columns(duplicate=False, paired=False)
    price, slot = pl.col("price"), "slot"
    rows = rows.with_columns(slot=pl.first("id").over(*_SLOT, "impossible"))
    untyped = pl.col("point").is_in(zones) & (pl.col("type") == "") & ~IS_BY_RUN
    untyped &= pl.col("market") == Market.REAL_TIME.value
    rows = rows.with_columns(
        turn=pl.int_range(pl.len()).over(slot),
        copies=pl.len().over(slot),
        first=price.first().over(slot),
        second=price.shift(-1).first().over(slot),
        accused=(_STATUS == MISMATCHED).any().over(slot),
    )
    differs = tolerance.beyond((price - pl.col("first")).abs(), 0.0)
    # Two rows an interval that never differ are one series given twice.
    in_pairs = (pl.col("copies") > 1).mean().over(SERIES) > 0.5
    rows = rows.with_columns(paired=untyped & in_pairs & (differs & untyped).any())
    rows = rows.with_columns(duplicate=pl.col("turn") > pl.col("paired").cast(pl.Int64))
    either_is_right = untyped & (_STATUS == MATCHED)
    clash = pl.col("duplicate") & differs & ~pl.col("accused") & ~either_is_right
    clash &= ~pl.col("paired") | (price != pl.col("second"))
    clash &= _is_identified(rows) & ~(IS_BY_RUN & (_STATUS == MATCHED))  # a slot may hold two runs
    rows = _where(
        rows,
        clash,
        status=MISMATCHED,
        evidence="internal",
        expected=pl.col("first"),
        note="An earlier row gives this interval another price.",
    )
    other = pl.when(pl.col("expected") == pl.col("low")).then("high").otherwise("low")
    one_twice = pl.col("paired") & (pl.col("turn") == 1) & ~differs & (_STATUS == MATCHED)
    lacks_other = tolerance.beyond((price - other).abs(), tolerance.allowed(pl.col("tolerance")))
    rows = _where(
        rows,
        one_twice & ~pl.col("averaged") & lacks_other,
        status=MISMATCHED,
        expected=other,
        note="Both of the zone's rows hold the same one of its two prices.",
    )
    return rows.drop("turn", "copies", "first", "second", "slot", "accused")


def judged(rows: pl.DataFrame, reference: Reference, evidence: Evidence) -> pl.DataFrame:
    """The rows, each with its status, its expected price and the kind of evidence that gave it."""
    rows = compared(rows, reference).with_columns(excuse=pl.lit(None, pl.String))
    # A contract's own index is no Settlement Point Price, and obeys none of their bounds.
    if reference is evidence.reference:
        rows = _with_ranges(rows, evidence)
        for market in map(Market, sorted(rows.filter(_is_open())["market"].unique())):
            rows = with_identities(with_fit(rows, market, evidence), market, evidence)
    is_zone = evidence.catalog.points.is_zone
    zones = [point for point in rows["point"].unique() if is_zone(point) and not legs(point)]
    return _where(
        with_repeats(rows, zones),
        pl.col("impossible") & _is_identified(rows),
        status=MISMATCHED,
        evidence="internal",
        expected=pl.lit(None, pl.Float64),
        note="The calendar has no such interval.",
    )


def counts_of(rows: pl.DataFrame, gaps: pl.DataFrame, duplicated: int, cleared: int = 0) -> Counts:
    """Counts the rows by status. `cleared` more prices matched, and are not among them."""
    statuses = dict(rows["status"].value_counts().rows())
    return Counts(
        prices=rows.height + cleared,
        matched=statuses.get(MATCHED, 0) + cleared,
        consistent=statuses.get(CONSISTENT, 0),
        mismatched=statuses.get(MISMATCHED, 0),
        unchecked=statuses.get(UNCHECKED, 0),
        missing=int(gaps["missing"].sum()),
        duplicated=duplicated,
    )
