"""Gathers the hubs of a version, each with its own buses and those of the hubs it includes."""

from collections import defaultdict
from fractions import Fraction

from hubspec.errors import did_you_mean
from hubspec.language import statements as s
from hubspec.language.source import RuleError
from hubspec.rulebook.model import Hub, HubBus


def gather_hubs(
    declared: list[tuple[s.Hub, s.Section]], problems: list[RuleError]
) -> dict[str, Hub]:
    written: dict[str, tuple[s.Hub, s.Section]] = {}
    voltages = defaultdict(set)
    for hub, section in declared:
        if any(hub.name == h.name or hub.point == h.point for h, _ in written.values()):
            message = f"there is already a hub {hub.name}, or one that settles as {hub.point}"
            problems.append(RuleError("conflict", message, hub.span, "give it names of its own"))
            continue
        written[hub.name] = hub, section
        for bus in bus_rows(hub):
            voltages[bus.name].add(Fraction(bus.kv))

    hubs: dict[str, Hub] = {}

    def resolved(bus: s.Bus) -> HubBus:
        key = f"{bus.name}_{bus.kv}" if len(voltages[bus.name]) > 1 else bus.name
        return HubBus(bus.name, Fraction(bus.kv), key)

    def build(name: str, path: tuple[str, ...]) -> Hub:
        if name in hubs:
            return hubs[name]
        hub, section = written[name]
        parts = []
        for ref in hub.includes:
            if ref.name in (*path, name):
                message = f"{name} includes itself"
                problems.append(RuleError("circular-definition", message, ref.span, "remove it"))
            elif ref.name not in written:
                remedy = did_you_mean(ref.name, written, "declare it with `hub`")
                message = f"there is no hub {ref.name}"
                problems.append(RuleError("undefined-variable", message, ref.span, remedy))
            else:
                parts.append(build(ref.name, (*path, name)))
        own = map(resolved, bus_rows(hub))
        buses = tuple(dict.fromkeys([*own, *(bus for part in parts for bus in part.buses)]))
        hubs[name] = Hub(name, hub.title, hub.point, hub.aliases, section.number, buses, (*parts,))
        return hubs[name]

    return {name: build(name, ()) for name in written}


def bus_rows(hub: s.Hub) -> list[s.Bus]:
    return [row for row in hub.items if isinstance(row, s.Bus)]
