"""Lays the same prices out in the ways that people do, and saves them in any format.

A book maps each sheet's name to its rows. Each choice is made by a seeded `Random`.
"""

import csv
import html
import json
from xml.etree import ElementTree

import openpyxl
import polars as pl

from tests.made_up import local

NAMES = (lambda hub: hub, lambda hub: f"{hub[3:].title()} Hub")
TIMES = (
    (["Interval Start"], lambda start: [local(start).isoformat()]),
    (["Time"], lambda start: [f"{local(start):%m/%d/%Y %H:%M}"]),
    (["UTC"], lambda start: [f"{start:%Y-%m-%d %H:%M:%S}"]),
    (["Date", "HE"], lambda start: [f"{local(start):%Y-%m-%d}", local(start).hour + 1]),
)


class Prices:
    """`at` maps (hub, start) to an hourly price."""

    def __init__(self, at, random):
        self.at, self.name = at, random.choice(NAMES)
        self.time_names, self.time = random.choice(TIMES)
        self.hubs = sorted({hub for hub, _ in at})
        self.starts = sorted({start for _, start in at})

    def wide(self, hubs=None, starts=None):
        hubs = hubs or self.hubs
        rows = ([*self.time(s), *(self.at[h, s] for h in hubs)] for s in starts or self.starts)
        return [[*self.time_names, *map(self.name, hubs)], *rows]

    def long(self):
        rows = ([*self.time(s), self.name(h), price] for (h, s), price in self.at.items())
        return [[*self.time_names, "Location", "Price"], *rows]

    def of_one(self, hub):
        return [[*self.time_names, "Price"], *self.wide([hub])[1:]]

    def days(self):
        return [self.starts[at : at + 24] for at in range(0, len(self.starts), 24)]


def long(prices):
    return {"Prices": prices.long()}


def wide(prices):
    return {"Prices": prices.wide()}


def hours_across(prices):
    rows = (
        [f"{local(day[0]):%m/%d/%Y}", prices.name(hub), *(prices.at[hub, s] for s in day)]
        for hub in prices.hubs
        for day in prices.days()
    )
    return {"Prices": [["Date", "Hub", *(f"HE{n}" for n in range(1, 25))], *rows]}


def sheet_for_each_hub(prices):
    return {hub: prices.of_one(hub) for hub in prices.hubs}


def sheet_for_each_day(prices):
    return {f"Day {n}": prices.wide(starts=day) for n, day in enumerate(prices.days(), 1)}


def times_across(prices):
    header = ["Interval Start", *(local(start).isoformat() for start in prices.starts)]
    rows = ([prices.name(h), *(prices.at[h, s] for s in prices.starts)] for h in prices.hubs)
    return {"Prices": [header, *rows]}


def dates_across(prices):
    days = prices.days()
    header = ["Hour Ending", *(f"{local(day[0]):%Y-%m-%d}" for day in days)]
    return {
        hub: [header, *([n + 1, *(prices.at[hub, day[n]] for day in days)] for n in range(24))]
        for hub in prices.hubs
    }


def stacked(prices):
    tables = ([[f"{prices.name(hub)} prices"], *prices.of_one(hub), []] for hub in prices.hubs)
    return {"Prices": [row for table in tables for row in table]}


def under_each_date(prices):
    rows = []
    for day in prices.days():
        rows += [[f"Operating Day {local(day[0]):%B %d, %Y}"], ["HE", *prices.hubs]]
        rows += [[n, *(prices.at[hub, s] for hub in prices.hubs)] for n, s in enumerate(day, 1)]
        rows += [[]]
    return {"Prices": rows}


def side_by_side(prices):
    left, right = prices.wide(prices.hubs[:1]), prices.wide(prices.hubs[1:])
    blank = [None] * len(left[0])
    pairs = zip([*left, blank, blank], [[], [], *right], strict=True)
    return {"Prices": [[*own, None, *other] for own, other in pairs]}


def continued(prices):
    rows = prices.wide()
    return {"First": rows[:30], "Rest": rows[30:]}


PLAIN = (long, wide, hours_across, sheet_for_each_hub, sheet_for_each_day)
LAID_OUT = (times_across, dates_across, stacked, under_each_date, side_by_side, continued)


def as_text(book, folder, random):
    """A file for each sheet, in a folder."""
    separator = random.choice(",;\t")
    for name, rows in book.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, delimiter=separator).writerows(rows)
    return folder


def as_workbook(book, folder, random):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    down, across = random.randrange(3), random.randrange(3)
    for name, rows in book.items():
        sheet = workbook.create_sheet(name)
        for row in [[]] * down + rows:
            sheet.append([None] * across + row)
    workbook.save(folder / "a.xlsx")
    return folder / "a.xlsx"


def as_web_page(book, folder, _):
    def cells(row):
        return "".join(f"<td>{html.escape('' if c is None else str(c))}</td>" for c in row)

    tables = (
        f"<h2>{name}</h2><table>{''.join(f'<tr>{cells(row)}</tr>' for row in rows)}</table>"
        for name, rows in book.items()
    )
    (folder / "a.html").write_text(f"<html><body>{''.join(tables)}</body></html>", encoding="utf-8")
    return folder / "a.html"


def _records(rows):
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]


def as_json(book, folder, random):
    form = random.choice(
        [
            _records,
            lambda rows: {name: list(cells) for name, *cells in zip(*rows, strict=True)},
            lambda rows: {"columns": rows[0], "data": rows[1:]},
            lambda rows: rows,
        ]
    )
    document = {"status": "ok", **{name: form(rows) for name, rows in book.items()}}
    (folder / "a.json").write_text(json.dumps(document), encoding="utf-8")
    return folder / "a.json"


def as_xml(book, folder, _):
    root = ElementTree.Element("Report")
    for name, rows in book.items():
        part = ElementTree.SubElement(root, name.replace(" ", "_"))
        for record in _records(rows):
            row = ElementTree.SubElement(part, "Row")
            for key, value in record.items():
                ElementTree.SubElement(row, key.replace(" ", "_")).text = str(value)
    (folder / "a.xml").write_bytes(ElementTree.tostring(root))
    return folder / "a.xml"


def as_columnar(book, folder, random):
    for name, rows in book.items():
        frame = pl.DataFrame(_records(rows))
        write = random.choice([frame.write_parquet, frame.write_ipc])
        write(folder / f"{name}.data")
    return folder


GRIDS = (as_text, as_workbook, as_web_page)
RECORDS = (as_json, as_xml, as_columnar)
# Text has no second sheet to go on in, and records need a header of names.
PAIRS = [
    *((arrange, save) for arrange in PLAIN for save in (*GRIDS, *RECORDS)),
    *((a, save) for a in LAID_OUT for save in GRIDS if (a, save) != (continued, as_text)),
]
