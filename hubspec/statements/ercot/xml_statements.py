"""Reads a Settlement Statement in the XML of ERCOT's schema."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal, InvalidOperation
from typing import Any

import polars as pl

from hubspec.clock.periods import HOUR, SETTLEMENT_INTERVAL, Grain, day_end, day_start, local
from hubspec.errors import HubspecError
from hubspec.files.sources import File
from hubspec.statements.ercot.statement import Item, Statement

_SECONDS = {Grain.HOUR: HOUR, Grain.INTERVAL: SETTLEMENT_INTERVAL}
_LINES = {"start": pl.Int64, "value": pl.Float64, "row": pl.UInt32}
_AGAIN = "download the statement again"


def is_statement_xml(head: bytes) -> bool:
    return bool(re.search(rb"<(\w+:)?AccountSection\b", head))


def read_statement(file: File) -> Statement:
    from lxml import etree

    try:
        root = etree.fromstring(file.content(), etree.XMLParser(resolve_entities=False))
    except etree.XMLSyntaxError as error:
        raise file.fault(f"it is not valid XML: {error.msg}", _AGAIN) from error
    accounts = root.findall(".//{*}AccountSection")
    if len(accounts) != 1:
        raise file.fault(f"it holds {len(accounts)} statements", "give each in a file of its own")
    return _Reader(file).statement(accounts[0])


def _text(element: Any, tag: str) -> str:
    return " ".join((element.findtext(f".//{{*}}{tag}") or "").split())


@dataclass(frozen=True)
class _Reader:
    file: File

    def statement(self, account: Any) -> Statement:
        root, day = account.getparent(), self._day(account, "OperatingDay")
        charges = root.findall(".//{*}ChargeType")
        items = tuple(self._item(each, day) for each in charges)
        total, net = (self._number(root, tag) for tag in ("StatementTotal", "NetAmount"))
        if total is None:
            raise self._fault(root, "it has no StatementTotal")
        billed = [self._number(_current(each), "BillAmount") for each in charges]
        amounts = [item.total or Decimal(0) for item in items]
        bills = sum(a if bill is None else bill for a, bill in zip(amounts, billed, strict=True))
        problems, notes = [*self._wrong_bills(charges)], []
        if total == bills != sum(amounts):
            notes.append(
                f"The total of {self.file.name}, {total:,}, is the change since an earlier "
                "statement. The day's whole amounts are checked."
            )
            total = None
        earlier = [self._number(each, "PrevTotal") or 0 for each in root.iterfind(".//{*}History")]
        if total is not None and net is not None:
            nets = (total, bills, total - sum(earlier), *(total - each for each in earlier))
            if net not in nets:
                problems.append(
                    f"The NetAmount, {net:,}, does not follow from the total, {total:,}."
                )
        return Statement(
            self.file,
            self.file.name,
            items,
            (day, day),
            total,
            market=_text(account, "MarketType").upper(),
            participant=_text(account, "ParticipantName"),
            number=_text(account, "StatementID"),
            issued=self._day(account, "BatchDate") if _text(account, "BatchDate") else None,
            problems=tuple(problems),
            notes=tuple(notes),
        )

    def _fault(self, element: Any, message: str) -> HubspecError:
        place = f"{self.file.name}, line {element.sourceline}"
        return HubspecError(message, place=place, remedy=_AGAIN)

    def _day(self, element: Any, tag: str) -> date:
        said = _text(element, tag)
        with suppress(ValueError):
            day = datetime.strptime(said[:10], "%m/%d/%Y" if "/" in said else "%Y-%m-%d").date()
            if 1990 <= day.year <= 2100:
                return day
        raise self._fault(element, f"its {tag}, {said!r}, is not a day")

    def _number(self, element: Any, tag: str) -> Decimal | None:
        if element is None or not (said := _text(element, tag)):
            return None
        with suppress(InvalidOperation):
            if abs(number := Decimal(said)) < 10**15:
                return number
        raise self._fault(element, f"its {tag}, {said!r}, is not an amount")

    def _item(self, charge: Any, day: date) -> Item:
        code = _text(charge, "AmountCode") or _text(charge, "AmountDescription")
        total, intervals = self._number(_current(charge), "Amount"), charge.findall("{*}Interval")
        if not intervals:
            line = (day_start(day), None if total is None else float(total), charge.sourceline)
            return Item(code, Grain.DAY, (), pl.DataFrame([line], _LINES, orient="row"), total)
        grain = _grain(charge, intervals)
        rows = []
        for each, start in zip(intervals, _starts(intervals, day, grain), strict=True):
            value = self._number(each, "IntervalValue")
            if start is not None:
                rows.append((start, None if value is None else float(value), each.sourceline))
            elif value:
                ending = _text(each, "IntervalEnding")
                raise self._fault(each, f"{day} has no interval {each.get('NUM')} ending {ending}")
        return Item(code, grain, (), pl.DataFrame(rows, _LINES, orient="row"), total)

    def _wrong_bills(self, charges: list[Any]) -> Iterator[str]:
        """A sentence for each BillAmount that is not its Amount less any earlier statement's."""
        for charge in charges:
            details, now = charge.findall("{*}BillingDetails"), _current(charge)
            amount, bill = self._number(now, "Amount"), self._number(now, "BillAmount")
            earlier = [self._number(each, "Amount") or 0 for each in details if each is not now]
            is_first = not earlier and charge.getroottree().find(".//{*}PrevTotal") is None
            if amount is None or bill is None or not (earlier or is_first):
                continue
            if bill not in (amount - each for each in earlier or [0]):
                yield (
                    f"The BillAmount of {_text(charge, 'AmountCode')}, {bill:,}, does not follow "
                    f"from its Amount, {amount:,}."
                )


def _current(charge: Any) -> Any:
    """This statement's own billing details, among those of the day's earlier statements."""
    details = charge.findall("{*}BillingDetails")
    current = [each for each in details if _text(each, "Activity").lower().startswith("curr")]
    return next(reversed(current or details), None)


def _grain(charge: Any, intervals: list[Any]) -> Grain:
    stated = _text(charge, "NumberOfIntervals")
    count = int(stated) if stated.isdecimal() else len(intervals)
    endings = [_text(each, "IntervalEnding") for each in intervals]
    if count > 25 or any(re.search(r"\d\W?(15|30|45)\D?$", each) for each in endings):
        return Grain.INTERVAL
    return Grain.DAY if stated == "1" and endings[0][:2] in ("24", "00", "") else Grain.HOUR


def _starts(intervals: list[Any], day: date, grain: Grain) -> Iterator[int | None]:
    """When each interval begins, by its clock time; or None if the day has no such interval.

    On a day when the clocks change, a statement that lists every interval is read in order.
    """
    step = _SECONDS.get(grain) or day_end(day) - day_start(day)
    starts = range(day_start(day), day_end(day), step)
    numbers = [each.get("NUM", "") for each in intervals]
    is_in_order = numbers == [str(n) for n in range(1, len(starts) + 1)]
    if (is_in_order and len(starts) * step != 24 * HOUR) or grain is Grain.DAY:
        yield from (starts[min(n, len(starts) - 1)] for n in range(len(intervals)))
        return
    by_ending: dict[int, list[int]] = {}
    for start in starts:
        began = local(start).hour * HOUR + local(start).minute * 60
        by_ending.setdefault(began + step, []).append(start)
    for number, interval in zip(numbers, intervals, strict=True):
        clock = re.match(r"(\d{1,2}):?(\d\d)", _text(interval, "IntervalEnding"))
        numbered = list(starts[int(number) - 1 : int(number)]) if number.isdecimal() else []
        ending = clock and (int(clock[1]) * HOUR + int(clock[2]) * 60 or 24 * HOUR)
        options = by_ending.get(ending, []) if ending else numbered
        # The repeated hour has two intervals of one ending, and their numbers tell them apart.
        yield next(iter([each for each in numbered if each in options] or options), None)
