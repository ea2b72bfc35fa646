"""Turns what a caller passes into what the jobs take, with a clear error for anything else."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date, datetime
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import polars as pl

from hubspec.clock.periods import CENTRAL
from hubspec.engine.evaluator import Engine
from hubspec.errors import HubspecError, listed
from hubspec.files.sources import Data, File

if TYPE_CHECKING:
    import pandas

PathLike: TypeAlias = str | os.PathLike[str]
Table: TypeAlias = "PathLike | pl.DataFrame | pl.LazyFrame | pandas.DataFrame"
Tables: TypeAlias = "Table | Iterable[Table]"
Day: TypeAlias = date | str | None
Names: TypeAlias = str | Iterable[str] | None
Columns: TypeAlias = Mapping[str, str] | Names
_Choice = TypeVar("_Choice", bound=StrEnum)


def is_pandas(value: object) -> bool:
    return type(value).__module__.partition(".")[0] == "pandas"


def as_list(values: Any) -> list[Any]:
    """None as no values, and a single value as a list of one."""
    if values is None:
        return []
    is_single = isinstance(values, str | pl.DataFrame | pl.LazyFrame) or is_pandas(values)
    return list(values) if isinstance(values, Iterable) and not is_single else [values]


def names(values: Names) -> list[str]:
    return [str(each) for each in as_list(values)]


def path(given: PathLike) -> Path:
    return Path(given).expanduser()


def optional_path(given: PathLike | None) -> Path | None:
    return path(given) if given else None


def id_or_path(given: PathLike) -> str | Path:
    """A string may be a revision's id, so it stays a string unless it starts at a home folder."""
    is_path = isinstance(given, os.PathLike) or str(given).startswith("~")
    return path(given) if is_path else str(given)


def data(tables: Tables, role: str) -> list[Data]:
    """Paths and frames as the jobs' inputs. Messages call a frame by its `role`."""
    given = as_list(tables)
    if len(given) == 1:
        return [_one(given[0], f"<{role} frame>")]
    return [_one(each, f"<{role} frame {n}>") for n, each in enumerate(given, 1)]


def _one(table: Any, name: str) -> Data:
    if isinstance(table, str | os.PathLike):
        return path(table)
    if isinstance(table, pl.DataFrame | pl.LazyFrame):
        return File(name, frame=table.lazy().collect())
    if not is_pandas(table):
        raise HubspecError(
            f"a {type(table).__name__} is not a table",
            remedy="pass a path, or a Polars or pandas frame",
        )
    # An index of times or names is data; one that only numbers the rows is not.
    numbered = table.index.names == [None] and table.index.dtype.kind in "iu"
    plain = table if numbered and table.ndim == 2 else table.reset_index(allow_duplicates=True)
    try:
        return File(name, frame=pl.from_pandas(plain.rename(columns=str)))
    except (ImportError, ValueError, TypeError):  # no pyarrow, or a column of mixed types
        return File(name, unpacked=plain.to_csv(index=False).encode())


def day(value: Day, what: str) -> date | None:
    if value is None or isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    try:
        found = date.fromisoformat(str(value).strip())
        if 1990 <= found.year <= 2100:
            return found
    except ValueError:
        pass
    raise HubspecError(
        f"{what} {value} is not a day of the market", remedy="write it as 2025-04-01"
    )


def days(start: Day, end: Day) -> tuple[date | None, date | None]:
    return day(start, "the first day"), day(end, "the last day")


def instant(value: datetime | str) -> int:
    try:
        when = value if isinstance(value, datetime) else datetime.fromisoformat(str(value).strip())
        day(str(when.date()), "the time")
    except ValueError:
        remedy = "write it as 2025-04-01 13:15, in Central Prevailing Time, or add an offset"
        raise HubspecError(f"{value} is not a time", remedy=remedy) from None
    if when.tzinfo is None:
        first, second = (when.replace(tzinfo=CENTRAL, fold=fold) for fold in (0, 1))
        if first.timestamp() > second.timestamp():
            raise HubspecError(
                f"the clock skipped {value}", remedy="name a time before 02:00, or from 03:00"
            )
        if first.timestamp() < second.timestamp():
            raise HubspecError(
                f"{value} came twice", remedy=f"write {first.isoformat()} or {second.isoformat()}"
            )
        when = first
    return int(when.timestamp())


def choice(kind: type[_Choice], value: str, what: str) -> _Choice:
    try:
        return kind(value.lower())
    except ValueError:
        raise HubspecError(
            f"{what} cannot be {value}", remedy=f"write {listed(kind, 'or')}"
        ) from None


def engine(name: str) -> Engine:
    return choice(Engine, name, "the engine")


def volume(value: "float | Table | None") -> float | Data | None:
    """A flat MW, such as 50 or "50 MW", or else a table."""
    if value is None or isinstance(value, int | float):
        return value
    if isinstance(value, str):
        with suppress(ValueError):
            return float(value.lower().removesuffix("mw"))
    return data(value, "volume")[0]


def columns(given: Columns) -> tuple[tuple[str, str], ...]:
    """Pairs of a column's name and its role or point, from a mapping or from `NAME=ROLE`."""
    if isinstance(given, Mapping):
        return tuple((str(name), str(role)) for name, role in given.items())
    pairs = []
    for text in names(given):
        name, _, role = map(str.strip, text.rpartition("="))
        if not (name and role):
            remedy = 'write NAME=ROLE or NAME=POINT, as in "Load=other" or "RT Hub=HB_SOUTH"'
            raise HubspecError(f"--column cannot be {text}", remedy=remedy)
        pairs.append((name, role))
    return tuple(pairs)
