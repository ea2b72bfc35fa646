"""Writes made-up bills and meters in the many ways that counterparties and utilities do."""

import csv
from datetime import UTC, timedelta
from decimal import Decimal

from xlsxwriter import Workbook

from tests.statements.made_up import QUARTER, local


def _last_day(line):
    return local(line.end - QUARTER).date()


def _clock(instant, form):
    return f"{local(instant):{form}}"


_BY_STAMP = [
    {"Interval Start": lambda x: local(x.start).isoformat()},
    {"Interval Ending (UTC)": lambda x: f"{x.end.astimezone(UTC):%Y-%m-%d %H:%M}"},
    {"Period Beginning": lambda x: _clock(x.start, "%m/%d/%Y %I:%M %p")},
    {"Timestamp": lambda x: _clock(x.start, "%Y-%m-%d %H:%M")},
]
_HOUR_ENDING = {
    "Date": lambda x: _clock(x.start, "%m/%d/%Y"),
    "Hour Ending": lambda x: local(x.start).hour + 1,
}
_FLAG = {"DST Flag": lambda x: "NY"[local(x.start).fold]}
_INTERVAL = {"Interval": lambda x: x.start.minute // 15 + 1}
TIMES = {
    "interval": [*_BY_STAMP, _HOUR_ENDING | _INTERVAL, _HOUR_ENDING | _INTERVAL | _FLAG],
    "hour": [*_BY_STAMP, _HOUR_ENDING, _HOUR_ENDING | _FLAG],
    "day": [
        {"Operating Day": lambda x: _clock(x.start, "%Y-%m-%d")},
        {"Delivery Date": lambda x: _clock(x.start, "%d-%b-%Y")},
    ],
    "cycle": [
        {
            "Service From": lambda x: _clock(x.start, "%m/%d/%Y"),
            "Service To": lambda x: f"{_last_day(x):%m/%d/%Y}",
        },
        {"Billing Period": lambda x: f"{local(x.start):%b %d, %Y} - {_last_day(x):%b %d, %Y}"},
    ],
}
# Each heading, with how many of its unit make one MWh or one $/MWh.
_WHOLE = [("Generation (MWh)", 1), ("Metered kWh", 1000), ("usage_mwh", 1)]
_SHARE = [("Contract Quantity (MWh)", 1), ("Buyer's Share MWh", 1)]
_POSTED = [("ERCOT SPP", 1), ("Index Price ($/MWh)", 1), ("Market Rate (¢/kWh)", Decimal("0.1"))]
_FLOATING = [
    ("Floating Price ($/MWh)", 1),
    ("Settlement Price", 1),
    ("Rate $/kWh", Decimal("0.001")),
]
_FIXED = ["Fixed Price ($/MWh)", "Strike", "Contract Price"]
# Each heading or label, with the sign of what is due from the buyer.
_AMOUNTS = {
    "swap": [
        ("Settlement Amount ($)", 1),
        ("Net Amount", -1),
        ("Due from Buyer", 1),
        ("Amount Due to (from) Buyer", -1),
    ],
    "index": [("Energy Charge ($)", 1), ("Amount", 1), ("Cost USD", 1)],
}
_TOTALS = {
    1: ["Net Amount Due from Buyer", "Invoice Total"],
    -1: ["Total Payable by Seller", "Net Settlement"],
}


def _accounting(amount):
    return f"(${-amount:,})" if amount < 0 else f"${amount:,}"


def _columns(contract, length, random):
    """Each heading with the way to fill it, then the heading of the amounts and their sign."""
    columns = dict(random.choice(TIMES[length]))
    if random.random() < 0.3:
        columns["Settlement Point"] = lambda _: contract.point
    is_share = contract.share and random.random() < 0.5
    name, units = random.choice(_SHARE if is_share else _WHOLE)
    columns[name] = lambda x: (x.quantity if is_share else x.volume) * units
    for field, names in random.sample(
        [("posted", _POSTED), ("floating", _FLOATING)], random.randint(1, 2)
    ):
        name, scale = random.choice(names)
        columns[name] = lambda x, f=field, s=scale: round(getattr(x, f), 4) * s
    if contract.kind == "swap" and random.random() < 0.7:
        columns[random.choice(_FIXED)] = lambda x: x.fixed
    money = random.choice([lambda amount: amount, _accounting])
    name, sign = random.choice(_AMOUNTS[contract.kind])
    columns[name] = lambda x: money(sign * x.amount + 0)
    return columns, name, sign


def write_statement(folder, contract, lines, days, length, random, excess=0):
    """Returns the file, and the sign in which it shows what is due from the buyer.

    `excess` is added to its totals.
    """
    columns, amounts, sign = _columns(contract, length, random)
    total = sign * (sum(line.amount for line in lines) + excess)
    rows = [list(columns), *([fill(line) for fill in columns.values()] for line in lines)]
    summary = [
        ["Made-up statement"],
        ["Billing Period", f"{days[0]:%m/%d/%Y} to {days[-1]:%m/%d/%Y}"],
        ["Invoice Date", f"{days[-1] + timedelta(days=9):%m/%d/%Y}"],
        [random.choice(_TOTALS[sign]), total],
    ]
    last_row = ["Total", *(total if name == amounts else "" for name in list(columns)[1:])]
    forms = [
        {"Lines": [*rows, last_row]},
        {"Lines": [*summary, [], *rows]},
        {"Lines": [*rows, [], *summary[1:]]},
        {"Summary": summary, "Detail": [*rows, last_row]},
        *([] if excess else [{"Lines": rows}]),
    ]
    sheets = random.choice(forms)
    if len(sheets) > 1 or random.random() < 0.25:
        return write_workbook(folder / "statement.xlsx", sheets), sign
    return write_csv(folder / "statement.csv", sheets["Lines"], random.choice(",,;\t")), sign


def write_meter(folder, volumes, random):
    def smart_meter_texas(t):
        times = _clock(t, "%m/%d/%Y"), _clock(t, " %H:%M"), _clock(t + QUARTER, " %H:%M")
        return ["'1000000000000000000001", *times, 1000 * volumes[t], "A", "Consumption"]

    header, row = random.choice(
        [
            (["Interval Start", "MWh"], lambda t: [local(t).isoformat(), volumes[t]]),
            (
                ["Interval Ending (UTC)", "Net MW"],
                lambda t: [f"{t + QUARTER:%Y-%m-%d %H:%M}", 4 * volumes[t]],
            ),
            (
                [
                    *("ESIID", "USAGE_DATE", "USAGE_START_TIME", "USAGE_END_TIME", "USAGE_KWH"),
                    *("ESTIMATED_ACTUAL", "CONSUMPTION_SURPLUSGENERATION"),
                ],
                smart_meter_texas,
            ),
        ]
    )
    return write_csv(folder / "meter.csv", [header, *map(row, volumes)])


def write_csv(path, rows, separator=","):
    with path.open("w", encoding="utf-8", newline="") as file:
        plain = (
            [f"{cell:f}" if isinstance(cell, Decimal) else cell for cell in row] for row in rows
        )
        csv.writer(file, delimiter=separator).writerows(plain)
    return path


def write_workbook(path, sheets):
    with Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path
