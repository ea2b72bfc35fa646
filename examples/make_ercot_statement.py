"""Writes the demo's made-up Day-Ahead statement for positions.csv, with one hour overcharged."""

import csv
from decimal import Decimal
from pathlib import Path

DEMO, DAY = Path(__file__).with_name("demo"), "03/24/2025"

with (DEMO / "postings" / "made-up-da-prices.csv").open(encoding="utf-8") as table:
    price = {
        (row["SettlementPoint"], int(row["HourEnding"][:2])): Decimal(row["SettlementPointPrice"])
        for row in csv.DictReader(table)
        if row["DeliveryDate"] == DAY
    }
sold = {hour: -25 * price["HB_WEST", hour] for hour in range(7, 23)}
paths = {hour: 10 * (price["HB_NORTH", hour] - price["HB_WEST", hour]) for hour in range(7, 11)}
paths[9] += 250


def tags(**values: object) -> str:
    return "".join(f"<{tag}>{value}</{tag}>" for tag, value in values.items())


def charge_type(code: str, order: int, amounts: dict[int, Decimal]) -> str:
    whole = sum(amounts.values())
    details = tags(Activity="Current", SaveChannel=1, Amount=whole, BillAmount=whole)
    head = tags(AmountDescription="Made up", AmountCode=code, SortGroup=1, SortOrder=order)
    intervals = "".join(
        f'<Interval NUM="{hour}">'
        f"{tags(IntervalEnding=f'{hour:02}:00', IntervalValue=amounts.get(hour, '0.00'))}"
        "</Interval>\n"
        for hour in range(1, 25)
    )
    body = f"{head}\n{tags(BillingDetails=details, NumberOfIntervals=24)}\n{intervals}"
    return f"{tags(ChargeType=body)}\n"


account = tags(
    MarketType="DAM", OperatingDay=DAY, BatchDate="03/26/2025", StatementType="DAM", Channel=1,
    ParticipantName="MADE_UP", AccountID=0, StatementID="MADE-UP-1",
)  # fmt: skip
charges = charge_type("DAESAMTQSETOT", 1, sold) + charge_type("DARTOBLAMTQSETOT", 2, paths)
total = sum([*sold.values(), *paths.values()])
summary = tags(CurrentDollars=tags(StatementTotal=total, NetAmount=total))
document = tags(Statement=tags(AccountSection=account, DataSection=f"\n{charges}", Summary=summary))
(DEMO / "ercot-statement.xml").write_text(f'<?xml version="1.0"?>\n{document}\n', encoding="utf-8")
