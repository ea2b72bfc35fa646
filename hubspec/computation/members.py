"""Fills the domains of buses from ERCOT's mapping, or from a user's own table of members."""

from collections.abc import Collection

import polars as pl

from hubspec.engine.world import Membership, Relation
from hubspec.errors import counted, listed
from hubspec.market.catalog import Catalog
from hubspec.market.inputs import BUS
from hubspec.market.mapping import Mapping
from hubspec.market.plain_tables import MEMBERS
from hubspec.market.sheet import FILE
from hubspec.rulebook.model import HUB_BUS, Hub

# In a table of members, says that an owner has none. Leaving the owner out says nothing of it.
NO_MEMBER = "(none)"
_COLUMNS = {BUS: "bus", "PowerFlowBus": "power_flow_bus"}


def _membership(pairs: pl.DataFrame, owner: str, member: str) -> Membership:
    frame = pairs.select(owner=owner, member=member).drop_nulls().unique(maintain_order=True)
    return Membership(frame.filter(pl.col("member") != NO_MEMBER), frame["owner"].unique())


def own_members(catalog: Catalog, relations: Collection[Relation]) -> dict[Relation, Membership]:
    found: dict[Relation, list[pl.DataFrame]] = {}
    for bundle in catalog.bundles(lambda layout: layout.holds == MEMBERS):
        for relation in (each for each in relations if set(each) == set(bundle.layout.columns)):
            member, owner = (pl.col(bundle.layout.column(d)).cast(pl.String) for d in relation)
            pairs = bundle.rows.select(
                owner=owner.str.strip_chars(), member=member.str.strip_chars()
            )
            found.setdefault(relation, []).append(pairs)
            catalog.mark_used(bundle.sheets, bundle.rows[FILE].unique())
    return {key: _membership(pl.concat(each), "owner", "member") for key, each in found.items()}


def mapped_members(
    relation: Relation, mapping: Mapping, hubs: list[Hub]
) -> tuple[Membership | None, list[str]]:
    """The members that the mapping gives, and what had to be assumed to get them."""
    column = _COLUMNS.get(relation[0])
    if column and relation[1] == "LoadZone":
        return _membership(mapping.buses, "zone", column), []
    if not column or relation[1] != HUB_BUS:
        return None, []
    rows = mapping.hub_bus_rows(list(dict.fromkeys(bus for hub in hubs for bus in hub.buses)))
    found = _membership(rows, "key", column)
    mapped, by_station = set(found.known), set(rows.filter("by_station")["key"])
    empty: list[str] = []
    assumptions = []
    for hub in (hub for hub in hubs if not hub.parts):
        if guessed := [key for key in hub.bus_keys if key in by_station]:
            assumptions.append(
                f"ERCOT does not map {counted(len(guessed), 'Hub Bus', 'Hub Buses')} of "
                f"{hub.name}. "
                "Each is taken as the buses of the station with its name and voltage."
            )
        absent = [key for key in hub.bus_keys if key not in mapped]
        # A few are stations that the model lacks. Most of them would be a mapping of other hubs.
        if absent and 2 * len(absent) < len(hub.buses):
            empty += absent
            assumptions.append(
                f"No bus of {listed(absent)} is in {mapping.name}, so {hub.name} takes them as "
                "dead."
            )
    known = pl.concat([found.known, pl.Series("owner", empty, pl.String)])
    return Membership(found.frame, known), assumptions
