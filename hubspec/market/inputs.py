"""Reads what prices are computed from: LMPs, adders, shadow prices and users' own tables."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

import polars as pl

from hubspec.clock.periods import Grain
from hubspec.errors import HubspecError, counted, listed
from hubspec.files.table import FILE, ROW, Table, surely_unique
from hubspec.market.catalog import Catalog
from hubspec.market.narrowing import of_kinds, one_for_each_run
from hubspec.market.prices import contradicted, decimal_of, echo_of
from hubspec.rulebook.model import HUB, SCED_RUN, SETTLEMENT_POINT, TableKey
from hubspec.tables.amounts import amounts, is_blank
from hubspec.tables.bundles import Bundle, Window
from hubspec.tables.domains import BUS, CONSTRAINT
from hubspec.tables.layout import EVERY_RUN, PERIODS, RUN, Layout, Value, squashed
from hubspec.tables.plain_tables import UNNAMED
from hubspec.tables.times import moments
from hubspec.tables.times.clocks import dated
from hubspec.tables.times.timing import placed
from hubspec.tables.vocabulary import Points

_GRAINS = {"15 minutes": Grain.INTERVAL, "hour": Grain.HOUR, **PERIODS}


@dataclass(frozen=True)
class Part:
    """Rows of one table: k0, k1, ..., time unless the grain is constant, value, file, row and rank.

    `unit` is the one that the file states, if any.
    """

    rows: pl.DataFrame
    grain: Grain
    unit: str = ""
    official: bool = False
    in_memory: bool = False


@dataclass
class Inputs:
    """What the files hold. `parts` are as read; `read_inputs` also merges them into `tables`.

    `runs` and `most_buses` (in any one file) are counted before unneeded rows are dropped. `spans`
    has the first and last time in each file. `left_out` names what may belong and was not read.
    """

    parts: dict[TableKey, list[Part]] = field(default_factory=dict)
    tables: dict[TableKey, tuple[pl.DataFrame, Grain]] = field(default_factory=dict)
    runs: pl.Series = field(default_factory=lambda: pl.Series("run", [], pl.Int64))
    most_buses: int = 0
    spans: dict[str, tuple[int, int]] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)
    own_tables: list[tuple[Table, Layout]] = field(default_factory=list)  # not ERCOT's


def table_key(supplies: str) -> TableKey:
    """The table in a text such as `RTOBL[QSE, SettlementPoint as Source]`."""
    return re.findall(r"\w+", supplies)[0], tuple(domain for domain, _ in _subscripts(supplies))


def _subscripts(supplies: str) -> list[tuple[str, str]]:
    """Each subscript's domain, and the role of its column."""
    _, *found = re.findall(r"(\w+)(?: as (\w+))?", supplies)
    return [(domain, role or domain) for domain, role in found]


def supplied_by(layout: Layout) -> set[TableKey]:
    return {table_key(each) for value in layout.values for each in value.supplies}


def supplies(layout: Layout, symbol: str) -> bool:
    return any(name == symbol for name, _ in supplied_by(layout))


def read_inputs(
    catalog: Catalog,
    wanted: Collection[TableKey],
    window: Window | None = None,
    buses: Collection[str] | None = None,
) -> Inputs:
    """The wanted tables, each as the files give it."""
    inputs = read_parts(catalog, wanted, window, buses)
    for key, parts in inputs.parts.items():
        if (found := merged(key, parts, catalog))[0].height:
            inputs.tables[key] = found
    return inputs


def merged(key: TableKey, parts: Sequence[Part], catalog: Catalog) -> tuple[pl.DataFrame, Grain]:
    if len(grains := {part.grain for part in parts}) > 1:
        message = f"{key[0]} is given for periods of different lengths"
        raise HubspecError(message, remedy="use the same time columns in each of its tables")
    rows, is_flag = pl.concat(part.rows for part in parts), parts[0].unit == "flag"
    return without_conflicts(rows, key[0], catalog, is_flag), grains.pop()


def read_parts(
    catalog: Catalog,
    wanted: Collection[TableKey],
    window: Window | None = None,
    buses: Collection[str] | None = None,
    keep_blank: Collection[TableKey] = (),
) -> Inputs:
    """`buses`, if given, are the only Electrical Buses whose rows are kept.

    A row with a blank value is dropped, unless its table is in `keep_blank`.
    """
    inputs = Inputs()

    def narrow(rows: pl.DataFrame, layout: Layout) -> pl.DataFrame:
        if SETTLEMENT_POINT in layout.columns and layout.official:
            domains = {d for key in supplied_by(layout) if key in wanted for d in key[1]}
            return of_kinds(domains, rows, layout, catalog.points)
        if BUS not in layout.columns:
            return rows
        bus = pl.col(layout.column(BUS)).cast(pl.String).str.strip_chars()
        if "issued" not in layout.columns:
            inputs.most_buses = max(inputs.most_buses, rows.select(bus.n_unique()).item())
        if buses is None:
            return rows
        return rows.filter(bus.is_in(list(buses)) | one_for_each_run(layout))

    def needed(layout: Layout) -> bool:
        return layout.holds == "inputs" and any(key in wanted for key in supplied_by(layout))

    for bundle in catalog.bundles(needed, window, narrow):
        rows = _timed(bundle, window, catalog)
        if rows.is_empty():
            continue
        catalog.mark_used(bundle.sheets, rows[FILE].unique())
        if not bundle.layout.official:
            inputs.own_tables += [(table, bundle.layout) for table in bundle.sheets]
        # A correction lists only what changed, so it does not show which runs there were.
        is_whole = "issued" not in bundle.layout.columns
        if is_whole and BUS in bundle.layout.columns and bundle.layout.length:
            ends = rows.group_by(FILE).agg(first=pl.min("start"), last=pl.max("start"))
            inputs.spans |= {name: (first, last) for name, first, last in ends.sort(FILE).rows()}
        if is_whole and bundle.layout.length == RUN:
            inputs.runs = pl.concat([inputs.runs, rows["start"].unique().alias("run")]).unique()
        for value in bundle.layout.values:
            _add_parts(inputs, replace(bundle, rows=rows), value, wanted, keep_blank, catalog)
    return inputs


def _add_parts(
    inputs: Inputs,
    bundle: Bundle,
    value: Value,
    wanted: Collection[TableKey],
    keep_blank: Collection[TableKey],
    catalog: Catalog,
) -> None:
    """Files one column of numbers under each wanted table that it supplies."""
    rows, layout, keys = bundle.rows, bundle.layout, list(map(table_key, value.supplies))
    if not any(key in wanted for key in keys):
        return
    numbers = _numbers(rows, value, layout, catalog)
    accounted = numbers.is_null()
    for supplies, key in zip(value.supplies, keys, strict=True):
        if layout.official and key not in wanted:
            continue
        table = _keyed(rows, layout, supplies, numbers, catalog)
        is_keyed = table.select(pl.all_horizontal(pl.col("row", *key_names(table)).is_not_null()))
        if not layout.official and (bad := rows.filter(~is_keyed["row"] & ~accounted)).height:
            _left_out(bad, f"with a value of {key[0]} and a blank key", layout, catalog)
        inside = is_keyed["row"] & of_domain(table, key, catalog.points)
        accounted |= inside
        # A constraint with no shadow price still binds, and leaves its hour unknown.
        if key not in keep_blank and CONSTRAINT not in key[1]:
            inside &= numbers.is_not_null()
        if key in wanted:
            grain = _GRAINS.get(layout.length, Grain.CONSTANT)
            part = Part(table.filter(inside), grain, value.unit, layout.official)
            inputs.parts.setdefault(key, []).append(part)
    if not layout.official and not accounted.all():
        inputs.left_out.append(outside_note(table.filter(~accounted), keys, catalog.points))


def key_names(table: pl.DataFrame) -> list[str]:
    return [column for column in table.columns if re.fullmatch(r"k\d+|time", column)]


def of_domain(table: pl.DataFrame, key: TableKey, points: Points) -> pl.Series:
    """Whether each row's points are of the kinds that the table is for."""
    inside = pl.repeat(True, table.height, eager=True)
    for position, domain in enumerate(key[1]):
        if domain in points.all_kinds:
            names = table[f"k{position}"]
            fitting = [p for p in names.unique().drop_nulls() if points.domain(p) == domain]
            inside &= names.is_in(fitting).fill_null(False)
    return inside


def outside_note(rows: pl.DataFrame, tables: Sequence[TableKey], points: Points) -> str:
    """Names rows that are at points of a kind for which the rules do not have the symbol."""
    kinds = [
        (n, d) for _, domains in tables for n, d in enumerate(domains) if d in points.all_kinds
    ]
    names = {
        point
        for position, _ in kinds
        if f"k{position}" in rows.columns
        for point in rows[f"k{position}"].unique().drop_nulls()
        if (position, points.domain(point)) not in kinds
    }
    place = f", from {rows['file'][0]}, row {rows['row'][0]}" if rows["file"][0] else ""
    return (
        f"Left out {counted(rows.height, 'row')} of {tables[0][0]} at "
        f"{listed(sorted(names), most=6)}{place}. The rules have it only for a "
        f"{listed(dict.fromkeys(domain for _, domain in kinds), 'or')}."
    )


def row_by_row(bundle: Bundle, catalog: Catalog) -> pl.DataFrame:
    """A run's constraints as they stand: Constraint, start, file, row, and each symbol's value."""
    rows, layout = _timed(bundle, None, catalog), bundle.layout
    if rows.is_empty():
        raise bundle.sheets[0].file.fault("none of its times can be read", "download it again")
    values = {
        table_key(value.supplies[0])[0]: _numbers(rows, value, layout, catalog)
        for value in layout.values
    }
    constraint = _constraint(layout).alias(CONSTRAINT)
    return rows.select("start", constraint, file=FILE, row=ROW, **values)


def _constraint(layout: Layout) -> pl.Expr:
    roles = (role for role in (CONSTRAINT, "contingency") if role in layout.columns)
    parts = (pl.col(layout.column(role)).cast(pl.String).str.strip_chars() for role in roles)
    return pl.concat_str(parts, separator=":")


def _timed(bundle: Bundle, window: Window | None, catalog: Catalog) -> pl.DataFrame:
    layout = bundle.layout
    if not layout.length:
        return bundle.rows
    rows = dated(bundle.rows, layout).rows
    if window and layout.length not in PERIODS:
        rows = rows.filter(
            pl.col("clock").is_between(window[0] - moments.DAY, window[1] + moments.DAY)
        )
    if rows.is_empty():
        return rows
    keys = [layout.column(role) for role in layout.columns if role[0].isupper()]
    rows = placed(rows, layout, keys)
    if (bad := rows.filter("impossible")).height:
        _left_out(bad, "whose time is not the start of one of its periods", layout, catalog)
    for echo in layout.echoes if not layout.official else ():
        echoed = rows.with_columns(echo_of(rows[echo.column[0]], layout).alias("@echo 0"))
        if (bad := echoed.filter(contradicted(echoed, replace(layout, echoes=(echo,))))).height:
            _left_out(bad, f"whose {echo.column[0]} is not that of one period", layout, catalog)
    return rows.filter(~pl.col("impossible"))


def _left_out(rows: pl.DataFrame, why: str, layout: Layout, catalog: Catalog) -> None:
    """A default might silently take the place of a user's own row, so that is an error."""
    what, place = f"{counted(rows.height, 'row')} {why}", f"{rows[FILE][0]}, row {rows[ROW][0]}"
    if not layout.official:
        raise HubspecError(
            f"the table has {what}", place=place, remedy="give one readable row for each period"
        )
    catalog.notes.append(f"Left out {what}, from {place}.")


def _numbers(rows: pl.DataFrame, value: Value, layout: Layout, catalog: Catalog) -> pl.Series:
    column, is_flag = value.column[0], value.unit == "flag"
    cells = rows[column]
    if value.true_for:
        words = cells.cast(pl.String).str.to_lowercase().str.replace_all("[^a-z0-9]", "")
        return (words == squashed(value.true_for)).cast(pl.Float64)
    numbers = amounts(cells, decimal=decimal_of(rows, layout, rows[FILE][0]))
    if is_flag:
        numbers = moments.flags(cells).cast(pl.Float64)
        unreadable = numbers.is_null() | is_blank(cells)
    else:
        unreadable = numbers.is_null() & ~is_blank(cells)
    if (bad := rows.filter(unreadable)).height:
        _left_out(bad, f"whose {column} cannot be read", layout, catalog)
    return numbers


def _keyed(
    rows: pl.DataFrame, layout: Layout, supplies: str, numbers: pl.Series, catalog: Catalog
) -> pl.DataFrame:
    """The rows, all of them and in order, with the columns of a Part."""
    points = catalog.points

    def member(domain: str, role: str) -> pl.Expr | pl.Series:
        if domain == SCED_RUN:
            return pl.col("start") if layout.length else pl.lit(EVERY_RUN, pl.Int64)
        if domain == CONSTRAINT and role == domain:
            return _constraint(layout)
        is_point = domain == SETTLEMENT_POINT or domain in points.all_kinds
        if role not in layout.columns and not (is_point or layout.official):
            return pl.lit(UNNAMED)
        cells = rows[layout.column(role if role in layout.columns else SETTLEMENT_POINT)]
        names = cells.cast(pl.String).str.strip_chars()
        spellings: dict[str, str | None] = {"": None}
        if domain == HUB or (is_point and not layout.official):
            # Under a header such as LoadZone, `North` is the zone.
            bare = "zones" if domain != HUB and squashed(cells.name) == squashed(role) else ""
            bare = bare if domain != SETTLEMENT_POINT else ""
            for name in filter(None, names.unique()):
                point = points.named(name, bare).point
                if point != name and (domain == SETTLEMENT_POINT or not points.is_node(point)):
                    spellings[name] = point
        return names if layout.official and len(spellings) == 1 else names.replace(spellings)

    columns = {f"k{n}": member(*each) for n, each in enumerate(_subscripts(supplies))}
    if layout.length and layout.length != RUN:
        columns["time"] = pl.col("start")
    issued = layout.column("issued")
    rank = moments.moments(rows[issued])["clock"] if issued else pl.lit(0, pl.Int64)
    return rows.select(**columns, value=numbers, file=FILE, row=ROW, rank=rank)


def without_conflicts(
    table: pl.DataFrame, name: str, catalog: Catalog, is_flag: bool = False
) -> pl.DataFrame:
    """A correction outranks a posting. Two values of one rank leave the key with none."""
    keys = key_names(table)
    group = pl.struct(keys) if keys else pl.lit(0)
    once = table.clear()
    if keys and surely_unique(table, keys):
        return table
    if keys:
        repeated = table.select(keys).is_duplicated()
        once, table = table.filter(~repeated), table.filter(repeated)
    if table.height:
        table = table.filter(pl.col("rank") == pl.col("rank").max().over(group))
        agreed = pl.col("value").n_unique().over(group) == 1
        if (clashes := table.filter(~agreed).sort(*keys, "file", "row")).height:
            places = " and ".join(
                f"{f}, row {r}" for f, r in clashes.select("file", "row")[:2].rows()
            )
            if is_flag:  # left out, a flag would take its default
                raise HubspecError(f"{name} is given two values", place=places, remedy="keep one")
            catalog.notes.append(
                f"The files give different values of {name} in {counted(clashes.height, 'row')}, "
                f"as in {places}. None of them is used."
            )
        table = table.with_columns(value=pl.when(agreed).then("value"))
        table = table.unique(keys, keep="first", maintain_order=True) if keys else table.head(1)
    return pl.concat([once, table])
