"""Text whose cells are separated by commas, semicolons, tabs or bars."""

import re

import polars as pl

from hubspec.files.grid import MOST_EMPTY_CELLS, Grid, numbered, too_sparse
from hubspec.files.sources import File

SEPARATORS = ",;\t|"
_LINES_SNIFFED, _CHARACTERS_SNIFFED = 60, 2**16


def read_separated(file: File, text: str, tab: str = "", separator: str = "") -> Grid:
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if stated := re.match(r'"?sep=([ -~\t])"?[ ]*\n', text):
        separator, text = stated[1], text[stated.end() - 1 :]
    else:
        separator = separator or _separator(text)
    if not separator:  # columns that are lined up with spaces, or only one column
        separator, text = "\t", re.sub(r"(?<=\S)  +(?=\S)", "\t", text)
    if '"' in text:
        text = _with_quotes_in_pairs(text, separator)
    cells = parsed(file, text.encode(), separator)
    return Grid(file, numbered(cells), tab, separator)


def unquoted(grid: Grid) -> Grid:
    """Splits the lines that a spreadsheet has kept whole, each in the first cell of its row."""
    first = grid.cells.to_series()
    filled, *others = (cells.count() for cells in grid.cells.get_columns()[:-1])
    if any(others) or not filled:
        return grid
    if not any(first.str.contains(each, literal=True).sum() > filled / 2 for each in SEPARATORS):
        return grid
    lines = first.fill_null("").str.replace_all("[\r\n]", " ")
    return read_separated(grid.file, "\n".join(lines), grid.tab)


def parsed(file: File, content: bytes, separator: str) -> pl.DataFrame:
    """A column of text for each cell of the longest line."""
    try:
        counts = (
            pl.scan_lines(content)
            .select(pl.first().str.count_matches(separator, literal=True))
            .collect()
            .to_series()
        )
        # A line break inside quotes makes a row of two lines, and so longer than either.
        width = int(counts.top_k(1).sum()) + 1
        width += int(counts.top_k(8).sum()) if _breaks_a_cell(content) else 0
        if width * counts.len() - len(content) > MOST_EMPTY_CELLS:
            raise too_sparse(file)
        return pl.read_csv(
            content,
            has_header=False,
            separator=separator,
            quote_char=quote_in(content),
            schema={str(n): pl.String for n in range(width)},
            missing_columns="insert",
            raise_if_empty=False,
        )
    except pl.exceptions.PolarsError as error:
        message = f"it is not a readable table: {str(error).splitlines()[0]}"
        raise file.fault(message, "look for an open quote") from error


def quote_in(content: bytes) -> str | None:
    """The quote, if the text has any. Polars parses faster when told that there is none."""
    return '"' if b'"' in content else None


def _breaks_a_cell(content: bytes) -> bool:
    if not quote_in(content):
        return False
    quotes = pl.first().str.count_matches('"', literal=True)
    return bool(pl.scan_lines(content).select((quotes % 2 == 1).any()).collect().item())


def _separator(text: str) -> str:
    sample = "\n".join(text[:_CHARACTERS_SNIFFED].split("\n")[:_LINES_SNIFFED])
    present = [each for each in SEPARATORS if each in sample]
    if len(present) < 2:
        return "".join(present)
    from clevercsv import Detector

    dialect = Detector().detect(sample, delimiters=present, method="consistency")
    return str(dialect.delimiter) if dialect and dialect.delimiter else present[0]


def _with_quotes_in_pairs(text: str, separator: str) -> str:
    """Drops spaces around quoted cells, and turns a stray quote (5" pipe) into plain text."""
    gap = re.escape(separator)
    # A quoted cell may break its line, but not to swallow a row of data.
    quoted = rf'"(?:[^"\n]++|""|\n(?![^\n"]*\d{gap}))*+"'
    cell = rf'(?:{quoted}|[^"\n{gap}]*+)'
    until_a_bad_line = re.compile(rf"((?:{cell}(?:{gap}{cell})*+(?:\n|\Z))*+)([^\n]*\n?)")
    cell_or_stray = re.compile(rf'(?:^|(?<={gap})) *({quoted}) *(?={gap}|$)|"')

    def mended(found: re.Match[str]) -> str:
        return found[1] + cell_or_stray.sub(lambda each: each[1] or "″", found[2])

    return until_a_bad_line.sub(mended, text)
