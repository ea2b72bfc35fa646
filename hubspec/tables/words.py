"""What the words of a header, a title or a cell say. The words are in layouts/vocabulary/."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from functools import cache, lru_cache

from hubspec.tables.layout import Market
from hubspec.tables.layout_files import vocabulary
from hubspec.tables.moments import DAY, day_of_text
from hubspec.tables.timing import PREVAILING, STANDARD, UTC

_HOURS = r"\d{1,2}(?::?00)?(?: ?(?:-|–|to|thru|through) ?(?:h[eb] ?)?\d{1,2}(?::?00)?)?"
_OWN_HOURS = re.compile(
    rf"(?<![a-z])(he|hb|hours? ending|hours? beginning|hours) ?"
    rf"({_HOURS}(?: ?(?:,|&|\+|and) ?(?:h[eb] ?)?{_HOURS})*)"
)
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_WRITTEN_DAY = re.compile(
    rf"(?<![\d/.-])(\d{{4}}[-/]\d\d?[-/]\d\d?|\d\d?/\d\d?/(?:\d{{4}}|\d\d)|20\d{{6}}"
    rf"|\d\d?[- ]{_MONTH}[-, ]+\d{{4}}|{_MONTH} \d\d?(?:st|nd|rd|th)?,? \d{{4}})(?!\d)"
)


@lru_cache(maxsize=2**14)
def words(text: str) -> str:
    """Lower-case words, split at punctuation and at capitals: `DeliveryDate` is `delivery date`."""
    text = re.sub(r"(?i)[mk]wh|(?<=\d)kv", lambda unit: f" {unit[0].lower()} ", text[:2000])
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", text)
    return " ".join(re.findall(r"[a-z0-9]+|\$", text.casefold()))


def _any_of(entries: Iterable[str]) -> re.Pattern[str]:
    return re.compile(rf"(?<!\S)(?:{'|'.join(entries)})(?!\S)")


@cache
def pattern(*kinds: str) -> re.Pattern[str]:
    """Finds, in the result of `words`, any entry of these lists of the vocabulary."""
    lists = (vocabulary("columns")[kind] for kind in kinds)
    groups = (each.values() if isinstance(each, dict) else [each] for each in lists)
    return _any_of(entry for group in groups for entries in group for entry in entries)


def says(text: str, *kinds: str) -> bool:
    return bool(pattern(*kinds).search(words(text)))


@cache
def _groups(kind: str) -> dict[str, re.Pattern[str]]:
    return {name: _any_of(entries) for name, entries in vocabulary("columns")[kind].items()}


def group_in(said: str, kind: str) -> str:
    """The first of a list's groups that has one of the words."""
    if not pattern(kind).search(said):
        return ""
    return next(name for name, found in _groups(kind).items() if found.search(said))


def market_in(text: str) -> str:
    real_time, day_ahead = says(text, "real_time"), says(text, "day_ahead")
    if real_time == day_ahead:
        return ""
    return Market.REAL_TIME.value if real_time else Market.DAY_AHEAD.value


def block_in(text: str) -> str:
    """A block's name in the rules, or its own hours, as in `HE18-22` or `5xHE18-22`."""
    said = f"{words(text.lower())} / {words(text)}"
    named = group_in(said, "blocks")
    hours = _own_hours(text.lower())
    if hours and not (named and hours in ("HE7-22", "HE1-6,23-24", "HE1-24")):
        days = re.search(r"\b(?:(5 ?x|weekdays?|mon fri|m f)|(2 ?x|weekends?))", said)
        if hours == "HE7-22" and not days and pattern("on_peak").search(said):
            return "5x16"
        return ("5x" if days[1] else "2x") + hours if days else hours
    if odd := re.search(r"\b(\d) ?x ?(16|8)\b", said):
        return f"{odd[1]}x{odd[2]}"
    return named or ("5x16" if pattern("on_peak").search(said) else "")


def _own_hours(text: str) -> str:
    found = _OWN_HOURS.search(text.replace("_", " "))
    if not found:
        return ""
    ranges = []
    for part in re.findall(_HOURS, found[2]):
        ends = [int(n) + ("b" in found[1]) for n in re.findall(r"(?<![\d:])(\d\d?)(?::?00)?", part)]
        ranges.append("-".join(map(str, dict.fromkeys(ends))))
    return "HE" + ",".join(ranges)


def without_hours(text: str) -> str:
    """The text without any block that is given by its hours."""
    found = _OWN_HOURS.search(text.lower().replace("_", " "))
    return text[: found.start()] + text[found.end() :] if found else text


def unit_in(text: str) -> str:
    """A price's unit, if it is not $/MWh."""
    if not re.search(r"(?i)(/|per|_) ?kwh", text):
        return ""
    return "cents/kWh" if re.search(r"(?i)cent|¢|\bc ?/", text) else "$/kWh"


def zone_type_in(text: str) -> str:
    """LZEW, LZ, or nothing for a word like `Load Zone` that covers both."""
    if says(text, "energy_weighted"):
        return "LZEW"
    return "LZ" if words(text) in ("lz", "lz dc") or "time weighted" in words(text) else ""


def time_zone_in(text: str) -> str:
    said = words(text)
    if offset := re.search(r"(?i)\b(?:utc|gmt) ?([+-]\d{1,2})(?::00)?\b", text):
        return STANDARD if int(offset[1]) == -6 else f"UTC{offset[1]}"
    for pattern, zone in (
        (r"\b(utc|gmt|zulu\b|z$)|(time|stamp)(utc|gmt)\b", UTC),
        (r"\b(cpt|prevailing|cst cdt|cdt cst)\b", PREVAILING),
        (r"\b(cst|standard time)\b", STANDARD),
        (r"\b(ept|et|edt|eastern|new york)\b", "America/New_York"),
        (r"\b(mpt|mt|mdt|mountain|denver)\b", "America/Denver"),
        (r"\b(ppt|pt|pdt|pacific|los angeles)\b", "America/Los_Angeles"),
        (r"\b(cet|cest)\b", "Europe/Berlin"),
        (r"\best\b", "UTC-5"),
        (r"\bmst\b", "UTC-7"),
        (r"\bpst\b", "UTC-8"),
        (r"\b(central|local|ct|cdt|chicago)\b", PREVAILING),
    ):
        if re.search(pattern, said):
            return zone
    return ""


def label_in(text: str) -> str:
    said = words(text)
    ending = re.search(
        r"\b((hour|interval|period|time)?end(ing|ed|time|date)?|he|until)\b|^to$", said
    )
    beginning = re.search(
        r"\b(hour|interval|period|time)?(start|starting|begin|beginning)(time|date)?\b|^(from|hb)$",
        said,
    )
    return "" if bool(ending) == bool(beginning) else "ending" if ending else "beginning"


def is_bookkeeping(name: str) -> bool:
    """Whether a time under this name is when a row was made, and not the time of its price."""
    return says(name, "bookkeeping", "trade_date")


def is_time_name(name: str) -> bool:
    found = (
        r"\b(date|datetime|day|time|timestamp|hour|hr|he|hourending|interval|period|month|year)\b"
    )
    return bool(re.search(found, words(name))) and not says(name, "price", "real_time", "day_ahead")


def dates_in(text: str) -> list[date]:
    """The whole dates in a line of prose, in order."""
    clocks = (day_of_text(found, "mdy")[0] for found in _WRITTEN_DAY.findall(text.lower()))
    return [date(1970, 1, 1) + timedelta(days=c // DAY) for c in clocks if c is not None]


def period_in(title: str) -> tuple[date, date] | None:
    """The first and last day that a title promises: two dates, a month, a quarter or a year."""
    lines = [line.lower() for line in title.split("\n") if not is_bookkeeping(line)]
    text = " ; ".join(lines)
    # `July 1 to 31, 2025` and `July 1 - August 15, 2025` give the year only once.
    text = re.sub(
        rf"({_MONTH}) (\d\d?) ?(?:-|–|to|through) ?({_MONTH} )?(\d\d?),? (\d{{4}})",
        lambda m: f"{m[1]} {m[2]}, {m[5]} to {(m[3] or m[1]).strip()} {m[4]}, {m[5]}",
        text,
    )
    if days := dates_in(text):
        return (days[0], days[1]) if len(days) == 2 and days[0] <= days[1] else None
    if re.search(r"\b(to date|[my]td|so far|sample|partial|since|starting)\b", text):
        return None
    text = re.sub(rf"\b({_MONTH}) ?(?:-|–|to|through) ?({_MONTH}) (\d{{4}})", r"\1 \3 \2 \3", text)
    written = re.findall(rf"\b{_MONTH},? 20\d\d\b|\b20\d\d-[01]\d\b(?!-)", text)
    clocks = [c for each in written if (c := day_of_text(each, "mdy")[0]) is not None]
    months = [date(1970, 1, 1) + timedelta(days=clock // DAY) for clock in clocks]
    if found := re.search(r"\bq([1-4]) (20\d\d)\b|\b(20\d\d) ?q([1-4])\b", text):
        year, last = int(found[2] or found[3]), 3 * int(found[1] or found[4])
        months = months or [date(year, last - 2, 1), date(year, last, 1)]
    if found := re.search(r"\b(?:for|year|cy|cal) ?(20\d\d)\b", text):
        months = months or [date(int(found[1]), month, 1) for month in (1, 12)]
    if not 0 < len(months) <= 2 or months[0] > months[-1]:
        return None
    return months[0], (months[-1] + timedelta(days=31)).replace(day=1) - timedelta(days=1)
