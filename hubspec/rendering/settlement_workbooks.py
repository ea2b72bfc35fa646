"""A settlement as a workbook or a table, and the starter workbook for positions."""

from decimal import Decimal
from pathlib import Path

import polars as pl

from hubspec.rendering import settlement, tables
from hubspec.rendering.tables import ColumnSum
from hubspec.settlement.result import Settlement, changes
from hubspec.storage import refuse_to_overwrite, write_whole
from hubspec.version import VERSION


def write_settlement(result: Settlement, path: Path) -> None:
    """Writes a workbook, or every line as CSV or Parquet, by the name's ending."""
    suffix = tables.format_of(path, tables.TABLE_FORMATS)
    refuse_to_overwrite(path, (file.path for file in result.used if file.path))
    is_workbook = suffix == ".xlsx"
    write_whole(
        path, _workbook(result) if is_workbook else tables.table_bytes(result.lines(), suffix)
    )


def _amounts(amounts: list[Decimal | None]) -> pl.Series:
    return pl.Series([None if each is None else float(each) for each in amounts], dtype=pl.Float64)


def _workbook(result: Settlement) -> bytes:
    """The summary stands beside live sums of the other sheets, which show that it ties out."""
    charges, whole = result.charges, [each for each in result.charges if each.amount is not None]
    known = [each for each in charges if each.known is not None]
    summary = pl.DataFrame(
        {
            "Charge type": [*(each.symbol for each in charges), "Total"],
            "Section": [*(each.section for each in charges), ""],
            "For": [*(each.type.title for each in charges), "The charge types that are known"],
            "Amount, $": _amounts([*(each.amount for each in charges), result.total]),
            "Sum of its lines, $": pl.Series(
                [
                    *(
                        ColumnSum("amount", [c.symbol], c.known) if c in known else None
                        for c in charges
                    ),
                    ColumnSum("amount", [each.symbol for each in whole], result.total)
                    if whole
                    else None,
                ],
                dtype=pl.Object,
            ),
            "Not worked out": [
                *(settlement.shortfall(c) if c.unknown else "" for c in charges),
                "",
            ],
        }
    )
    sheets = {"Summary": summary}
    if result.before:
        moved = changes(result, result.before)
        sheets["Before and after"] = pl.DataFrame(
            {
                "Charge type": [each.type.symbol for each in moved],
                "For": [each.type.title for each in moved],
                "Before, $": _amounts([each.before for each in moved]),
                "After, $": _amounts([each.after for each in moved]),
                "Change, $": _amounts([each.difference for each in moved]),
            }
        )
    keys = dict.fromkeys(k for each in charges for k in each.keys if k != each.type.party)
    sheets["By day"] = result.totals("party", "day")
    sheets["By key"] = result.totals("party", *keys)
    sheets |= {each.symbol: _without_empty_columns(each.lines) for each in charges}
    return tables.workbook(sheets | {"About": _about(result)})


def _without_empty_columns(lines: pl.DataFrame) -> pl.DataFrame:
    return lines.select(each for each in lines if each.count() or each.name == "amount")


def _about(result: Settlement) -> pl.DataFrame:
    rows = [
        ("Result", settlement.headline(result)),
        *([("Effect", settlement.effect(result, result.before))] if result.before else []),
        ("Sign", settlement.SIGN),
        ("Rounding", "Lines are exact. Each charge type's amount is their sum, to the cent."),
        ("Empty amounts", "An empty amount could not be worked out. It is not zero."),
        *(("Left out", each) for each in result.left_out),
        *(("Assumed", each) for each in (*result.taken_as_none, *result.assumptions)),
        *(("Note", each) for each in result.notes),
        *(("File", file.name) for file in result.used),
        *(("Not used", f"{name}: {why}") for name, why in result.unused.items()),
        ("Made by", f"hubspec {VERSION}, {result.rules}"),
    ]
    return pl.DataFrame(rows, ["item", "value"], orient="row")
