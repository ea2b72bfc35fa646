"""The dates that a title or a sheet's name gives in prose."""

import re
from calendar import monthrange
from datetime import date

from hubspec.tables.times.moments import MONTHS, date_of, day_of_text
from hubspec.tables.words import is_bookkeeping, says

_MONTH = rf"\b(?:{'|'.join(MONTHS)})[a-z]*\.?"
_TO = r" ?(?:-|–|to|through) ?"
_WRITTEN_DAY = re.compile(
    r"(?<![\d/.-])(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?/\d\d?/(?:\d{4}|\d\d)|20\d{6}"
    rf"|\d\d?[- ]{_MONTH}[-, ]+\d{{4}}|{_MONTH} \d\d?(?:st|nd|rd|th)?,? \d{{4}})(?!\d)"
)
_WRITTEN_MONTH = re.compile(rf"{_MONTH},? 20\d\d\b|\b20\d\d-[01]\d\b(?!-)")


def dates_in(text: str) -> list[date]:
    """The whole dates in a line of prose, in order."""
    return _first_days(_WRITTEN_DAY.findall(text.lower()))


def period_in(title: str) -> tuple[date, date] | None:
    """The first and last day that a title promises: two dates, months, a quarter or a year."""
    text = " ; ".join(line.lower() for line in title.split("\n") if not is_bookkeeping(line))
    text = _with_both_ends_whole(text)
    if days := dates_in(text):
        return (days[0], days[1]) if len(days) == 2 and days[0] <= days[1] else None
    months = _first_days(_WRITTEN_MONTH.findall(text)) or _months_of_a_longer_period(text)
    if says(text, "open_period") or not 0 < len(months) <= 2 or months[0] > months[-1]:
        return None
    return months[0], month_of(months[-1])[1]


def month_of(day: date) -> tuple[date, date]:
    """The first and the last day of a day's month."""
    return day.replace(day=1), day.replace(day=monthrange(day.year, day.month)[1])


def _with_both_ends_whole(text: str) -> str:
    """Writes out `July 1 to 31, 2025` and `July to August 2025`, which give the year once."""
    text = re.sub(
        rf"({_MONTH}) (\d\d?){_TO}(?:({_MONTH}) )?(\d\d?),? (\d{{4}})",
        lambda found: (
            f"{found[1]} {found[2]}, {found[5]} to {found[3] or found[1]} {found[4]}, {found[5]}"
        ),
        text,
    )
    return re.sub(rf"({_MONTH}){_TO}({_MONTH}) (\d{{4}})", r"\1 \3 to \2 \3", text)


def _months_of_a_longer_period(text: str) -> list[date]:
    """The first and last month of a quarter or a year."""
    if found := re.search(r"\bq([1-4]) (20\d\d)\b|\b(20\d\d) ?q([1-4])\b", text):
        year, last = int(found[2] or found[3]), 3 * int(found[1] or found[4])
        return [date(year, last - 2, 1), date(year, last, 1)]
    if found := re.search(r"\b(?:for|year|cy|cal) ?(20\d\d)\b", text):
        return [date(int(found[1]), month, 1) for month in (1, 12)]
    return []


def _first_days(written: list[str]) -> list[date]:
    clocks = (day_of_text(each, "mdy")[0] for each in written)
    return [date_of(clock) for clock in clocks if clock is not None]
