"""What the words of a header, a title or a cell say. The words are in layouts/vocabulary/."""

import re
from collections.abc import Iterable
from functools import cache, lru_cache

from hubspec.tables.layout import Market
from hubspec.tables.times.timing import PREVAILING, STANDARD
from hubspec.tables.word_lists import entry

_LONGEST_NAME = 2000
_HOURS = r"\d{1,2}(?::?00)?(?: ?(?:-|–|to|thru|through) ?(?:h[eb] ?)?\d{1,2}(?::?00)?)?"
_OWN_HOURS = re.compile(
    r"(?<![a-z])(?P<label>he|hb|hours? ending|hours? beginning|hours) ?"
    rf"(?P<hours>{_HOURS}(?: ?(?:,|&|\+|and) ?(?:h[eb] ?)?{_HOURS})*)(?!\d)"
)


@lru_cache(maxsize=2**14)
def words(text: str) -> str:
    """Lower-case words, split at punctuation and at capitals: `DeliveryDate` is `delivery date`."""
    text = re.sub(
        r"(?i)[mk]wh|(?<=\d)kv", lambda unit: f" {unit[0].lower()} ", text[:_LONGEST_NAME]
    )
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", text)
    return " ".join(re.findall(r"[a-z0-9]+|\$", text.casefold()))


def _any_of(entries: Iterable[str]) -> re.Pattern[str]:
    return re.compile(rf"(?<!\S)(?:{'|'.join(entries)})(?!\S)")


@cache
def pattern(*lists: str) -> re.Pattern[str]:
    """Finds, in the result of `words`, any entry of these lists of the vocabulary."""
    groups = (each.values() if isinstance(each, dict) else [each] for each in map(entry, lists))
    return _any_of(word for group in groups for entries in group for word in entries)


@cache
def groups(name: str) -> dict[str, re.Pattern[str]]:
    """A pattern for each group of a list that has groups."""
    return {group: _any_of(entries) for group, entries in entry(name).items()}


def says(text: str, *lists: str) -> bool:
    """Whether the text has a word from any of the lists."""
    return bool(pattern(*lists).search(words(text)))


def without(said: str, *lists: str) -> str:
    """The result of `words`, less the words of some lists."""
    return " ".join(pattern(*lists).sub(" ", said).split())


def group_in(said: str, name: str) -> str:
    """The first of a list's groups that has one of the words, or ""."""
    if not pattern(name).search(said):
        return ""
    return next(group for group, found in groups(name).items() if found.search(said))


def market_in(text: str) -> str:
    """`rt`, `da`, or "" for a text that names neither or both."""
    real_time, day_ahead = says(text, "real_time"), says(text, "day_ahead")
    if real_time == day_ahead:
        return ""
    return Market.REAL_TIME.value if real_time else Market.DAY_AHEAD.value


def block_in(text: str) -> str:
    """A block's name in the rules, or its own hours, as in `HE18-22` or `5xHE18-22`."""
    said = f"{words(text.lower())} / {words(text)}"  # `OffPeak` is one word or two
    named, hours = group_in(said, "blocks"), _own_hours(text)
    if hours and not (named and hours in entry("usual_hours")):
        return group_in(said, "block_days") + hours
    if days_by_hours := re.search(r"\b(\d) ?x ?(16|8)\b", said):
        return "x".join(days_by_hours.groups())
    return named


def _own_hours(text: str) -> str:
    """`hours 7 to 10 and 18` as `HE7-10,18`."""
    if not (found := _OWN_HOURS.search(text.lower().replace("_", " "))):
        return ""
    to_ending = 1 if "b" in found["label"] else 0
    ranges = []
    for part in re.findall(_HOURS, found["hours"]):
        ends = (int(hour) + to_ending for hour in re.findall(r"(?<![\d:])(\d\d?)(?::?00)?", part))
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
    """Which of a zone's two prices is meant; "" for a word like `Load Zone` that covers both."""
    return group_in(words(text), "zone_types")


def time_zone_in(text: str) -> str:
    if offset := re.search(r"(?i)\b(?:utc|gmt) ?([+-]\d{1,2})(?::00)?\b", text):
        return STANDARD if int(offset[1]) == -6 else f"UTC{offset[1]}"
    return group_in(words(text), "time_zones") or (PREVAILING if says(text, "market_time") else "")


def label_in(text: str) -> str:
    """Which end of its interval a time marks: `beginning`, `ending` or ""."""
    found = [label for label in ("beginning", "ending") if says(text, label)]
    return found[0] if len(found) == 1 else ""


def is_bookkeeping(text: str) -> bool:
    """Whether a time beside these words is when a row was made, and not the time of its price."""
    return says(text, "bookkeeping", "trade_date")


def is_time_name(name: str) -> bool:
    return says(name, "time_name") and not says(name, "price", "real_time", "day_ahead")
