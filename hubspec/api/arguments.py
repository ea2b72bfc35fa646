"""Turns what a caller passes into what the jobs take, with a clear error for anything else."""

import os
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

import polars as pl

from hubspec.clock.periods import CENTRAL
from hubspec.engine.evaluator import Engine
from hubspec.errors import HubspecError, listed
from hubspec.executors import Executor
from hubspec.files.sources import Data, File
from hubspec.progress import Progress
from hubspec.tables.layout import Market
from hubspec.tables.layout_files import load_layout
from hubspec.tables.times.timing import time_zone
from hubspec.validation.options import Options

if TYPE_CHECKING:
    import pandas

PathLike: TypeAlias = str | os.PathLike[str]
Table: TypeAlias = "PathLike | pl.DataFrame | pl.LazyFrame | pandas.DataFrame"
Tables: TypeAlias = "Table | Iterable[Table]"
Day: TypeAlias = date | str | None
Names: TypeAlias = str | Iterable[str] | None
Columns: TypeAlias = Mapping[str, str] | Names
_Choice = TypeVar("_Choice", bound=StrEnum)


class Label(StrEnum):
    BEGINNING = "beginning"
    ENDING = "ending"


def is_pandas(value: object) -> bool:
    return type(value).__module__.partition(".")[0] == "pandas"


def as_list(values: Any) -> list[Any]:
    single = isinstance(values, str | os.PathLike | pl.DataFrame | pl.LazyFrame) or is_pandas(
        values
    )
    return (
        []
        if values is None
        else [values]
        if single or not isinstance(values, Iterable)
        else list(values)
    )


def data(tables: Tables, role: str) -> list[Data]:
    given = as_list(tables)
    if len(given) == 1:
        return [_one(given[0], f"<{role} frame>")]
    return [_one(each, f"<{role} frame {n}>") for n, each in enumerate(given, 1)]


def _one(table: Any, name: str) -> Data:
    if isinstance(table, str | os.PathLike):
        return Path(table).expanduser()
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


def volume(value: "float | Table | None") -> float | Data | None:
    if value is None or isinstance(value, int | float):
        return value
    try:
        return (
            float(value.lower().removesuffix("mw"))
            if isinstance(value, str)
            else data(value, "volume")[0]
        )
    except ValueError:
        return Path(str(value))


def columns(given: Columns) -> tuple[tuple[str, str], ...]:
    """Pairs of a column's name and its role or point, from a mapping or from `NAME=ROLE`."""
    if isinstance(given, Mapping):
        return tuple((str(name), str(role)) for name, role in given.items())
    pairs = []
    for text in map(str, as_list(given)):
        name, _, role = map(str.strip, text.rpartition("="))
        if not (name and role):
            remedy = 'write NAME=ROLE or NAME=POINT, as in "Load=other" or "RT Hub=HB_SOUTH"'
            raise HubspecError(f"--column cannot be {text}", remedy=remedy)
        pairs.append((name, role))
    return tuple(pairs)


def options(
    *,
    market: str | None = None,
    point: Names = None,
    timezone: str | None = None,
    label: str | None = None,
    start: Day = None,
    end: Day = None,
    layout: PathLike | None = None,
    column: Columns = None,
    sheet: Names = None,
    allow_gaps: bool = False,
    volumes: "float | Table | None" = None,
    prices_as_of: Day = None,
    symbol: str | None = None,
    contract: PathLike | None = None,
    threshold: float = 0.0,
    engine: str = "columnar",
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Options:
    zone = timezone or ""
    if zone:
        usual = (name for name in ("CPT", "CST", "UTC") if time_zone(name) == time_zone(zone))
        zone = "CPT" if zone.lower() == "us/central" else next(usual, zone)
    if not 0 <= threshold < 1e12:
        raise HubspecError(f"the threshold cannot be {threshold}", remedy="give a sum in dollars")
    return Options(
        market=choice(Market, market, "the market").value if market else "",
        points=tuple(as_list(point)),
        timezone=zone,
        label=choice(Label, label, "the label").value if label else "",
        first=day(start, "the first day"),
        last=day(end, "the last day"),
        layout=load_layout(Path(layout)) if layout else None,
        columns=columns(column),
        sheets=tuple(map(str, as_list(sheet))),
        allow_gaps=allow_gaps,
        volume=volume(volumes),
        prices_as_of=day(prices_as_of, "the day of the prices"),
        symbol=symbol or "",
        contract=Path(contract).expanduser() if contract else None,
        threshold=threshold,
        engine=choice(Engine, engine, "the engine"),
        progress=progress,
        executor=executor,
    )
