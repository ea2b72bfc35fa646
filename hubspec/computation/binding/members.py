"""Says which members belong to which: from ERCOT's mapping, a table of members, or the data."""

from collections.abc import Collection, Iterable

import polars as pl

from hubspec.clock.columns import days_of, period_start, settlement_intervals
from hubspec.clock.periods import GRAINS
from hubspec.engine.world import Membership, Relation, Table
from hubspec.errors import counted, listed
from hubspec.files.table import FILE
from hubspec.market.catalog import Catalog
from hubspec.market.mapping import Mapping
from hubspec.rulebook.model import HUB_BUS, Hub, Index, TableKey
from hubspec.tables.domains import CONSTRAINT, ELEMENT, MAPPED, MAPPED_ZONE
from hubspec.tables.plain_tables import MEMBERS

# In a table of members, says that an owner has none. Leaving the owner out says nothing of it.
NO_MEMBER = "(none)"
ELEMENTS: Relation = (ELEMENT, CONSTRAINT)
NAMED_AFTER_ELEMENTS = (
    "Constraints with one name are taken to overload one element, in one direction. A table of "
    "Constraint and Element says otherwise."
)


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


def paired_in_tables(relation: Relation, tables: dict[TableKey, Table]) -> Membership | None:
    """A member belongs to each owner beside which it has a value: a constraint to a SCED run.

    The tables with the fewest subscripts decide, so shift factors alone make no constraint bind.
    """
    holding = [key for key in tables if set(relation) <= set(key[1])]
    fewest = min((len(key[1]) for key in holding), default=0)
    member, owner = relation
    pairs = [
        tables[key].frame.select(owner=f"k{key[1].index(owner)}", member=f"k{key[1].index(member)}")
        for key in holding
        if len(key[1]) == fewest
    ]
    return _membership(pl.concat(pairs), "owner", "member") if pairs else None


def elements_by_name(tables: dict[TableKey, Table]) -> Membership | None:
    """A constraint is named `element:contingency`."""
    owner = ELEMENTS[1]
    names = [
        table.frame.select(owner=f"k{key[1].index(owner)}").unique()
        for key, table in tables.items()
        if owner in key[1]
    ]
    if not names:
        return None
    element = pl.col("owner").str.replace(":[^:]*$", "")
    return _membership(pl.concat(names).with_columns(member=element), "owner", "member")


def hub_buses(indices: Iterable[Index], mappings: Iterable[Mapping]) -> set[str]:
    """The Electrical Buses that any of the mappings gives to the hubs that the indices are of."""
    wanted = list({bus: None for i in indices if isinstance(i.owner, Hub) for bus in i.owner.buses})
    return {bus for each in mappings for bus in each.hub_bus_rows(wanted)["bus"]}


def can_be_listed(relation: Relation) -> bool:
    """Whether the mapping, or the tables of prices themselves, can say which buses these are."""
    return relation[1] in ("", HUB_BUS, MAPPED_ZONE, *GRAINS)


def mapped_members(
    relation: Relation, mapping: Mapping, hubs: list[Hub]
) -> tuple[Membership | None, list[str]]:
    """The members that the mapping gives, and what had to be assumed to get them."""
    column = MAPPED.get(relation[0])
    if column and relation[1] == MAPPED_ZONE:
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


def in_the_model(
    found: Membership, priced: pl.Series, mapping: Mapping
) -> tuple[Membership, list[str]]:
    """The members that a posting of the whole grid prices, and what that assumes.

    Such a posting lists every bus in the day's model, so one that it never lists did not exist. In
    a smaller file, an absent bus is only an absent price.
    """
    present = found.frame.filter(pl.col("member").is_in(priced.unique().implode()))
    assumptions = []
    if absent := found.frame.height - present.height:
        assumptions.append(
            f"ERCOT's bus prices lack {counted(absent, 'bus', 'buses')} of {mapping.name}. "
            "They are left out, as not in that day's model."
        )
    if emptied := sorted(set(found.frame["owner"]) - set(present["owner"])):
        assumptions.append(
            f"That leaves no bus in {listed(emptied, most=20)}, which count as dead."
        )
    return Membership(present, found.known), assumptions


def hubs_of(indices: Iterable[Index]) -> list[Hub]:
    """The hubs that own some of the indices, each after those that it is made of."""
    owners = [index.owner for index in indices if isinstance(index.owner, Hub)]
    return list({repr(h): h for owner in owners for h in (*owner.parts, owner)}.values())


def held_in_periods(relation: Relation, holding: list[tuple[TableKey, Table]]) -> Membership | None:
    """The members that have a value of their own. On a day with any, an hour with none has none."""
    domain, owner = relation
    own = [table for key, table in holding if key[1] == (domain,)]
    grain = GRAINS[owner]
    if not own or any(table.grain is not grain for table in own):
        return None
    frame = (
        pl.concat(t.frame.select(owner="time", member="k0") for t in own).unique().sort(pl.all())
    )
    whole_days = settlement_intervals(days_of(frame["owner"])).to_frame()
    return Membership(
        frame, whole_days.select(period_start(pl.first(), grain).unique()).to_series()
    )
