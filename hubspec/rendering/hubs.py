"""A day's hubs, and their reconciliation with a mapping."""

from dataclasses import asdict
from typing import Any

from hubspec.computation.hub_lists import HubList, Reconciliation
from hubspec.errors import counted, listed
from hubspec.rendering import text
from hubspec.rulebook.model import Hub


def _stations(result: HubList) -> str:
    """The first three columns are those of a hub's table."""
    found = f"{counted(len(result.stations), 'station')} in {result.searched}."
    if not result.stations:
        return f"{found} Try fewer letters of a name, or leave out --zone or --kv."
    rows = (
        (
            number,
            each.name,
            f"{each.kv:g} kV" if each.kv else "",
            each.electrical_buses,
            ", ".join(each.zones),
            ", ".join(each.hubs),
        )
        for number, each in enumerate(result.stations, 1)
    )
    header = ("", "station", "voltage", "Electrical Buses", "zone", "already in")
    return text.printable("\n".join([found, "", *text.table(header, rows, (0, 2, 3))]))


def screen(result: HubList) -> str:
    if result.searched:
        return _stations(result)

    def title(hub: Hub) -> str:
        is_explained = hub.parts and len(result.hubs) == 1
        return (
            f"{hub.title}: those of {listed(x.name for x in hub.parts)}"
            if is_explained
            else hub.title
        )

    rows = [
        (hub.name, hub.settlement_point, hub.section, len(hub.buses) or "-", title(hub))
        for hub in result.hubs
    ]
    lines = [
        f"Hubs on {result.day}",
        "",
        *text.table(("hub", "settles as", "section", "Hub Buses", "title"), rows, [3]),
    ]
    for hub in (hub for hub in result.hubs if hub.buses and not result.reconciliations):
        if len(result.hubs) == 1:
            buses = ((n, bus.name, f"{float(bus.kv):g}") for n, bus in enumerate(hub.buses, 1))
            lines += ["", *text.table(("", "Hub Bus", "kV"), buses, (0, 2))]
        elif not hub.parts:
            lines += ["", text.wrapped(" ".join(bus.key for bus in hub.buses), f"{hub.name}: ", 2)]
    for each in result.reconciliations:
        lines += _reconciliation(each)
    return text.printable("\n".join(lines))


def _reconciliation(made: Reconciliation) -> list[str]:
    outcome = "every Hub Bus is found" if made.proposed else "it agrees with the Protocols"
    if made.differences:
        outcome = counted(len(made.differences), "difference")
    totals = listed(f"{name} {n:,}" for name, n in made.electrical_buses.items())
    lines = [
        "",
        f"Against {made.mapping}: {outcome}.",
        text.wrapped(f"Electrical Buses: {totals}.", "  "),
        *(f"  {each.kind:8} {each.hub}: {each.message}" for each in made.differences),
    ]
    for hub, buses in made.proposed.items():
        lines += ["", f"{hub} is proposed, and not yet mapped. It would be priced from:", ""]
        lines += text.table(("Hub Bus", "Electrical Buses"), buses.items(), [1])
    return lines


def as_dict(result: HubList) -> dict[str, Any]:
    return {
        "schema": "hubspec.hubs/1",
        "day": str(result.day),
        "hubs": [
            {
                "name": hub.name,
                "title": hub.title,
                "settlement_point": hub.settlement_point,
                "section": hub.section,
                "includes": [part.name for part in hub.parts],
                "buses": [
                    {"name": b.name, "kv": int(b.kv) if b.kv.denominator == 1 else float(b.kv)}
                    for b in hub.buses
                ],
            }
            for hub in result.hubs
        ],
        "mappings": [asdict(each) for each in result.reconciliations],
        "stations": [
            asdict(each) | {"zones": list(each.zones), "hubs": list(each.hubs)}
            for each in result.stations
        ],
    }
