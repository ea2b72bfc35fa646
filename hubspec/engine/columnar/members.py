"""Gives each row the members of an index: from the rules, the calendar, positions or the data."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from hubspec.clock.columns import period_start
from hubspec.clock.periods import Grain
from hubspec.engine.matching import coded, united
from hubspec.engine.positions import Keys, Positions
from hubspec.engine.rows import PARENT, TIME, Rows, joined_on
from hubspec.engine.windows import period_starts, window_of
from hubspec.engine.world import World, member_type
from hubspec.rulebook import model as m

# The column of the rows that holds each index in scope.
Bound = dict[str, str]
_NONE_UNKNOWN = pl.Series([False])


@dataclass(frozen=True)
class WithMembers:
    """Rows with one more index, in `column`. `parents` says which outer row each came from, and
    `unknown` which outer rows have members that no file lists."""

    rows: Rows
    column: str
    parents: pl.Series
    unknown: pl.Series


class Members:
    def __init__(self, world: World, positions: Positions) -> None:
        self._world, self._positions = world, positions
        self._calendars: dict[Grain, Rows] = {}

    def calendar(self, grain: Grain) -> Rows:
        """A row for each period of the world."""
        if grain not in self._calendars:
            starts = self._world.intervals.to_frame(TIME)
            if grain:
                starts = starts.select(period_start(pl.first(), grain).unique(maintain_order=True))
            self._calendars[grain] = Rows(starts if grain else starts.head(1), grain)
        return self._calendars[grain]

    def of_results(
        self, indices: Sequence[m.Index], grain: Grain, held: list[Keys] | None
    ) -> tuple[Rows, Bound]:
        """The rows that results are given for: those of the `held` keys, or else all."""
        rows, bound = self.calendar(grain), {}
        if held is not None:
            names = held[0].names if held else [index.name for index in indices]
            types = {f"[{i.name}]": member_type(i.domain) for i in indices if i.name in names}
            frames = [coded(pl.DataFrame(schema={TIME: pl.Int64, **types}))]
            for keys in held:
                when = rows.time(keys.grain) if keys.grain else pl.lit(0, pl.Int64)
                periods = rows.frame.with_columns(when.alias("[]"))
                own = keys.frame.rename({TIME: "[]"})
                frames.append(joined_on(periods, own, ["[]"]).drop("[]"))
            bound = {name: f"key {name}" for name in names}
            renamed = {f"[{name}]": column for name, column in bound.items()}
            rows = Rows(united(*frames).rename(renamed), grain)
        for index in (each for each in indices if each.name not in bound):
            members = self._of_domain(index, rows, bound)
            rows, bound = members.rows, {**bound, index.name: members.column}
        return rows, bound

    def of_fold(self, node: m.Fold, rows: Rows, bound: Bound) -> WithMembers:
        index = node.index
        if index.domain in m.TIME_DOMAINS:
            return _periods(index, rows)
        if not node.ranges_over_positions:
            return self._of_domain(index, rows, bound)
        column = rows.new_column(index.domain)
        none = pl.DataFrame(schema={PARENT: pl.UInt32, f"[{index.name}]": pl.Categorical})
        held = self._positions.ranged_over(node)
        pairs = united(none, *(keys.members_for(index.name, rows, bound) for keys in held))
        pairs = rows.frame[pairs[PARENT]].hstack(pairs.rename({f"[{index.name}]": column}))
        inner, parents = rows.with_members(pairs, rows.grain)
        return WithMembers(inner, column, parents, _NONE_UNKNOWN)

    def _of_domain(self, index: m.Index, rows: Rows, bound: Bound) -> WithMembers:
        listed = index.owner.bus_keys if isinstance(index.owner, m.Hub) else index.members
        owner_column = bound[index.owner.name] if isinstance(index.owner, m.Index) else ""
        if (key := ("members", index.relation, listed, owner_column)) in rows.known:
            found: WithMembers = rows.known[key]
            return found
        column, unknown = rows.new_column(index.domain), _NONE_UNKNOWN
        membership = self._world.members.get(index.relation)
        if listed or isinstance(index.owner, m.Hub) or membership is None:
            members = coded(pl.Series(column, listed, member_type(index.domain)).to_frame())
            pairs = joined_on(rows.numbered(), members, [])
            unknown = pl.Series([not listed and not isinstance(index.owner, m.Hub)])
        else:
            unowned = rows.time(index.period) if index.period else pl.lit("", pl.Categorical)
            owned = rows.numbered().with_columns(owner=owner_column or unowned)
            members = coded(membership.frame.select("owner", pl.col("member").alias(column)))
            pairs = joined_on(owned, members, ["owner"]).drop("owner")
            unknown = ~owned["owner"].is_in(membership.known.implode())
        inner, parents = rows.with_members(pairs, rows.grain)
        rows.known[key] = WithMembers(inner, column, parents, unknown)
        return WithMembers(inner, column, parents, unknown)


def _periods(index: m.Index, rows: Rows) -> WithMembers:
    """For an index that looks back, each key has every period once, and no one parent."""
    step, times = m.TIME_DOMAINS[index.domain], rows.frame[TIME].unique().sort()
    if index.looks_back:
        end = window_of(m.Index("", index.domain, period=step), times[-1])[1]
        starts = period_starts((window_of(index, times[0])[0], end), step)
        keys = rows.narrowed(rows.columns, Grain.CONSTANT)[0].frame.rename({TIME: "[]"})
        pairs = joined_on(keys, pl.Series(TIME, starts, pl.Int64).to_frame(), []).drop("[]")
        pairs = pairs.with_row_index(PARENT)
        return WithMembers(Rows(pairs.drop(PARENT), step), TIME, pairs[PARENT], _NONE_UNKNOWN)
    spans = [list(period_starts(window_of(index, time), step)) for time in times]
    periods = pl.DataFrame({"[]": times, TIME: pl.Series(spans, dtype=pl.List(pl.Int64))})
    pairs = joined_on(rows.numbered().rename({TIME: "[]"}), periods.explode(TIME), ["[]"])
    inner, parents = rows.with_members(pairs.drop("[]"), step)
    return WithMembers(inner, TIME, parents, _NONE_UNKNOWN)
