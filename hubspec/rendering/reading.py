"""How a file was understood."""

from collections import Counter
from collections.abc import Iterable, Sequence

import polars as pl

from hubspec.errors import counted, listed
from hubspec.files.grid import Grid
from hubspec.files.table import ROW, Table
from hubspec.rendering import text
from hubspec.tables.layout import Layout
from hubspec.tables.times.timing import ZONE_WORDS
from hubspec.validation.reading import TidyFile
from hubspec.validation.result import Column

_SHOWN, _MOST_COLUMNS, _WIDEST_CELL = 5, 40, 24
_CORNER = (4, 7)  # the rows and columns that are shown of a grid or a table


def _described(layout: Layout, has_roles: bool) -> list[str]:
    times = [
        f"each {layout.length}" if layout.length else "",
        ZONE_WORDS.get(layout.timezone, layout.timezone),
        f"labelled by their {layout.label}" if layout.label else "",
    ]
    facts = {"Layout": layout.name, "Times": ", ".join(filter(None, times))}
    if not has_roles:
        roles = (f"{role.replace('_', ' ')}: {names[0]}" for role, names in layout.columns.items())
        facts["Columns"] = "; ".join(roles)
        facts["Values"] = listed((value.column[0] for value in layout.values), most=10)
        facts["Ignored"] = listed(layout.ignore, most=10)
    return [text.wrapped(fact, f"{name:9}") for name, fact in facts.items() if fact]


def _roles(columns: Sequence[Column]) -> list[str]:
    """Each table's columns. Tables that are alike share one list."""
    by_table: dict[str, list[tuple[str, str, str]]] = {}
    for column in columns:
        name = f"{column.file} [{column.table}]" if column.table else column.file
        by_table.setdefault(name, []).append((column.name, column.role, column.about))
    alike: dict[tuple[tuple[str, str, str], ...], list[str]] = {}
    for name, rows in by_table.items():
        alike.setdefault(tuple(rows), []).append(name)
    lines = []
    for own, names in alike.items():
        lines += ["", listed(names, most=2)]
        lines += text.table(("column", "role", "about"), own[:_MOST_COLUMNS])
        if rest := Counter(role for _, role, _ in own[_MOST_COLUMNS:]):
            lines.append(f"  and more: {listed(f'{n:,} {role}' for role, n in rest.items())}")
    return lines


def contents_screen(contents: Iterable[Grid | Table]) -> str:
    """The size and the top left corner of each grid or table."""
    lines = []
    for each in contents:
        if isinstance(each, Grid):
            name = f"{each.file.name} [{each.tab}]" if each.tab else each.file.name
            cells, title = each.cells.rename(lambda n: n if n == ROW else str(int(n) + 1)), ""
        else:
            name, cells, title = each.name, each.frame.select(*each.header, ROW), each.title
        size = f"{counted(cells.height, 'row')} of {counted(cells.width - 1, 'column')}"
        lines += [f"{name}: {size}", *(f"  Title: {line}" for line in title.splitlines())]
        corner = cells.head(_CORNER[0]).select(ROW, *cells.columns[:-1][: _CORNER[1]])
        rows = ([("" if c is None else str(c))[:_WIDEST_CELL] for c in r] for r in corner.rows())
        lines += [*text.table(["row", *corner.columns[1:]], rows, [0]), ""]
    return text.joined(lines).rstrip()


def _first_and_last_rows(table: pl.DataFrame) -> list[str]:
    """Without the columns that are empty, or that name the same file in every row."""
    kept = [x.name for x in table if x.count() and (x.name != "file" or x.n_unique() > 1)]
    if not kept:
        return []
    times = pl.col(pl.Datetime("us", "*")).dt.strftime("%Y-%m-%d %H:%M:%S %Z")
    shown = table.select(kept).with_columns(times)
    numeric = [n for n, kind in enumerate(shown.dtypes) if kind.is_numeric()]
    if shown.height <= 2 * _SHOWN:
        return text.table(kept, shown.rows(), numeric)
    rows = [*shown.head(_SHOWN).rows(), ["..."] * len(kept), *shown.tail(_SHOWN).rows()]
    return text.table(kept, rows, numeric)


def screen(reading: TidyFile) -> str:
    table = reading.table
    described = (tuple(_described(each, bool(reading.columns))) for each in reading.layouts)
    lines = [line for layout in dict.fromkeys(described) for line in layout]
    read = counted(table.height, "row")
    if "point" in table.columns:
        read += f" at {listed(table['point'].unique().sort(), most=8)}"
    lines += [text.wrapped(read, f"{'Read':9}"), *_roles(reading.columns)]
    lines += ["", *_first_and_last_rows(table)]
    if "problem" in table.columns:
        alike = table.drop_nulls("problem").group_by("problem", maintain_order=True)
        problems = alike.agg(pl.len(), pl.first("row")).rows()
        said = (f"{why}: {counted(n, 'cell')}, first in row {row}" for why, n, row in problems)
        lines += text.bullets("Problems", said)
    return text.joined([*lines, *text.bullets("Assumed", reading.assumptions)])
