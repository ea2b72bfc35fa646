"""A small, hand-sized set of data for one moment: an example's, or a counterexample's."""

from dataclasses import dataclass, field
from fractions import Fraction

import polars as pl

from hubspec.clock.columns import period_start
from hubspec.clock.periods import GRAINS, SETTLEMENT_INTERVAL, Grain, period
from hubspec.engine.windows import widened
from hubspec.engine.world import Member, Membership, Relation, Table, World, member_type
from hubspec.language.expressions import Expr
from hubspec.rulebook.model import (
    SCED_RUN,
    Fold,
    Index,
    TableKey,
    Use,
    nodes_reached,
)


@dataclass
class Scenario:
    """Members by relation and owner, and values by table and key. Nothing in it changes with time.

    Members that belong to a period, or to nothing, have the owner "".
    """

    time: int
    members: dict[Relation, dict[Member, list[Member]]] = field(default_factory=dict)
    values: dict[TableKey, dict[tuple[Member, ...], Fraction]] = field(default_factory=dict)

    def world(self, reach: Grain = Grain.INTERVAL, *looking_back: Expr) -> World:
        intervals = pl.Series("time", range(*period(self.time, reach), SETTLEMENT_INTERVAL))
        history, members = widened(intervals, *looking_back).to_frame(), {}
        for (domain, kind), owned in self.members.items():
            if grain := GRAINS.get(kind):
                starts = history.select(period_start(pl.first(), grain).unique())
                owned = dict.fromkeys(starts["time"], owned[""])
            owner_type = pl.Int64 if grain else member_type(kind)
            pairs = [(owner, member) for owner, each in owned.items() for member in each]
            schema = {"owner": owner_type, "member": member_type(domain)}
            frame = pl.DataFrame(pairs, schema, orient="row")
            members[domain, kind] = Membership(frame, pl.Series(list(owned), dtype=owner_type))
        tables = {}
        for key, values in self.values.items():
            columns = {f"k{n}": member_type(domain) for n, domain in enumerate(key[1])}
            rows = [(*keys, float(value)) for keys, value in values.items()]
            tables[key] = Table(pl.DataFrame(rows, {**columns, "value": pl.Float64}, orient="row"))
        return World(intervals, tables, members, whole_market=True)

    def all_members(self, domain: str) -> list[Member]:
        owned = (each for (name, _), each in self.members.items() if name == domain)
        return list(dict.fromkeys(m for each in owned for group in each.values() for m in group))

    def described(self) -> list[str]:
        """Lines in the words of the rule language's examples."""

        def name(member: Member, domain: str) -> str:
            return f"run{member}" if domain == SCED_RUN else str(member)

        lines = [
            (f"members {domain} of {owner}: " if owner else f"members {domain}: ")
            + ", ".join(name(member, domain) for member in group)
            for (domain, _), owned in self.members.items()
            for owner, group in owned.items()
            if group
        ]
        for (symbol, domains), values in self.values.items():
            for keys, value in values.items():
                inside = ", ".join(map(name, keys, domains))
                target = f"{symbol}[{inside}]" if inside else symbol
                lines.append(f"given {target} = {float(value):.10g}")
        return lines


def indices_in(*formulas: Expr | None) -> list[Index]:
    """Every index that the formulas, or what they depend on, range over or are subscripted by."""
    found: list[Index] = []
    for node in nodes_reached(*formulas):
        if isinstance(node, Fold):
            found.append(node.index)
        elif isinstance(node, Use):
            found += node.indices
    return list(dict.fromkeys(found))
