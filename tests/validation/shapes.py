"""Writes the same prices in the many shapes that people do, each chosen by a seed."""

import gzip
import json
import zipfile
from datetime import timedelta, timezone
from xml.etree import ElementTree

import pandas as pd

from tests.made_up import CENTRAL, delivery, flag, local

STANDARD = timezone(timedelta(hours=-6))
NAMES = (
    lambda point: point,
    lambda point: point.replace("_", " "),
    lambda point: point.lower(),
    lambda point: point[3:].title() + (" Hub" if point.startswith("HB") else " Load Zone"),
)
DATES = ("%Y-%m-%d", "%m/%d/%Y", "%d-%b-%y", "%Y%m%d", "%b %d, %Y")
NUMBERS = (
    "{:.2f}".format,
    lambda price: f"${price:,.2f}" if price >= 0 else f"(${-price:,.2f})",
    lambda price: f"{price:.2f}".replace(".", ","),
)


def _times(random, length):
    """A function from a start to its time columns. Every one states its zone and its label."""
    day = random.choice(DATES)

    def ercot(start):
        _, hour, interval = delivery(start)
        quarter = {"Interval": interval} if length < timedelta(hours=1) else {}
        return {
            "Date": f"{local(start):{day}}",
            "Hour Ending": hour,
            **quarter,
            "DST Flag": flag(start),
        }

    def starred(start):
        at = local(start)
        minutes = at.hour * 60 + at.minute + length.seconds // 60
        return {
            "Day": f"{at:{day}}",
            "Time Ending (CPT)": f"{minutes // 60:02}:{minutes % 60:02}" + "*" * at.fold,
        }

    return random.choice(
        [
            ercot,
            starred,
            lambda start: {"Interval Start": local(start).isoformat()},
            lambda start: {"UTC Interval Ending": f"{start + length:{day} %H:%M}"},
            lambda start: {
                "Interval Beginning (CST)": f"{start.astimezone(STANDARD):{day} %I:%M %p}"
            },
            lambda start: {"Local Start Time": f"{local(start):%Y-%m-%d %H:%M:%S}"},
            lambda start: {
                "Period Ending": f"{(start + length).astimezone(CENTRAL):%m/%d/%Y %H:%M %Z}"
            },
        ]
    )


def publish(folder, prices, length, market, random):
    """`prices` maps (point, start) to a price; `market` is the words that name their market."""
    times, name = _times(random, length), random.choice(NAMES)
    kind = random.choice(["csv", "csv", "xlsx", "parquet", "json", "xml"])
    number = random.choice(NUMBERS) if kind == "csv" else float
    ordered = sorted(prices.items(), key=lambda item: item[0][1])
    if random.random() < 0.5 or kind == "xml":
        rows = [
            times(s) | {"Node": name(p), "Market": market, "Price": number(v), "MW": 5}
            for (p, s), v in ordered
        ]
    else:
        wide = {}
        for (point, start), price in ordered:
            wide.setdefault(start, times(start))[f"{name(point)} {market}"] = number(price)
        rows = list(wide.values())
    path = folder / f"vendor.{kind}"
    _WRITERS[kind](pd.DataFrame(rows), path, random)
    return _packed(path, random)


def _text(table, path, random):
    lines = table.to_csv(index=False, sep=random.choice(",;\t|")).splitlines()
    if random.random() < 0.5:
        lines = ["Made-up prices", "", *lines[:30], "", lines[0], *lines[30:], "", "End of report"]
    path.write_bytes(
        random.choice(["\n", "\r\n"])
        .join(lines)
        .encode(random.choice(["utf-8", "utf-8-sig", "utf-16"]))
    )


def _workbook(table, path, random):
    with pd.ExcelWriter(path) as book:
        for name, part in (("First", table[:10]), ("Rest", table[10:])):
            part.to_excel(book, sheet_name=name, index=False, startrow=random.choice([0, 2]))


def _xml(table, path, _):
    root = ElementTree.Element("Prices")
    for record in table.to_dict("records"):
        row = ElementTree.SubElement(root, "Row")
        for key, value in record.items():
            ElementTree.SubElement(
                row, "_".join(key.replace("(", "").replace(")", "").split())
            ).text = str(value)
    path.write_bytes(ElementTree.tostring(root, xml_declaration=True))


_WRITERS = {
    "csv": _text,
    "xlsx": _workbook,
    "parquet": lambda table, path, _: table.to_parquet(path),
    "json": lambda table, path, _: path.write_text(json.dumps({"data": table.to_dict("records")})),
    "xml": _xml,
}


def _packed(path, random):
    packed = path.with_suffix(random.choice([path.suffix, path.suffix, ".zip", ".gz"]))
    if packed.suffix == ".gz":
        packed.write_bytes(gzip.compress(path.read_bytes()))
    elif packed.suffix == ".zip":
        with zipfile.ZipFile(packed, "w") as archive:
            archive.write(path, path.name)
    return packed
