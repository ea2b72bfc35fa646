"""A hub's new Hub Buses, against the stations of ERCOT's mapping."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl

from hubspec.checks.finding import Severity
from hubspec.clock.periods import today
from hubspec.errors import HubspecError, did_you_mean, listed
from hubspec.market.catalog import Catalog
from hubspec.market.mapping import Mapping, mapping_for, read_mappings
from hubspec.reviewing.finding import Finding
from hubspec.reviewing.tree_diff import titles_of
from hubspec.rulebook.model import Hub, HubBus
from hubspec.rulebook.program import Program
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tables.vocabulary import Points


def read_mapping(path: Path, rulebook: Rulebook) -> Mapping:
    """Reads the mapping. Of several in a folder, it takes the one for the rules' day."""
    found = read_mappings(Catalog([path], Points(rulebook.program())))
    if not (mapping := mapping_for(rulebook.as_of or today(), found)):
        remedy = "give --mapping NP4-160-SG, or its Settlement_Points file"
        raise HubspecError("no bus mapping was found", place=str(path), remedy=remedy)
    return mapping


def new_buses(before: Program, after: Program) -> list[tuple[Hub, HubBus]]:
    def is_new(hub: Hub, bus: HubBus) -> bool:
        return hub.name not in before.hubs or bus not in before.hubs[hub.name].buses

    hubs = (hub for hub in after.hubs.values() if not hub.parts)
    return [(hub, bus) for hub in hubs for bus in hub.buses if is_new(hub, bus)]


def check(wanted: list[tuple[Hub, HubBus]], after: Program, mapping: Mapping) -> Iterator[Finding]:
    titles = titles_of(after)
    found = mapping.hub_bus_rows([bus for _, bus in wanted]).join(mapping.buses, "bus")
    for hub, bus in wanted:
        own, name = found.filter(key=bus.key), f"{bus.name} ({float(bus.kv):g} kV)"
        if own.is_empty():
            code, severity = "unmapped-hub-bus", Severity.ERROR
            message = f"{name} would have no Electrical Bus: {_why_none(bus, mapping)}"
        elif others := sorted(set(own["hub"].drop_nulls()) - {hub.settlement_point}):
            code, severity = "shared-hub-bus", Severity.NOTE
            message = f"In {mapping.name}, buses of {name} are in {listed(others)}."
        else:
            continue
        yield Finding(
            code, severity, hub.section, bus.name, message, introduced=True,
            title=titles[hub.section],
        )  # fmt: skip


def _why_none(bus: HubBus, mapping: Mapping) -> str:
    stations = mapping.buses.select("kv", station=pl.coalesce("station", "hub_bus"))
    if voltages := sorted(set(stations.filter(station=bus.name)["kv"].drop_nulls())):
        own = listed(f"{kv:g}" for kv in voltages)
        return f"in {mapping.name}, that station has only {own} kV."
    hint = did_you_mean(bus.name, stations["station"].drop_nulls().unique())
    return f"{mapping.name} has no such station" + (f"; {hint}" if hint else ".")
