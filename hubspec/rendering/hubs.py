"""A day's hubs, and their reconciliation with a mapping."""

from hubspec.computation.hub_lists import HubList, Reconciliation
from hubspec.errors import counted, listed
from hubspec.rendering import text
from hubspec.rendering.json_values import Json, document, fields
from hubspec.rulebook.model import Hub


def _stations(result: HubList) -> str:
    """The stations that a search found. The first three columns are those of a hub's table."""
    found = f"{counted(len(result.stations), 'station')} in {result.searched}."
    if not result.stations:
        return f"{found} Try fewer letters of a name, or leave out --zone or --kv."
    rows = []
    for number, each in enumerate(result.stations, 1):
        voltage = f"{each.kv:g} kV" if each.kv else ""
        zones, hubs = ", ".join(each.zones), ", ".join(each.hubs)
        rows.append((number, each.name, voltage, each.electrical_buses, zones, hubs))
    header = ("", "station", "voltage", "Electrical Buses", "zone", "already in")
    return text.joined([found, "", *text.table(header, rows, (0, 2, 3))])


def screen(result: HubList) -> str:
    if result.searched:
        return _stations(result)

    def title(hub: Hub) -> str:
        if hub.parts and len(result.hubs) == 1:
            return f"{hub.title}: those of {listed(part.name for part in hub.parts)}"
        return hub.title

    rows = [
        (hub.name, hub.settlement_point, hub.section, len(hub.buses) or "-", title(hub))
        for hub in result.hubs
    ]
    header = ("hub", "settles as", "section", "Hub Buses", "title")
    lines = [f"Hubs on {result.day}", "", *text.table(header, rows, [3])]
    for hub in (hub for hub in result.hubs if hub.buses and not result.reconciliations):
        if len(result.hubs) == 1:
            buses = ((n, bus.name, f"{float(bus.kv):g}") for n, bus in enumerate(hub.buses, 1))
            lines += ["", *text.table(("", "Hub Bus", "kV"), buses, (0, 2))]
        elif not hub.parts:
            lines += ["", text.wrapped(" ".join(bus.key for bus in hub.buses), f"{hub.name}: ", 2)]
    for each in result.reconciliations:
        lines += _reconciliation(each)
    return text.joined(lines)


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


def _hub_fields(hub: Hub) -> Json:
    buses = [
        {"name": x.name, "kv": int(x.kv) if x.kv.denominator == 1 else x.kv} for x in hub.buses
    ]
    parts = [part.name for part in hub.parts]
    return fields(hub, "name title settlement_point section", includes=parts, buses=buses)


def as_dict(result: HubList) -> Json:
    hubs, mappings = list(map(_hub_fields, result.hubs)), result.reconciliations
    return document("hubspec.hubs/1", result, "day stations", hubs=hubs, mappings=mappings)
