"""A settlement as a workbook or a table."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from hubspec.rendering import tables
from hubspec.rendering.outputs import checked_suffix
from hubspec.rendering.settlement import screen
from hubspec.rendering.tables import ColumnSum
from hubspec.settlement.result import Settlement, changes
from hubspec.storage import write_whole
from hubspec.version import VERSION


def write_settlement(result: Settlement, path: Path) -> None:
    """Writes a workbook, or every line as CSV or Parquet, by the name's ending."""
    suffix = checked_suffix(path, tables.TABLE_FORMATS, result.used)
    content = _workbook(result) if suffix == ".xlsx" else tables.table_bytes(result.lines(), suffix)
    write_whole(path, content)


def _workbook(result: Settlement) -> bytes:
    sheets = {"Summary": _summary(result)}
    if result.before:
        sheets["Before and after"] = _before_and_after(result, result.before)
    keys = dict.fromkeys(k for each in result.charges for k in each.keys if k != each.type.party)
    sheets["By day"] = result.totals("party", "day")
    sheets["By key"] = result.totals("party", *keys)
    sheets |= {each.symbol: _without_empty_columns(each.lines) for each in result.charges}
    return tables.workbook(sheets | {"About": _about(result)})


def _summary(result: Settlement) -> pl.DataFrame:
    """Each amount stands beside a live sum of its own sheet, which shows that the two agree."""
    charges = result.charges
    rows = [(c.symbol, c.section, c.type.title, c.amount) for c in charges]
    rows.append(("Total", "", "The charge types that are known", result.total))
    sums = [None if c.known is None else ColumnSum("amount", [c.symbol], c.known) for c in charges]
    whole = [each.symbol for each in charges if each.amount is not None]
    sums.append(ColumnSum("amount", whole, result.total) if whole else None)
    shortfalls = [screen.shortfall(each) if each.unknown else "" for each in charges]
    return _sheet(rows, ["Charge type", "Section", "For"], ["Amount, $"]).with_columns(
        pl.Series("Sum of its lines, $", sums, pl.Object),
        pl.Series("Not worked out", [*shortfalls, ""]),
    )


def _before_and_after(result: Settlement, before: Settlement) -> pl.DataFrame:
    moved = changes(result, before)
    rows = [(c.type.symbol, c.type.title, c.before, c.after, c.difference) for c in moved]
    return _sheet(rows, ["Charge type", "For"], ["Before, $", "After, $", "Change, $"])


def _sheet(rows: Sequence[Sequence[object]], texts: list[str], sums: list[str]) -> pl.DataFrame:
    schema = dict.fromkeys(texts, pl.String) | dict.fromkeys(sums, pl.Float64)
    return pl.DataFrame(rows, schema, orient="row")


def _without_empty_columns(lines: pl.DataFrame) -> pl.DataFrame:
    return lines.select(each for each in lines if each.count() or each.name == "amount")


def _about(result: Settlement) -> pl.DataFrame:
    rows = [
        ("Result", screen.headline(result)),
        *([("Effect", screen.effect(result, result.before))] if result.before else []),
        ("Sign", screen.SIGN),
        ("Rounding", "Lines are exact. Each charge type's amount is their sum, to the cent."),
        ("Empty amounts", "An empty amount could not be worked out. It is not zero."),
        *(("Left out", each) for each in result.left_out),
        *(("Assumed", each) for each in (*result.taken_as_none, *result.assumptions)),
        *(("Note", each) for each in result.notes),
        *(("File", file.name) for file in result.used),
        *(("Not used", f"{name}: {why}") for name, why in result.unused.items()),
        ("Made by", f"hubspec {VERSION}, {result.rules}"),
    ]
    return tables.about_sheet(rows)
