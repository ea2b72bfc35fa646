"""How a file was understood."""

import polars as pl

from hubspec.errors import counted, listed
from hubspec.rendering import text
from hubspec.tables.layout import Layout
from hubspec.tables.timing import ZONE_WORDS
from hubspec.validation.reading import Reading

_SHOWN = 5


def _described(layout: Layout) -> list[str]:
    values = [value.column[0] for value in layout.values]
    times = [
        ZONE_WORDS.get(layout.timezone, layout.timezone),
        f"labelled by their {layout.label}" * bool(layout.label),
    ]
    facts = {
        "Layout": layout.name,
        "Columns": "; ".join(
            f"{role.replace('_', ' ')}: {names[0]}" for role, names in layout.columns.items()
        ),
        "Values": listed(values, most=10),
        "Times": ", ".join(filter(None, [layout.length and f"each {layout.length}", *times])),
        "Ignored": listed(layout.ignore, most=10),
    }
    return [text.wrapped(fact, f"{name:9}") for name, fact in facts.items() if fact]


def frame_lines(table: pl.DataFrame) -> list[str]:
    """The first and last rows, without the columns that are empty or all one file."""
    kept = [
        n
        for n in table.columns
        if table[n].count() and not (n == "file" and table[n].n_unique() == 1)
    ]
    shown = table.select(kept).with_columns(
        pl.col(pl.Datetime("us", "*")).dt.strftime("%Y-%m-%d %H:%M:%S %Z")
    )
    rows = (
        shown.rows()
        if shown.height <= 2 * _SHOWN
        else [*shown.head(_SHOWN).rows(), ["..."] * len(kept), *shown.tail(_SHOWN).rows()]
    )
    return (
        text.table(kept, rows, (n for n, name in enumerate(kept) if table[name].dtype.is_numeric()))
        if kept
        else []
    )


def screen(reading: Reading) -> str:
    table = reading.table
    lines = [
        line
        for layout in dict.fromkeys(tuple(_described(each)) for each in reading.layouts)
        for line in layout
    ]
    points = (
        f" at {listed(table['point'].unique().sort(), most=8)}" if "point" in table.columns else ""
    )
    lines += [
        text.wrapped(f"{counted(table.height, 'row')}{points}", f"{'Read':9}"),
        "",
        *frame_lines(table),
    ]
    if "problem" in table.columns:
        problems = (
            table.drop_nulls("problem")
            .group_by("problem", maintain_order=True)
            .agg(pl.len(), pl.first("row"))
        )
        lines += text.bullets(
            "Problems",
            (f"{why}: {counted(n, 'cell')}, first in row {row}" for why, n, row in problems.rows()),
        )
    return text.printable("\n".join([*lines, *text.bullets("Assumed", reading.assumptions)]))
