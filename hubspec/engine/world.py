"""The data that an engine evaluates the rules on: a calendar, values and domains' members."""

from dataclasses import dataclass, field, replace
from functools import cache, cached_property

import polars as pl

from hubspec.clock.columns import period_start
from hubspec.clock.periods import SETTLEMENT_INTERVAL, Grain
from hubspec.engine.matching import coded
from hubspec.rulebook.model import SCED_RUN, TableKey

Member = str | int
Relation = tuple[str, str]
RUNS: Relation = (SCED_RUN, Grain.INTERVAL.word)


def member_type(domain: str) -> type[pl.DataType]:
    return pl.Int64 if domain == SCED_RUN else pl.String


def run_column(key: TableKey) -> str:
    """The column of a table that holds its SCED runs, or "" if it has none."""
    return f"k{key[1].index(SCED_RUN)}" if SCED_RUN in key[1] else ""


@dataclass(frozen=True, eq=False)
class Table:
    """Columns k0, k1, ... for the subscripts, `time` unless constant, and `value`.

    Keys are unique, and a null value is an absent one. `file` and `row`, where present, say where a
    value was read. Where the frame is part of a meter's data, `keys` has the keys of all of it.
    """

    frame: pl.DataFrame
    grain: Grain = Grain.CONSTANT
    keys: pl.DataFrame | None = None

    @cached_property
    def coded(self) -> pl.DataFrame:
        """The subscripts, time and value, with names as Categorical."""
        return coded(self.frame.select("^(k\\d+|time|value)$"))

    @cached_property
    def names(self) -> dict[str, list[str]]:
        """The distinct names in each subscript's column."""
        columns = self.coded.select(pl.selectors.categorical())
        return {x.name: x.unique().drop_nulls().cast(pl.String).to_list() for x in columns}

    @cached_property
    def whole(self) -> bool:
        value = self.frame["value"]
        return bool((value == value.round()).all())


@dataclass(frozen=True)
class Membership:
    """Columns `owner` and `member`. An owner in `known` with no rows has no members.

    The owner is a period's start, a member of another domain, or "" for a domain with none.
    """

    frame: pl.DataFrame
    known: pl.Series


@dataclass(frozen=True)
class World:
    intervals: pl.Series
    tables: dict[TableKey, Table] = field(default_factory=dict)
    members: dict[Relation, Membership] = field(default_factory=dict)
    whole_market: bool = False

    def around(self, instants: pl.Series, grain: Grain) -> "World":
        """Only what bears on the periods that hold the instants."""
        if not grain:
            return self
        calendar = self.intervals.to_frame("time")
        wanted = instants.to_frame("time").select(period_start(pl.col("time"), grain))
        calendar = calendar.filter(
            period_start(pl.col("time"), grain).is_in(wanted["time"].implode())
        )
        members = dict(self.members)
        if every := members.get(RUNS):
            held = every.frame.filter(pl.col("owner").is_in(calendar["time"].implode()))
            members[RUNS] = replace(every, frame=held)

        @cache  # one table may serve several kinds of point
        def narrowed(table: Table, runs: str) -> Table:
            frame = table.frame
            if table.grain:
                starts = calendar.select(period_start(pl.col("time"), table.grain))["time"]
                frame = frame.filter(pl.col("time").is_between(starts.min(), starts.max()))
                frame = frame.filter(pl.col("time").is_in(starts.implode())) if has_gaps else frame
            if runs and RUNS in members:
                frame = frame.filter(pl.col(runs).is_in(members[RUNS].frame["member"].implode()))
            return Table(frame, table.grain, table.frame if table.keys is None else table.keys)

        has_gaps = (calendar["time"].diff() != SETTLEMENT_INTERVAL).any()
        tables = {key: narrowed(table, run_column(key)) for key, table in self.tables.items()}
        return World(calendar["time"], tables, members, self.whole_market)


def listed_members(domain: str, names: list[str]) -> dict[Relation, Membership]:
    """A domain that belongs to nothing, with the given members."""
    frame = pl.DataFrame({"owner": [""] * len(names), "member": names}, dict.fromkeys(_PAIR, str))
    return {(domain, ""): Membership(frame, pl.Series([""]))}


_PAIR = ("owner", "member")
