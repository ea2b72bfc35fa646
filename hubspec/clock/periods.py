"""Operating Days and the periods inside and around them, in Central Prevailing Time."""

from datetime import UTC, date, datetime, time, timedelta
from enum import IntEnum
from zoneinfo import ZoneInfo

ZONE_NAME = "America/Chicago"
CENTRAL = ZoneInfo(ZONE_NAME)
HOUR = 3600
SETTLEMENT_INTERVAL = 900
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class Grain(IntEnum):
    """How often a value can change. A finer grain compares greater."""

    CONSTANT = 0
    YEAR = 1
    MONTH = 2
    DAY = 3
    HOUR = 4
    INTERVAL = 5

    @property
    def word(self) -> str:
        return self.name.lower()


GRAINS = {grain.word: grain for grain in Grain if grain}


def local(instant: int) -> datetime:
    # On Windows, `fromtimestamp` refuses a time before 1970.
    return (_EPOCH + timedelta(seconds=instant)).astimezone(CENTRAL)


def operating_day(instant: int) -> date:
    return local(instant).date()


def day_start(day: date) -> int:
    return int(datetime.combine(day, time(), CENTRAL).timestamp())


def day_end(day: date) -> int:
    return day_start(day + timedelta(days=1))


def today() -> date:
    return datetime.now(CENTRAL).date()


def period(instant: int, grain: Grain) -> tuple[int, int]:
    """The start and end of the period that holds an instant."""
    if grain >= Grain.HOUR:
        # Central Time is a whole number of hours from UTC, so these need no calendar.
        length = HOUR if grain is Grain.HOUR else SETTLEMENT_INTERVAL
        return instant - instant % length, instant - instant % length + length
    day = operating_day(instant)
    if grain is Grain.DAY:
        return day_start(day), day_end(day)
    if grain is Grain.MONTH:
        first = day.replace(day=1)
        return day_start(first), day_start((first + timedelta(days=31)).replace(day=1))
    return day_start(date(day.year, 1, 1)), day_start(date(day.year + 1, 1, 1))


def periods_back(instant: int, grain: Grain, count: int) -> int:
    """The start of the period that lies `count` before the one that holds an instant."""
    start = period(instant, grain)[0]
    for _ in range(count):
        start = period(start - 1, grain)[0]
    return start


# What the rules may ask of the calendar. Weekdays run from Monday, 1, to Sunday, 7.
CALENDAR_FUNCTIONS = {
    "HourEnding": Grain.HOUR,
    "Weekday": Grain.DAY,
    "DayOfMonth": Grain.DAY,
    "Month": Grain.MONTH,
    "Year": Grain.YEAR,
}


def calendar_value(function: str, instant: int) -> int:
    now = local(instant)
    values = (now.hour + 1, now.isoweekday(), now.day, now.month, now.year)
    return dict(zip(CALENDAR_FUNCTIONS, values, strict=True))[function]
