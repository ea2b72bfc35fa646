"""Writes made-up positions, and made-up prices in ERCOT's layouts."""

from tests.tools import write

DAY = "2026-01-15"  # a Thursday, after Real-Time Co-optimization


def _us(day):
    return f"{day[5:7]}/{day[8:]}/{day[:4]}"


def day_ahead(folder, prices, days=(DAY,)):
    """`prices` gives each point a price, or a function of the hour ending."""
    rows = (
        f"{_us(day)},{hour:02}:00,{point},{price(hour) if callable(price) else price},N"
        for day in days
        for hour in range(1, 25)
        for point, price in prices.items()
    )
    header = "DeliveryDate,HourEnding,SettlementPoint,SettlementPointPrice,DSTFlag"
    return write(folder / "da.csv", header, *rows)


def real_time(folder, prices, day=DAY):
    """A zone's energy-weighted price is a dollar above its time-weighted one."""
    types = {
        "HB": [("HU", 0)],
        "LZ": [("LZ", 0), ("LZEW", 1)],
        "DC": [("LZ_DC", 0), ("LZ_DCEW", 0)],
    }
    rows = (
        f"{_us(day)},{hour},{quarter},{point},{kind},{price + more},N"
        for hour in range(1, 25)
        for quarter in range(1, 5)
        for point, price in prices.items()
        for kind, more in types.get(point[:2], [("RN", 0)])
    )
    header = (
        "DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointName,SettlementPointType,"
        "SettlementPointPrice,DSTFlag"
    )
    return write(folder / "rt.csv", header, *rows)


def hourly(path, header, *rows, hours=range(24), minutes=(0,), day=DAY):
    """The same rows for each of some hours, by their beginnings."""
    times = [f"{day} {hour:02}:{minute:02}" for hour in hours for minute in minutes]
    return write(path, f"Interval Start,{header}", *(f"{t},{row}" for t in times for row in rows))


def by_interval(path, header, *rows, **when):
    return hourly(path, header, *rows, minutes=(0, 15, 30, 45), **when)


def amounts(result):
    return {c.symbol: None if c.amount is None else float(c.amount) for c in result.charges}
