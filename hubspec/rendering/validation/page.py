"""A validation as a page to send to a vendor."""

from calendar import monthrange
from collections.abc import Iterator
from dataclasses import asdict
from datetime import date, timedelta
from pathlib import PureWindowsPath
from typing import Any

import polars as pl

from hubspec.clock.columns import operating_day
from hubspec.clock.periods import local
from hubspec.rendering import derivation, text
from hubspec.rendering.pages import blocks as b
from hubspec.rendering.pages.blocks import Block, Span, rich
from hubspec.rendering.validation import wording
from hubspec.validation.result import Validation
from hubspec.version import VERSION

# A browser sorts this many findings at once. The workbook and the CSV hold them all.
_MOST_FINDINGS, _MOST_LINES, _MOST_GAPS = 1000, 200, 20
_PRICES_EACH_SIDE = 48
_TONES = {"pass": "good", "fail": "bad", "mismatched": "bad"} | dict.fromkeys(
    ("incomplete", "missing", "unchecked", "consistent", "duplicated"), "open"
)
_SHADES = {
    "all match": "CFE8D8",
    "not settled": "D3D8DF",
    "some missing": "F3CF7A",
    "up to 5% wrong": "F3AAA2",
    "up to half": "DC5B4D",
    "over half": "9C1C14",
}
_NO_PRICES = "F6F7F9"


def page(result: Validation) -> b.Page:
    counts = asdict(result.counts).items()
    blocks: list[Block] = [
        b.Banner(result.verdict.upper(), wording.headline(result), _TONES[result.verdict]),
        b.paragraph(f"{wording.span(result)}. Decided: {wording.evidence_kinds(result)}."),
        b.Tiles(tuple((name, f"{n:,}", _TONES.get(name, "") if n else "") for name, n in counts)),
    ]
    parts = {
        "Why": _causes(result),
        "Notes": b.bullets(result.notes),
        "ERCOT against its own rules": b.bullets(each.message for each in result.departures),
        "Assumptions": b.bullets(result.assumptions),
        "By Operating Day": _calendar(result),
        "Published against expected": _chart(result),
        f"Dollars at {result.volume}": _dollars(result),
        "Monthly averages, $/MWh": _months(result),
        "Longest gaps": _gaps(result),
        "Findings, $/MWh": _findings(result),
        "Derivations of the largest differences": _derivations(result),
        "What was checked, and by which rules": _sources(result),
    }
    blocks += b.parts(parts)
    others = " and other files" if len(result.published) > 1 else ""
    notice = (
        f"hubspec {VERSION}, {result.rules}. Times are in Central Prevailing Time. "
        "This is not an ERCOT document."
    )
    title = f"Price validation of {_base_name(result.published[0].name)}{others}"
    return b.Page(title, notice, blocks, is_report=True)


def files_table(result: Validation) -> pl.DataFrame:
    roles = (("publication", result.published), ("evidence", result.evidence))
    rows = [(role, file.name, file.sha256) for role, files in roles for file in files]
    return pl.DataFrame(rows, dict.fromkeys(("role", "file", "SHA-256"), pl.String), orient="row")


def _base_name(name: str) -> str:
    return PureWindowsPath(name).name  # which takes either kind of slash


def _causes(result: Validation) -> Iterator[Block]:
    if not result.causes:
        return
    rows = [[cause.code, f"{cause.prices:,}", cause.message] for cause in result.causes]
    if not result.volume:
        yield b.table(("Cause", "Prices", "What happened"), rows, (18, 10, 72), [1])
        return
    dollars = dict(result.dollars("cause").select("cause", "dollars").rows())
    rows = [[code, count, text.dollars(dollars.get(code)), why] for code, count, why in rows]
    yield b.table(("Cause", "Prices", "Dollars", "What happened"), rows, (18, 10, 12, 60), [1, 2])


def _calendar(result: Validation) -> Iterator[Block]:
    """Each month that has any prices or gaps."""
    status = pl.col("status")
    first, last = pl.col("start").dt.date(), (pl.col("end") - pl.duration(seconds=1)).dt.date()
    spans = result.prices.group_by(first=first, last=last).agg(
        prices=pl.len(),
        wrong=(status == "mismatched").sum(),
        open=status.is_in(["unchecked", "consistent"]).sum(),
    )
    days = spans.with_columns(day=pl.date_ranges("first", "last")).explode("day")
    cleared = result.cleared.by_start.select(day=operating_day(pl.col("start")), prices="count")
    days = pl.concat([days, cleared], how="diagonal_relaxed")
    totals = days.group_by("day").agg(pl.sum("prices", "wrong", "open"))
    counts = {day: rest for day, *rest in totals.rows()}
    gaps = result.gaps.select(first=first, last=last).unique()
    short = set(gaps.select(pl.date_ranges("first", "last").explode()).to_series().drop_nulls())
    right, unsettled, missing, *wrongs = _SHADES.values()

    def cell(day: date) -> tuple[str, str]:
        prices, wrong, undecided = counts.get(day, (0, 0, 0))
        caption = f"{day}: {prices:,} prices, {wrong:,} wrong, {undecided:,} not settled"
        caption += ", some missing" if day in short else ""
        if wrong:
            return wrongs[(wrong > prices / 20) + (wrong > prices / 2)], caption
        if day in short:
            return missing, caption
        return unsettled if undecided else right if prices else _NO_PRICES, caption

    def cells(month: date) -> tuple[tuple[str, str], ...]:
        length = monthrange(month.year, month.month)[1]
        return tuple(cell(month + timedelta(days=n)) for n in range(length))

    if months := sorted({day.replace(day=1) for day in (*counts, *short)}):
        legend = tuple((colour, meaning) for meaning, colour in _SHADES.items())
        yield b.Calendar(tuple((f"{month:%b %Y}", cells(month)) for month in months), legend)


def _chart(result: Validation) -> Iterator[Block]:
    """The series that has the largest difference, around it."""
    for worst in wording.largest(
        result.findings.drop_nulls("difference"), "difference", 1
    ).to_dicts():
        own = {name: worst[name] for name in ("point", "market", "type", "block")}
        series = result.cleared.with_rows(result.prices, worst["point"]).filter(**own)
        series = series.drop_nulls(["price", "expected"]).sort("start")
        at = int((series["start"] < worst["start"]).sum())
        near = series.slice(max(0, at - _PRICES_EACH_SIDE), 2 * _PRICES_EACH_SIDE)
        if near.is_empty():
            return
        is_short = near["start"][-1] - near["start"][0] < timedelta(days=20)
        yield b.Chart(
            f"{worst['point']} around its largest difference",
            "Beginning",
            "$/MWh",
            tuple(near["start"].dt.strftime("%b %d %H:%M" if is_short else "%Y-%m-%d")),
            (("expected", tuple(near["expected"])), ("published", tuple(near["price"]))),
            bars=near.height < 4,
        )


def _dollars(result: Validation) -> Iterator[Block]:
    cells = wording.dollars(result, _MOST_LINES)
    if cells.rows:
        yield b.paragraph("Plus where the publication is too high.")
        *lines, (_, *total) = cells.rows
        table = cells._replace(rows=lines)
        yield b.table_of(table, (12, 24, 20, 14), total=("Total", *total), sortable=True)


def _months(result: Validation) -> Iterator[Block]:
    cells, count = wording.months(result, _MOST_LINES)
    if count:
        which = f" The largest {_MOST_LINES:,} of {count:,}." if count > _MOST_LINES else ""
        yield b.paragraph(f"Those that errors and gaps move.{which}")
        yield b.table_of(cells, (12, 24, 13, 13, 13), sortable=True)


def _gaps(result: Validation) -> Iterator[Block]:
    cells, count = wording.gaps(result, _MOST_GAPS)
    if count:
        yield b.table_of(cells, (23, 23, 15, 39))


def _findings(result: Validation) -> Iterator[Block]:
    if result.findings.is_empty():
        return
    # Each cause shows its largest few, however small they are beside another's.
    size = pl.col("difference").abs().fill_null(0).rank("ordinal", descending=True)
    chosen = result.findings.sort(size.over("cause") > 20, size).head(_MOST_FINDINGS)
    if chosen.height < result.counts.mismatched:
        yield b.paragraph(
            f"The {chosen.height:,} largest of {result.counts.mismatched:,}, with some of each "
            "cause. An Excel or CSV report holds them all."
        )
    links = {
        (each.point, local(each.start).isoformat()): f"#derivation-{number}"
        for number, each in enumerate(result.derivations)
    }
    rows = []
    for row in wording.largest(chosen, "difference", _MOST_FINDINGS).to_dicts():
        amounts = [
            *wording.price_cells(row),
            *([text.dollars(row["dollars"])] if result.volume else []),
        ]
        cells = [wording.series_name(row), f"{row['start']:{text.TIME}}", *amounts]
        cells += [str(row[name] or "") for name in ("cause", "rule", "row", "evidence")]
        numbers = (row[name] or 0 for name in ("published", "expected", "difference"))
        keys = [None, row["start"].timestamp(), *numbers, *[None] * (len(cells) - 5)]
        note = rich(_evidence(row))
        if link := links.get((row["point"], row["start"].isoformat())):
            note += (Span(" See its derivation.", link=link),)
        rows.append(b.Row(tuple(map(rich, cells)), tuple(keys), note))
    money = ["Published", "Expected", "Difference", *(["Dollars"] if result.volume else [])]
    subject = wording.subject_heading(result).capitalize()
    header = (subject, "Beginning", *money, "Cause", "Rule", "Row", "Evidence")
    widths = (11, 18, *[32 // len(money)] * len(money), 13, 9, 5, 12)
    numeric = (*range(2, 2 + len(money)), len(header) - 2)
    yield b.Table(header, tuple(rows), widths, numeric, sortable=True, anchor="findings")


def _evidence(row: dict[str, Any]) -> str:
    """How a finding's expected price was reached."""
    said = [f"Published in {_base_name(row['file'])}, row {row['row']}."]
    if row["evidence_file"]:
        file, number = _base_name(row["evidence_file"]), row["evidence_row"]
        if row["averaged"]:
            said.append(f"ERCOT's prices, averaged here, are in {file}, from row {number}.")
        else:
            said.append(f"ERCOT's price is in {file}, row {number}.")
    elif row["evidence"] == "recomputed":
        said.append(f"Recomputed from ERCOT's files by Section {row['rule']}.")
    if row["corrected"] is not None:
        change = f"from {text.price(row['original'])} to {text.price(row['corrected'])}"
        said.append(f"ERCOT corrected it {change} on {row['corrected_at']:%Y-%m-%d at %H:%M}.")
    if row["fitted_adder"] is not None:
        said.append(f"The adder that fits most prices is {text.price(row['fitted_adder'])}.")
    return " ".join(filter(None, [*said, row["note"]]))


def _derivations(result: Validation) -> Iterator[Block]:
    for number, each in enumerate(result.derivations):
        title = f"{each.point}, {local(each.start).isoformat()}"
        yield b.Listing(title, derivation.screen(each), not number, anchor=f"derivation-{number}")


def _sources(result: Validation) -> Iterator[Block]:
    rows = ((role, _base_name(name), digest) for role, name, digest in files_table(result).rows())
    yield b.table(("Role", "File", "SHA-256"), rows, (12, 34, 54))
    editions = result.editions.items()
    yield from b.bullets(f"Nodal Protocols, Section {rule}: {text}" for rule, text in editions)
