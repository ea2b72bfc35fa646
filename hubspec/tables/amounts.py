"""Numbers as people write them: 1,234.50, $1.234,50, (12.30)."""

import polars as pl

from hubspec.errors import HubspecError
from hubspec.files.grid import UNCALCULATED

BLANKS = ["", "-", "--", "—", "n/a", "na", "#n/a", "nan", "null", "none", "nil", "missing", "."]
TOO_LONG = " (its row has more cells than the header)"  # added to a number that cannot be trusted
_NOISE = r"(?i)[\s$€'’\x{a0}\x{202f}]|usd|/mwh?|mwh?|us"
# This is quicker than reading, and rules out names.
_MAY_BE_NUMBER = r"(?i)^[^a-z_]*(usd?)?[^a-z_]*\d[^_]*$"
_SHOWS_POINT = r"\.(\d{1,2}|\d{4,})$|,\d{3}\.|^0?\.\d|\d{4}\.\d"
_SHOWS_COMMA = r",(\d{1,2}|\d{4,})$|\.\d{3},|^0?,\d|\d{4},\d"


def is_blank(cells: pl.Series) -> pl.Series:
    if cells.dtype == pl.String:
        blank = pl.first().str.strip_chars().str.to_lowercase().is_in(BLANKS).fill_null(True)
        return cells.to_frame().select(blank).to_series()
    return (cells.is_nan() if cells.dtype.is_float() else cells.is_null()).fill_null(True)


def amounts(cells: pl.Series, place: str = "", decimal: str = "") -> pl.Series:
    """Each cell's number, or null. `decimal` is the decimal mark, found from the cells if empty."""
    if cells.dtype == pl.Float32:
        # It cannot hold a price exactly; the nearest cent is what was meant.
        return _finite(cells.cast(pl.Float64).round(2))
    if cells.dtype != pl.String:
        return _finite(cells.cast(pl.Float64, strict=False))
    plain = cells.cast(pl.Float64, strict=False)
    if plain.null_count() > cells.null_count():
        plain = cells.str.strip_chars().cast(pl.Float64, strict=False)
    if plain.null_count() == cells.null_count() and decimal != ",":
        return _finite(plain)
    negative, digits = _sign_and_digits(cells)
    mark = decimal or decimal_mark(cells, place)
    point, group = (r"\.", ",") if mark == "." else (",", r"\.")
    shape = rf"^(\d*|\d{{1,3}}({group}\d{{3}})+)({point}\d*)?([eE][-+]?\d+)?$"
    size = digits.str.replace_all(group, "").str.replace(",", ".").cast(pl.Float64, strict=False)
    signed = pl.when(negative).then(-size).otherwise(size)
    return _finite(pl.select(pl.when(digits.str.contains(shape)).then(signed)).to_series())


def _finite(values: pl.Series) -> pl.Series:
    is_sane = values.abs() < 1e15
    return values if is_sane.all() else pl.select(pl.when(is_sane).then(values)).to_series()


def _sign_and_digits(cells: pl.Series) -> tuple[pl.Series, pl.Series]:
    text = cells.str.replace_all(_NOISE, "").str.replace_all("[−–]", "-")
    digits = text.str.replace(r"^\((.*)\)$|^[-+](.*)$|^(.*)-$", "${1}${2}${3}")
    return text.str.contains(r"^\(.*\)$|^-|-$"), digits


def decimal_mark(cells: pl.Series, place: str) -> str:
    """The point or the comma, as the cells show it. It is an error if they leave it unclear."""
    if not cells.str.contains(",", literal=True).any():
        return "."
    _, digits = _sign_and_digits(cells)
    numeric = digits.filter(digits.str.contains(r"^[\d.,]+$"))
    points, commas = (numeric.filter(numeric.str.contains(p)) for p in (_SHOWS_POINT, _SHOWS_COMMA))
    remedy = "write all numbers one way, or set `decimal` in a layout file"
    if points.len() and commas.len():
        message = f"it writes both {points[0]} and {commas[0]}, so its decimal mark is unclear"
        raise HubspecError(message, place=place, remedy=remedy)
    unclear = numeric.filter(numeric.str.contains(r"^\d{1,3},\d{3}$"))
    if not points.len() and not commas.len() and unclear.len():
        if 2 * unclear.len() > numeric.len() and (unclear.str.len_chars() > 5).any():
            return ","  # three decimals: no prices are mostly above ten thousand
        message = f"the comma in {unclear[0]} may mark thousands or decimals"
        raise HubspecError(message, place=place, remedy=remedy)
    return "," if commas.len() else "."


def last_digit(cells: pl.Series, values: pl.Series) -> float:
    """The unit that a whole column is rounded to, where that is coarser than a cent."""
    some = values.head(100)
    if (some != some.round(1)).any():
        return 0.01
    distinct = values.drop_nulls().unique()
    # A few round prices are chance, or a stuck value, and earn no wider tolerance.
    if distinct.len() >= 5:
        for places in (0, 1):
            if (distinct == distinct.round(places)).all():
                written = cells.dtype == pl.String and cells.str.contains(r"[.,]\d\d(\D|$)").any()
                return 0.01 if written else float(10**-places)
    return 0.01


def mostly(found: pl.Series, cells: pl.Series) -> bool:
    """Whether something was `found` in most of the cells that are not blank."""
    if found.count() in (0, cells.len()):
        return found.count() > 0
    filled = int((~is_blank(cells)).sum())
    return filled > 0 and found.count() > 0.6 * filled - 1


def is_numeric(cells: pl.Series) -> bool:
    if cells.dtype != pl.String:
        return cells.dtype.is_numeric()
    marks = ".," if cells.str.contains(_MAY_BE_NUMBER).any() else ""
    return any(mostly(amounts(cells, decimal=mark), cells) for mark in marks)


def holds_a_number(cells: pl.Series, with_decimals: bool = False) -> pl.Series:
    """Whether each cell is a number under either decimal mark, or stands where one was meant."""
    if cells.dtype != pl.String:
        return ~is_blank(cells) & cells.dtype.is_numeric()
    found = cells.str.contains(r"\d[.,]\d" if with_decimals else _MAY_BE_NUMBER)
    if found.any():
        found &= (
            amounts(cells, decimal=".").is_not_null() | amounts(cells, decimal=",").is_not_null()
        )
    return (found | (cells == UNCALCULATED) | cells.str.ends_with(TOO_LONG)).fill_null(False)
