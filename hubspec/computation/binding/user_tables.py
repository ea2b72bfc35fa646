"""Fits a user's tables to the inputs that the rules declare: their units, periods and repeats."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import polars as pl

from hubspec.clock.columns import period_end, period_start
from hubspec.clock.periods import HOUR, SETTLEMENT_INTERVAL, Grain
from hubspec.computation.keys import POINT
from hubspec.engine.world import Table
from hubspec.errors import HubspecError, counted, listed
from hubspec.files.table import surely_unique
from hubspec.market.catalog import Catalog
from hubspec.market.inputs import (
    Part,
    key_names,
    merged,
    of_domain,
    outside_note,
    without_conflicts,
)
from hubspec.rulebook.model import SETTLEMENT_POINT, SPARSE, TableKey, Variable
from hubspec.tables.units import IN_MEGAWATTS, is_energy

_PLACES = 12  # enough to undo the float error of a conversion


@dataclass(frozen=True)
class Given:
    """A table of an input that is already in memory.

    `rows` has a column for each key, `start` unless the grain is constant, `value`, and perhaps
    `file` and `row`. `grain` is the period of one row. `unit` is the declared one if empty.
    """

    name: str
    rows: pl.DataFrame
    grain: Grain = Grain.CONSTANT
    unit: str = ""


@dataclass
class Binder:
    """Makes one table for each input, from its parts in the files and in memory."""

    catalog: Catalog
    variables: dict[TableKey, Variable]
    assumptions: dict[str, None] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)

    @staticmethod
    def of(catalog: Catalog, variables: Iterable[Variable]) -> "Binder":
        by_table: dict[TableKey, Variable] = {}
        for variable in (each for each in variables if each.suppliable):
            first = by_table.setdefault(variable.table, variable)
            units = {str(first.unit), str(variable.unit)}
            if len(units) > 1 and units <= IN_MEGAWATTS.keys():
                raise HubspecError(
                    f"{variable.name} is declared in both {listed(sorted(units))}",
                    place=f"{first.citation.heading} and {variable.citation.heading}",
                    remedy="declare it in one unit, or give one of them another name",
                )
        return Binder(catalog, by_table)

    def parts(self, given: Iterable[Given]) -> dict[TableKey, list[Part]]:
        """The in-memory tables, under each table of their name that the rules read."""
        found: dict[TableKey, list[Part]] = {}
        for each in given:
            variables = [v for v in self.variables.values() if v.name == each.name]
            taken = pl.repeat(False, each.rows.height, eager=True)
            for variable in variables:
                rows = _as_table(each, variable)
                inside = of_domain(rows, variable.table, self.catalog.points)
                part = Part(rows.filter(inside), each.grain, each.unit, in_memory=True)
                found.setdefault(variable.table, []).append(part)
                taken |= inside
            if variables and variables[0].kind and not taken.all():
                tables = [v.table for v in variables]
                self.left_out.append(outside_note(rows.filter(~taken), tables, self.catalog.points))
        return found

    def table(self, key: TableKey, parts: Sequence[Part]) -> Table:
        variable = self.variables[key]
        if not variable.kind and str(variable.unit) not in IN_MEGAWATTS:
            for part in parts:
                self._check_amount(part, variable)
            return Table(*merged(key, parts, self.catalog))
        by_grain: dict[Grain, list[pl.DataFrame]] = {}
        for part in parts:
            by_grain.setdefault(part.grain, []).append(self._converted(part, variable))
        fitted = []
        for grain, frames in by_grain.items():
            rows = self._without_repeats(pl.concat(frames, how="diagonal"), variable)
            units = {p.unit or str(variable.unit) for p in parts if p.grain is grain}
            fitted.append(self._by_period(rows, grain, variable, any(map(is_energy, units))))
        if len(fitted) == 1:
            return Table(*fitted[0])
        if not all(by_grain):
            message = f"{variable.name} is given both with times and without"
            raise HubspecError(message, remedy="give each of its tables times")
        finest = max(grain for _, grain in fitted)
        rows = pl.concat((_spread(f, grain, finest) for f, grain in fitted), how="diagonal")
        return Table(self._without_repeats(rows, variable), finest)

    def _check_amount(self, part: Part, variable: Variable) -> None:
        _check_unit(part, variable)
        if part.grain > variable.grain and not part.official:
            raise _too_often(part.rows, variable)
        if str(variable.unit) == "$" and Grain.CONSTANT < part.grain < variable.grain:
            self.assumptions[
                f"{variable.name} is given by the {part.grain.word}. Its whole amount is taken for "
                f"each {variable.grain.word}."
            ] = None

    def _converted(self, part: Part, variable: Variable) -> pl.DataFrame:
        """The rows in the declared unit. An energy is still that of the row's own period."""
        _check_unit(part, variable)
        declared, given = str(variable.unit), part.unit or str(variable.unit)
        rows = part.rows.with_columns(in_memory=part.in_memory)
        if given == declared:
            return rows
        value = pl.col("value") * IN_MEGAWATTS[given] / IN_MEGAWATTS[declared]
        if is_energy(given) != is_energy(declared):
            grain = part.grain or variable.grain
            if not part.grain and grain < Grain.HOUR:
                message = f"{variable.name} is in {declared}, and {given} with no times cannot be"
                remedy = f"give it in {declared}, or give each row its time"
                raise HubspecError(f"{message} converted", place=_place(rows), remedy=remedy)
            hours = _seconds(pl.col("time") if part.grain else pl.lit(0), grain) / HOUR
            value = value * hours if is_energy(declared) else value / hours
        if not part.in_memory:
            self.assumptions[f"{variable.name} is converted from {given} to {declared}."] = None
        return rows.with_columns(value.round(_PLACES).alias("value"))

    def _without_repeats(self, rows: pl.DataFrame, variable: Variable) -> pl.DataFrame:
        if variable.kind != SPARSE or not (keys := key_names(rows)):
            return without_conflicts(rows, variable.name, self.catalog)
        if surely_unique(rows, keys):
            return rows
        if "rows" not in rows.columns:
            rows = rows.with_columns(rows=pl.lit(1, pl.UInt32))
        rows = rows.with_columns(pl.col("rows").fill_null(1))
        in_files = rows.filter(~pl.col("in_memory"))
        by_file = _added_up(in_files, [*keys, "file"])
        if repeats := in_files.height - by_file.height:
            self.catalog.notes.append(
                f"{counted(repeats, 'row')} of {variable.name} had the keys and the period of an "
                f"earlier row, as in {_place(by_file.filter(pl.col('rows') > 1))}. Such rows are "
                "added up."
            )
        # Two files may be two books or two versions of one, so only a plain overlap is resolved.
        differs = pl.col("value").round(_PLACES).n_unique().over(keys) > 1
        if (clashes := by_file.filter(differs).sort(keys, maintain_order=True)).height:
            raise HubspecError(
                f"two tables give different values of {variable.name} for one key and period",
                place=f"{_place(clashes)} and {_place(clashes[1:])}",
                remedy="leave one out, or put both rows in one table to have them added up",
            )
        once = by_file.unique(keys, keep="first", maintain_order=True)
        if copies := by_file.height - once.height:
            self.catalog.notes.append(
                f"{counted(copies, 'row')} of {variable.name} stood in two tables alike, as in "
                f"{_place(by_file.filter(~pl.struct(keys).is_first_distinct()))}. Each counts once."
            )
        return _added_up(pl.concat([once, rows.filter("in_memory")]), keys)

    def _by_period(
        self, rows: pl.DataFrame, grain: Grain, variable: Variable, from_energy: bool
    ) -> tuple[pl.DataFrame, Grain]:
        """The rows for the variable's own periods."""
        wanted, as_energy = variable.grain or Grain.DAY, is_energy(str(variable.unit))
        if not grain or grain is wanted or (grain < wanted and not (as_energy or variable.kind)):
            return rows, grain
        if grain > wanted:
            return _gathered(rows, grain, wanted, variable, from_energy), wanted
        whole = pl.col("@seconds")
        rows = _spread(
            rows.with_columns(_seconds(pl.col("time"), grain).alias("@seconds")), grain, wanted
        )
        if as_energy:
            share = pl.col("value") * _seconds(pl.col("time"), wanted) / whole
            rows = rows.with_columns(share.round(_PLACES))
        how = "spread evenly over" if from_energy else "taken to hold in each of"
        self.assumptions[
            f"{variable.name} is given by the {grain.word}, and is {how} its {wanted.word}s."
        ] = None
        return rows.drop("@seconds"), wanted


def _as_table(given: Given, variable: Variable) -> pl.DataFrame:
    rows, columns = given.rows, {}
    for n, (name, domain) in enumerate(zip(variable.columns, variable.table[1], strict=True)):
        spellings = (name, SETTLEMENT_POINT, POINT) if name == domain else (name,)
        if not (found := next((each for each in spellings if each in rows.columns), "")):
            remedy = f"a table of {variable.name} needs a column for {listed(variable.columns)}"
            raise HubspecError(f"no {name} is given for {variable.name}", remedy=remedy)
        columns[f"k{n}"] = pl.col(found).cast(pl.String)
    if given.grain:
        start = pl.col("start")
        columns["time"] = start.dt.epoch("s") if rows["start"].dtype == pl.Datetime else start
    origin = {"file": pl.String, "row": pl.UInt32}
    return rows.with_columns(
        **columns,
        **{
            n: (pl.col(n) if n in rows.columns else pl.lit(None)).cast(t) for n, t in origin.items()
        },
        value=pl.col("value").cast(pl.Float64),
        rank=pl.lit(0, pl.Int64),
    ).select(*columns, "value", *origin, "rank")


def _check_unit(part: Part, variable: Variable) -> None:
    units = {part.unit or str(variable.unit), str(variable.unit)}
    if len(units) > 1 and part.unit in IN_MEGAWATTS and not units <= IN_MEGAWATTS.keys():
        message = f"{variable.name} is declared in {variable.unit}, and is given in {part.unit}"
        raise HubspecError(message, place=_place(part.rows), remedy="these cannot be converted")


def _seconds(start: pl.Expr, grain: Grain) -> pl.Expr:
    return period_end(start, grain) - start


def _place(rows: pl.DataFrame) -> str:
    is_known = rows.height and rows["file"][0]
    return f"{rows['file'][0]}, row {rows['row'][0]}" if is_known else ""


def _too_often(rows: pl.DataFrame, variable: Variable) -> HubspecError:
    word = variable.grain.word
    remedy = f"give one value for each {word}" if variable.grain else "drop the times"
    return HubspecError(f"{variable.name} is given too often", place=_place(rows), remedy=remedy)


def _sum() -> pl.Expr:
    """Polars would take an unknown value for zero."""
    return pl.when(~pl.col("value").has_nulls()).then(pl.sum("value").round(_PLACES))


def _added_up(rows: pl.DataFrame, keys: Sequence[str]) -> pl.DataFrame:
    totals = _sum().alias("value"), pl.sum("rows"), pl.exclude("value", "rows").first()
    return rows.group_by(keys, maintain_order=True).agg(totals).select(rows.columns)


def _spread(rows: pl.DataFrame, grain: Grain, finer: Grain) -> pl.DataFrame:
    """A copy of each row for each shorter period within its own."""
    if grain is finer:
        return rows
    time = pl.col("time")
    within = (
        rows.select(time.unique())
        .with_columns(inner=pl.int_ranges(time, period_end(time, grain), SETTLEMENT_INTERVAL))
        .explode("inner")
        .filter(period_start(pl.col("inner"), finer) == pl.col("inner"))
    )
    return (
        rows.join(within, "time", maintain_order="left_right")
        .with_columns(time="inner")
        .drop("inner")
    )


def _gathered(
    rows: pl.DataFrame, grain: Grain, wanted: Grain, variable: Variable, from_energy: bool
) -> pl.DataFrame:
    """One row for each longer period: the sum of its energies, or the mean of its powers."""
    declared, time, value = str(variable.unit), pl.col("time"), pl.col("value")
    keys = key_names(rows)
    rows = rows.with_columns(seconds=_seconds(time, grain), time=period_start(time, wanted))
    rows = rows.with_columns(share=pl.col("seconds") / _seconds(time, wanted))
    is_whole = (pl.sum("share") - 1).abs() < 1e-9
    is_sparse = variable.kind == SPARSE
    # An hour's award on one of its four rows may be for the hour, or for that quarter of it.
    must_be_even = declared not in IN_MEGAWATTS or (is_sparse and not from_energy)
    is_even = (is_whole & (value.n_unique() == 1)).over(keys)
    if must_be_even and (uneven := rows.filter(~is_even)).height:
        raise _too_often(uneven, variable)
    if not is_energy(declared):
        rows = rows.with_columns(value * pl.col("share"))
    return rows.group_by(keys, maintain_order=True).agg(
        pl.exclude("value", "rows", "seconds", "share").first(),
        value=_sum() if is_sparse else pl.when(is_whole).then(_sum()),
        rows=pl.len(),
    )
