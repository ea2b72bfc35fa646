"""Turns wall-clock labels into instants, through both changes of the clock."""

import re
from functools import cache
from importlib.resources import files

import polars as pl

from hubspec.clock.columns import local, period_end, period_start
from hubspec.clock.periods import HOUR, ZONE_NAME
from hubspec.errors import HubspecError
from hubspec.tables.layout import LENGTHS, PERIODS, Layout
from hubspec.tables.times.moments import DAY

PREVAILING, STANDARD, UTC = "CPT", "CST", "UTC"
ZONE_WORDS = {PREVAILING: "Central Prevailing Time", STANDARD: "Central Standard Time all year"}
_ZONES: dict[str, str | int] = {
    **dict.fromkeys(("cpt", "ct", "central", "prevailing", "local", "ercot"), ZONE_NAME),
    **dict.fromkeys(("cst", "standard"), -6 * HOUR),
    **dict.fromkeys(("utc", "gmt", "z"), 0),
    "cdt": -5 * HOUR,
}


def time_zone(name: str) -> str | int:
    """An IANA name, or a fixed offset in seconds."""
    if name.lower() in _ZONES:
        return _ZONES[name.lower()]
    if fixed := re.fullmatch(r"(?i)(?:utc|gmt)?([+-])(\d{1,2})(?::?(\d\d))?", name):
        return (int(fixed[2]) * HOUR + int(fixed[3] or 0) * 60) * (1 if fixed[1] == "+" else -1)
    # Windows would find a zone's file in any case, and Polars takes only the true spelling.
    if known := _zone_names().get(name.casefold()):
        return known
    remedy = "write CPT, CST, UTC, an offset such as -06:00, or a name such as America/Chicago"
    raise HubspecError(f"{name} is not a time zone", remedy=remedy)


@cache
def _zone_names() -> dict[str, str]:
    names = files("tzdata").joinpath("zones").read_text(encoding="utf-8").split()
    return {name.casefold(): name for name in names if name != "Factory"}


def wall_clock(instant: pl.Expr, zone: str | int = ZONE_NAME) -> pl.Expr:
    """What a clock in a zone shows at an instant, in seconds."""
    if isinstance(zone, int):
        return instant + zone
    return local(instant).dt.convert_time_zone(zone).dt.replace_time_zone(None).dt.epoch("s")


def market_clock() -> pl.Expr:
    """Each row's `clock`, moved to the market's wall clock where the row has an `offset`."""
    clock, offset = pl.col("clock"), pl.col("offset")
    return pl.when(offset.is_null()).then(clock).otherwise(wall_clock(clock - offset))


def placed(rows: pl.DataFrame, layout: Layout, series: list[str]) -> pl.DataFrame:
    """Adds start, end, and `impossible` for a label that no interval has.

    `rows` has clock, offset, second_pass and, for numbered hours, midnight. `series` names the
    columns within which a label is met twice in the repeated hour.
    """
    zone = time_zone(layout.timezone or PREVAILING)
    clock, offset = pl.col("clock"), pl.col("offset")
    if grain := PERIODS.get(layout.length):
        # A day is named by its date. Noon keeps it on that date under any reading of the clock.
        as_utc = (offset == 0) & (clock % DAY == 0)
        noon = pl.when(as_utc).then(clock).otherwise(market_clock()) // DAY * DAY + 18 * HOUR
        start = period_start(noon, grain)
        return rows.with_columns(start=start, end=period_end(start, grain), impossible=False)
    length = LENGTHS.get(layout.length, 0)
    back = length if layout.label == "ending" else 0
    rows = _renumbered(rows, layout, zone, back)
    if isinstance(zone, int) or not rows["offset"].has_nulls():
        fixed = zone if isinstance(zone, int) else 0
        rows = rows.with_columns(start=clock - offset.fill_null(fixed) - back, impossible=False)
    else:
        # ERCOT ends the repeated hour at 02:00 twice. A clock on the wall reads 01:00 twice.
        before, after = (0, back) if layout.long_day == "wall" else (back, 0)
        found = _localised(rows, zone, before, after, series)
        if back and "midnight" not in rows.columns and (faults := _faults(found, series)):
            other = _localised(rows, zone, 0, back, series)
            found = other if _faults(other, series) < faults else found
        rows = found
    off_grid = pl.col("start") % length != 0 if length else pl.lit(False)
    return rows.with_columns(
        end=pl.col("start") + length, impossible=pl.col("impossible") | off_grid
    )


def _renumbered(rows: pl.DataFrame, layout: Layout, zone: str | int, back: int) -> pl.DataFrame:
    """Reads the hour numbers of 23- and 25-hour days where they do not follow the clock."""
    if layout.long_day in ("", "wall") or isinstance(zone, int) or "midnight" not in rows.columns:
        return rows
    clock, midnight = pl.col("clock"), pl.col("midnight")
    if layout.long_day == "counted":
        return rows.with_columns(offset=midnight - instant_of(midnight, zone, "earliest"))
    extra = clock - back - midnight >= DAY
    return rows.with_columns(
        clock=pl.when(extra).then(clock - 23 * HOUR).otherwise(clock), second_pass=extra
    )


def instant_of(wall: pl.Expr, zone: str = ZONE_NAME, which: str = "earliest") -> pl.Expr:
    """The instant at which a wall clock shows a time. It is null in the hour that spring skips."""
    naive = (wall * 1000).cast(pl.Datetime("ms"))
    zoned = naive.dt.replace_time_zone(zone, ambiguous=pl.lit(which), non_existent="null")
    return zoned.dt.epoch("s")


def _localised(
    rows: pl.DataFrame, zone: str, before: int, after: int, series: list[str]
) -> pl.DataFrame:
    """Adds start and impossible. `before` is taken off on the wall clock, and `after` in UTC."""
    wall = pl.col("clock") - before
    passes = rows.select(pl.col("clock").unique()).with_columns(
        first=instant_of(wall, zone, "earliest"),
        last=instant_of(wall, zone, "latest"),
        skipped=instant_of(wall - HOUR, zone, "earliest") + HOUR,
    )
    rows = rows.join(passes, "clock", "left", maintain_order="left")
    first, last, flag = pl.col("first"), pl.col("last"), pl.col("second_pass")
    twice = (first != last).fill_null(False)
    stray = flag.fill_null(False) & ~twice
    if rows.select(stray.any()).item():
        in_summer = wall - first > -6 * HOUR
        if rows.filter(~twice).select((flag == in_summer).all()).item():
            flag, stray = ~flag, pl.lit(False)  # it marks daylight time, not the repeated hour
    if rows.select(twice.any()).item():
        # Unmarked, the passes come in the file's order. Zones may have two rows in each.
        turn, count = pl.int_range(pl.len()), pl.len()
        if rows["clock"].diff().sign().sum() < 0:  # the latest rows come first
            turn = count - 1 - turn
        by_order = (flag.is_null().all() & (2 * turn >= count)).over(*series, "clock")
        flag = flag.fill_null(False) | by_order
    instant = pl.coalesce(pl.when(flag).then(last).otherwise(first), "skipped")
    stated = pl.col("offset").is_not_null()
    return rows.with_columns(
        start=pl.when(stated).then(wall - pl.col("offset")).otherwise(instant) - after,
        impossible=~stated & (first.is_null() | stray),
    ).drop("first", "last", "skipped")


def _faults(rows: pl.DataFrame, series: list[str]) -> int:
    """How many rows have an impossible time, or that of another row."""
    if "price" in rows.columns:
        rows = rows.filter(pl.col("price").is_not_null())
    return int(rows["impossible"].sum()) + rows.height - rows.n_unique([*series, "start"])
