"""`hubs`: the hubs of a day, and how ERCOT's mapping file compares with them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from difflib import SequenceMatcher
from fnmatch import fnmatchcase

import polars as pl

from hubspec.clock.periods import today
from hubspec.errors import HubspecError, counted, did_you_mean, listed
from hubspec.files.sources import Data
from hubspec.market.catalog import Catalog
from hubspec.market.mapping import Mapping, mapping_for, read_mappings
from hubspec.rulebook.model import Hub
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tables.vocabulary import Points


@dataclass(frozen=True)
class Difference:
    """`kind` is missing, added, renamed, voltage or moved."""

    kind: str
    hub: str
    bus: str
    message: str


@dataclass(frozen=True)
class Reconciliation:
    """`proposed` has, for each hub that ERCOT has yet to map, each Hub Bus's Electrical Buses."""

    mapping: str
    electrical_buses: dict[str, int]
    differences: tuple[Difference, ...]
    proposed: dict[str, dict[str, int]] = field(default_factory=dict)


@dataclass(frozen=True)
class Search:
    """Which stations are wanted. A name or a zone is a part of one, or a pattern such as W*."""

    names: Sequence[str] = ()
    zones: Sequence[str] = ()
    voltages: Sequence[float] = ()

    def __bool__(self) -> bool:
        return bool(self.names or self.zones or self.voltages)


@dataclass(frozen=True)
class Station:
    """A station's buses at one voltage. `hubs` are those that already have any of them."""

    name: str
    kv: float | None
    zones: tuple[str, ...]
    electrical_buses: int
    hubs: tuple[str, ...]


@dataclass(frozen=True)
class HubList:
    """`stations` are those that a search found, in the mapping `searched`."""

    day: date
    hubs: tuple[Hub, ...]
    reconciliations: tuple[Reconciliation, ...] = ()
    stations: tuple[Station, ...] = ()
    searched: str = ""

    @property
    def ok(self) -> bool:
        return not any(each.differences for each in self.reconciliations)


def list_hubs(
    rulebook: Rulebook, name: str | None, mappings: Sequence[Data], search: Search | None = None
) -> HubList:
    day, program = rulebook.as_of or today(), rulebook.only().program()
    hubs, points = list(program.hubs.values()), Points(program)
    if name:
        hubs = [hub for hub in hubs if hub.settlement_point == points.named(name).point]
        if not hubs:
            remedy = did_you_mean(name, program.hubs, f"the hubs are {listed(program.hubs)}")
            raise HubspecError(f"there is no hub {name} on {day}", remedy=remedy)
    if search and (name or not mappings):
        message = "stations are searched for in a mapping, and not in a hub"
        raise HubspecError(message, remedy="give --mapping with NP4-160-SG, and name no hub")
    if not mappings:
        return HubList(day, tuple(hubs))
    catalog = Catalog(mappings, points)
    found = read_mappings(catalog)
    if not found:
        place = "\n  ".join(
            [*catalog.notes, *(f"{n}: {why}" for n, why in catalog.unused().items())][:8]
        )
        remedy = "give NP4-160-SG, or its Settlement_Points file"
        raise HubspecError("no bus mapping was found", place=place, remedy=remedy)
    if search:
        mapping = mapping_for(day, found) or found[-1]
        return HubList(day, tuple(hubs), (), _stations(mapping, search), mapping.name)
    own = [part for hub in hubs for part in hub.parts or (hub,) if part.buses]
    known = None if name else set(program.hub_at)
    standing = set(replace(rulebook, applied=()).only().program().hub_at)
    reconciled = (_reconciled(each, [*dict.fromkeys(own)], known, standing) for each in found)
    return HubList(day, tuple(hubs), tuple(reconciled))


def _stations(mapping: Mapping, search: Search) -> tuple[Station, ...]:
    def fits(names: Sequence[str], wanted: Sequence[str]) -> bool:
        patterns = [each.upper() if {*"*?"} & {*each} else f"*{each.upper()}*" for each in wanted]
        return not wanted or any(fnmatchcase(n.upper(), p) for n in names for p in patterns)

    rows = mapping.buses.drop_nulls("station")
    if rows.is_empty():
        remedy = "give the Settlement_Points file of NP4-160-SG"
        raise HubspecError("this mapping names no stations", place=mapping.name, remedy=remedy)
    zone_names, hub_names = (pl.col(each).drop_nulls().unique().sort() for each in ("zone", "hub"))
    groups = rows.group_by("station", "kv").agg(zone_names, pl.len(), hub_names)
    return tuple(
        Station(name, kv, tuple(zones), buses, tuple(hubs))
        for name, kv, zones, buses, hubs in groups.sort("station", -pl.col("kv")).rows()
        if fits([name], search.names) and fits(zones, search.zones)
        if not search.voltages or kv in search.voltages
    )


def _reconciled(
    mapping: Mapping, hubs: list[Hub], known: set[str] | None, standing: set[str]
) -> Reconciliation:
    """A hub that is not `standing` is only proposed, so the mapping need not have it."""
    rows = mapping.buses.drop_nulls("hub_bus")
    differences: list[Difference] = []
    counts, proposed = {}, {}
    for hub in hubs:
        names = [bus.name for bus in hub.buses]
        unassigned = pl.col("hub").is_null().all() & pl.col("hub_bus").is_in(names)
        own = rows.filter((pl.col("hub") == hub.settlement_point) | unassigned)
        if own.is_empty():
            found = mapping.hub_bus_rows(list(hub.buses))
            counts[hub.name] = found.height
            buses = {bus.key: found.filter(key=bus.key).height for bus in hub.buses}
            is_proposed = hub.settlement_point not in standing
            if is_proposed:
                proposed[hub.name] = buses
            differences += _unmapped(hub, buses, mapping, is_proposed)
            continue
        counts[hub.name] = own.height
        differences += [
            Difference(kind, hub.name, *rest) for kind, *rest in _compared(hub, own, rows)
        ]
    for point in sorted(set(rows["hub"].drop_nulls()) - known) if known is not None else ():
        for bus in rows.filter(hub=point)["hub_bus"].unique().sort():
            message = f"{bus} is mapped to {point}, which the Protocols do not define"
            differences.append(Difference("added", point, bus, message))
    return Reconciliation(mapping.name, counts, tuple(differences), proposed)


def _unmapped(
    hub: Hub, buses: dict[str, int], mapping: Mapping, is_proposed: bool
) -> Iterator[Difference]:
    """Each Hub Bus of a hub that the mapping lacks. Of a proposed hub, those that find no bus."""
    stations = mapping.buses.with_columns(station=pl.coalesce("station", "hub_bus"))
    stations = stations.drop_nulls("station")
    for bus in hub.buses:
        voltages = sorted(set(stations.filter(station=bus.name)["kv"].drop_nulls()))
        if count := buses[bus.key]:
            if is_proposed:
                continue
            why = f"it would be priced from {counted(count, 'Electrical Bus', 'Electrical Buses')}"
        elif voltages:
            why = f"that station has only {listed(f'{kv:g}' for kv in voltages)} kV"
        else:
            hint = did_you_mean(bus.name, [*stations["station"].unique()])
            why = "there is no such station" + (f"; {hint}" if hint else "")
        fault = "is not mapped to it" if count else "finds no bus"
        message = f"{bus.name} ({float(bus.kv):g} kV) {fault}; {why}"
        yield Difference("missing", hub.name, bus.name, message)


def _compared(hub: Hub, own: pl.DataFrame, everything: pl.DataFrame) -> list[tuple[str, str, str]]:
    found = []
    added = sorted(set(own["hub_bus"]) - {bus.name for bus in hub.buses})
    for bus in hub.buses:
        rows = own.filter(hub_bus=bus.name)
        listed_at = {float(each.kv) for each in hub.buses if each.name == bus.name}
        if voltages := sorted(set(rows["kv"].drop_nulls()) - listed_at):
            at = listed(f"{kv:g}" for kv in voltages)
            found.append(
                ("voltage", bus.name, f"{bus.name} is {float(bus.kv):g} kV, but mapped at {at} kV")
            )
        if rows.height:
            continue
        elsewhere = everything.filter(hub_bus=bus.name)["hub"].drop_nulls()
        if new_name := _renamed(bus.name, added, own):
            added.remove(new_name)
            found.append(("renamed", bus.name, f"{bus.name} appears to be mapped as {new_name}"))
        elif elsewhere.len():
            found.append(("moved", bus.name, f"{bus.name} is mapped to {elsewhere[0]} instead"))
        else:
            found.append(
                ("missing", bus.name, f"{bus.name} ({float(bus.kv):g} kV) is not mapped to it")
            )
    return found + [("added", name, f"{name} is mapped to it, but not listed") for name in added]


def _renamed(name: str, added: list[str], own: pl.DataFrame) -> str | None:
    """An unlisted Hub Bus at the same station, or with nearly the same name."""
    at_station = own.filter(pl.col("hub_bus").is_in(added), station=name)["hub_bus"]
    if at_station.len():
        return str(at_station[0])
    likeness, nearest = max(
        ((SequenceMatcher(None, name, a).ratio(), a) for a in added), default=(0, "")
    )
    return nearest if likeness >= 0.7 else None
