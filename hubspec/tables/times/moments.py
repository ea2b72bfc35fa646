"""Dates, times and hour labels as people write them, read into wall-clock seconds."""

import re
from collections.abc import Iterable
from datetime import date, timedelta

import polars as pl

from hubspec.clock.periods import HOUR

DAY = 24 * HOUR
MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
MONTH = rf"({'|'.join(MONTHS)})[a-z]*\.?"
_EPOCH = date(1970, 1, 1)
_EXCEL_EPOCH = (date(1899, 12, 30) - _EPOCH).days
_OFFSETS = {"z": 0, "utc": 0, "gmt": 0, "cst": -6 * HOUR, "cdt": -5 * HOUR}
_SECOND_PASS = r"\*+|b|x|r|dst|\(2\)|\(?repeat(?:ed)?\)?"
_TIME = (
    r"(?:he|hb|hour ending|hour|hr|h|x)?[ _]*(?P<hour>\d{1,2})"
    r"(?:[:.h](?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?)?\s*(?P<half>[ap]\.?m\.?)?\s*"
    rf"(?P<zone>z|utc|gmt|c[sd]t|cpt|ct)?(?P<offset>[+-]\d\d:?(?:\d\d)?)?\s*(?P<mark>a|{_SECOND_PASS})?"
).replace(r"\d", "[0-9]")  # \d takes other scripts' digits, which are no numbers to Polars
_STAMP = r"^(?P<day>.*?)(?:[t ,_]+(?P<time>(?:he ?\d{1,2}|\d{1,2}:\d\d|\d{1,2} ?[ap]m).*))?$"
_NUMERIC_DAY = re.compile(r"(\d{1,2})([-/. ])(\d{1,2})\2(\d{4}|\d\d)")
_ERCOT_DAY = re.compile(r"[0-9]{2}/[0-9]{2}/[0-9]{4}")
_SCHEMA = {"clock": pl.Int64, "offset": pl.Int64, "second_pass": pl.Boolean, "span": pl.String}


def _tidy(cells: pl.Series) -> pl.Series:
    text = cells.cast(pl.String).str.replace_all(r"[\s\x{a0}\x{202f}]+", " ")
    return text.str.strip_chars(" '").str.to_lowercase()


def _by_distinct(cells: pl.Series, parsed: pl.DataFrame, distinct: pl.Series) -> pl.DataFrame:
    """Spreads what was parsed from the distinct cells back over all of them."""
    lookup = parsed.with_columns(distinct.alias("@"))
    return cells.to_frame("@").join(lookup, "@", "left", maintain_order="left").drop("@")


def moments(cells: pl.Series, order: str = "mdy") -> pl.DataFrame:
    """Columns clock, offset from UTC, second_pass, and span: time, day, month or year."""
    if cells.dtype == pl.String and (form := _iso_format(cells)):
        stamps = cells.str.to_datetime(
            form, time_unit="ms", strict=False, cache=cells.len() > 50_000
        )
        if stamps.count() == cells.count() and stamps.dt.year().is_between(1990, 2100).all():
            cells = stamps
    kind = cells.dtype
    if isinstance(kind, pl.Datetime) or kind == pl.Date:
        zoned = isinstance(kind, pl.Datetime) and kind.time_zone is not None
        return cells.to_frame("@").select(
            clock=(pl.first().dt.epoch("ms") + 500) // 1000,
            offset=pl.lit(0 if zoned else None, pl.Int64),
            second_pass=pl.lit(None, pl.Boolean),
            span=pl.lit("day" if kind == pl.Date else "time"),
        )
    distinct = cells.drop_nulls().unique()
    if plain := _plain_days(distinct):
        return _by_distinct(cells, _days(plain, order), distinct)
    text = _tidy(distinct).str.replace(r"^(\d{8})t(\d\d)(\d\d)(\d\d)", "$1 $2:$3:$4")
    text = text.str.replace(r"^(\d\d[a-z]{3}\d{2,4}):", "$1 ")  # as SAS writes it
    text = text.str.replace(r"^(\d+[-/]\d+[-/]\d+)[ _](\d\d?)(\*?)$", "$1 $2:00$3")  # a bare hour
    text = text.str.replace(r"^(\d+[-/]\d+[-/]\d+) (\d\d)(\d\d)(\*?)$", "$1 $2:$3$4")
    parts = text.str.extract_groups(_STAMP).struct.unnest()
    days = parts["day"].drop_nulls().unique()
    day = _by_distinct(parts["day"], _days(days, order), days)
    timed = parts["time"].is_not_null()
    if not timed.any():
        return _by_distinct(cells, day, distinct)
    time = times_of_day(parts["time"])
    parsed = day.select(
        clock=pl.col("clock") + pl.when(timed).then(time["clock"]).otherwise(0),
        offset=pl.coalesce(time["offset"], "offset"),
        second_pass=time["second_pass"],
        span=pl.when(timed).then(pl.lit("time")).otherwise("span"),
    )
    return _by_distinct(cells, parsed, distinct)


def likeliest_moments(cells: pl.Series) -> pl.DataFrame:
    """As `moments`, with the day and the month in whichever order reads the cells best."""
    return moments(cells, date_orders(cells)[0])


def date_of(clock: int) -> date:
    return _EPOCH + timedelta(seconds=clock)


def _plain_days(distinct: pl.Series) -> list[str]:
    """The cells, if all are days as ERCOT writes them. These need none of the slow tidying."""
    texts = distinct.to_list() if distinct.dtype == pl.String and distinct.len() < 10_000 else []
    return texts if all(map(_ERCOT_DAY.fullmatch, texts)) else []


def _days(texts: Iterable[str], order: str) -> pl.DataFrame:
    return pl.DataFrame([day_of_text(text, order) for text in texts], _SCHEMA, orient="row")


def _iso_format(cells: pl.Series) -> str:
    """The format of plain ISO timestamps, which Polars reads fast by itself; or "" for others."""
    found = re.fullmatch(r"\d{4}-\d\d-\d\d([ T])\d\d:\d\d:\d\d", str(cells.first()))
    return f"%Y-%m-%d{found[1]}%H:%M:%S" if found else ""


def times_of_day(cells: pl.Series) -> pl.DataFrame:
    """Columns clock (seconds since midnight), offset and second_pass, for 7, HE07, 7:15 or 0715."""
    distinct = cells.drop_nulls().unique()
    text = _tidy(distinct).str.replace(r"^(\d+)\.0+$", "${1}")
    if is_range(distinct):
        text = text.str.replace(r"^.*[-–] ?", "").str.replace(r"^0?0:00$", "24:00")
    # Excel keeps a time as a moment of its first days, or as a share of a day.
    text = text.str.replace(r"^1899-12-3\d[ t]", "").str.replace(r"^1900-01-01[ t]00:", "24:")
    text = text.str.replace(r"^1900-01-01[ t]", "")
    number = text.str.strip_chars_end("*").cast(pl.Float64, strict=False).drop_nulls()
    lasting = text.str.extract(r"^pt([0-9]{1,6})s$").cast(pl.Int64)
    if number.len() and number.is_between(0, 1).all() and (number != number.round()).any():
        lasting = (text.cast(pl.Float64, strict=False) * DAY).round().cast(pl.Int64)
    elif (number > 25).any() and (number % 5 == 0).sum() > 0.9 * number.len():
        if (number % 100 < 60).sum() > 0.9 * number.len():
            text = text.str.replace(r"^(\d{1,4}\*?)$", "000${1}")
            text = text.str.replace(r"^0*(\d\d)(\d\d\*?)$", "$1:$2")
        elif (number <= 25 * 60).all():  # minutes from midnight
            lasting = text.cast(pl.Int64, strict=False) * 60
    hour, half = pl.col("hour").cast(pl.Int64), pl.col("half").str.head(1)
    minute = pl.col("minute").cast(pl.Int64).fill_null(0)
    second = pl.col("second").str.replace(",", ".").cast(pl.Float64).round().fill_null(0)
    hour = pl.when(half.is_null()).then(hour).otherwise(hour % 12 + 12 * (half == "p"))
    digits = pl.col("offset").str.replace(":", "").str.pad_end(5, "0")
    ahead = digits.str.slice(1, 2).cast(pl.Int64) * HOUR + digits.str.tail(2).cast(pl.Int64) * 60
    clock = pl.when((hour <= 25) & (minute < 60)).then(hour * HOUR + minute * 60 + second)
    parsed = (
        text.str.extract_groups(f"^{_TIME}$")
        .struct.unnest()
        .select(
            clock=pl.coalesce(lasting, clock.cast(pl.Int64)),
            offset=pl.coalesce(
                pl.when(digits.str.starts_with("-")).then(-ahead).otherwise(ahead),
                pl.col("zone").replace_strict(_OFFSETS, default=None, return_dtype=pl.Int64),
            ),
            second_pass=pl.col("mark") != "a",
        )
    )
    return _by_distinct(cells, parsed, distinct)


def is_range(cells: pl.Series) -> bool:
    """Whether labels are like 00:00-01:00. An offset from UTC would not vary so."""
    ends = _tidy(cells).str.extract(r"^\d{1,2}:\d\d ?[-–] ?(\d{1,2}:\d\d)\*?$")
    return ends.drop_nulls().n_unique() > 2


def offsets(cells: pl.Series) -> pl.Series:
    """The offsets from UTC, in seconds, of cells such as CST, CDT or -06:00."""
    return times_of_day("0:00 " + cells.cast(pl.String))["offset"]


def flags(cells: pl.Series) -> pl.Series:
    """Yes or no; null where a cell is neither."""
    yes = ("y", "yes", "true", "t", "1", "1.0", "x", "*")
    no = ("n", "no", "false", "f", "0", "0.0", "")
    words = dict.fromkeys(yes, True) | dict.fromkeys(no, False)
    distinct = cells.drop_nulls().unique()
    read = _tidy(distinct).replace_strict(words, default=None, return_dtype=pl.Boolean)
    return _by_distinct(cells, read.to_frame("flag"), distinct)["flag"]


def month_numbers(cells: pl.Series) -> pl.Series:
    text = _tidy(cells)
    named = text.str.head(3).replace_strict(MONTHS, range(1, 13), default=None)
    return named.cast(pl.Int64).fill_null(
        text.cast(pl.Float64, strict=False).cast(pl.Int64, strict=False)
    )


def date_orders(cells: pl.Series) -> list[str]:
    """The orders that can read the dates, likeliest first: two only if they disagree."""
    if cells.dtype != pl.String or cells.str.contains(r"^[0-9]{4}-").all():
        return ["mdy"]
    distinct = cells.drop_nulls().unique()
    if not (written := _plain_days(distinct)):
        days = _tidy(distinct).str.extract(r"^(?:[a-z]+,? )?([\d./-]+)").unique()
        written = [text for text in days.drop_nulls() if _NUMERIC_DAY.fullmatch(text)]
    read = {order: [day_of_text(text, order)[0] for text in written] for order in ("mdy", "dmy")}
    if read["mdy"] == read["dmy"]:
        return ["mdy"]

    def doubt(order: str) -> tuple[int, int, bool]:
        """The dates that it cannot read, their span, and whether the separator is against it."""
        clocks = [clock for clock in read[order] if clock is not None]
        spread = max(clocks, default=0) - min(clocks, default=0)
        return read[order].count(None), spread, ("." in written[0]) == (order == "mdy")

    best, other = sorted(read, key=doubt)
    return [best, other] if doubt(other)[0] == doubt(best)[0] else [best]


def day_of_text(text: str, order: str) -> tuple[int | None, int | None, None, str]:
    """One row of `moments`, for lower-case text that has no separate time."""
    text = re.sub(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +", "", text)
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        seconds = round((float(text.replace(",", ".")) + _EXCEL_EPOCH) * DAY)
        return (seconds if 30_000 < int(text[:5]) < 70_000 else None), None, None, "time"
    if re.fullmatch(r"1\d{9}(\d{3}){0,3}(\.0)?", text):
        return int(text[:10]), 0, None, "time"
    seconds = 0
    if found := re.fullmatch(r"(20\d{6}|\d{4}-\d\d-\d\d)[t _]?(\d\d)(\d\d)?(\d\d)?", text):
        text, seconds = found[1], int(found[2]) * HOUR + int(found[3] or 0) * 60
    try:
        year, month, day, span = _calendar_parts(text, order)
        year += 2000 if year < 100 else 0
        if not 1990 <= year <= 2100:
            raise ValueError
        seconds += (date(year, month, day) - _EPOCH).days * DAY
    except ValueError:
        return None, None, None, ""
    return seconds, None, None, "time" if found else span


def _calendar_parts(text: str, order: str) -> tuple[int, int, int, str]:
    def number(word: str) -> int:
        return int(word) if word.isdigit() else MONTHS.index(word) + 1

    gap, year, day = r"[-/., ]*", r"(\d{4}|\d\d)", r"(\d{1,2})(?:st|nd|rd|th)?"
    if found := _NUMERIC_DAY.fullmatch(text):
        first, second = int(found[1]), int(found[3])
        return (int(found[4]), *((first, second) if order == "mdy" else (second, first)), "day")
    for pattern, parts in (
        (r"(\d{4})[-/. ](\d{1,2})[-/. ](\d{1,2})", "ymd"),
        (r"(0[1-9]|1[0-2])(\d\d)(20\d\d)", "mdy"),
        (r"(\d{4})(\d\d)(\d\d)", "ymd"),
        (rf"(\d{{4}}){gap}{MONTH}{gap}(\d{{1,2}})", "ymd"),
        (rf"{day}{gap}{MONTH}{gap}{year}", "dmy"),
        (rf"{MONTH}{gap}{day}[-/., ]+{year}", "mdy"),
        (r"(\d{4})[-/m](\d{1,2})", "ym"),
        (r"(20\d\d)(\d\d)", "ym"),
        (rf"(\d{{4}}){gap}{MONTH}", "ym"),
        (r"(\d{1,2})[-/](\d{4})", "my"),
        (rf"{MONTH}{gap}'?{year}", "my"),
        (r"(20\d\d)", "y"),
    ):
        if found := re.fullmatch(pattern, text):
            values = dict(zip(parts, map(number, found.groups()), strict=True))
            span = ("year", "month", "day")[len(parts) - 1]
            return values["y"], values.get("m", 1), values.get("d", 1), span
    raise ValueError
