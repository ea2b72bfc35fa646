"""What a dispatch takes from the rulebook: caps, the cutoff, which limits count, and prices."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from hubspec.computation.one_run import Members, OneRun
from hubspec.dispatching.case import Case, Constraint
from hubspec.dispatching.network import Array
from hubspec.dispatching.solver import Limit, Solution
from hubspec.engine.world import Member, Table
from hubspec.errors import HubspecError, did_you_mean
from hubspec.rulebook.model import HUB_BUS, Hub, TableKey

# A revision may compare each pair of limits at each Resource's bus.
MOST_COMPARISONS = 30_000_000


def as_limits(
    run: OneRun, case: Case, entering: Sequence[tuple[Constraint, int, Array]]
) -> list[Limit]:
    """Each comes with its direction, and its shift factors before the cutoff."""
    names = [str(n) for n in range(len(entering))]
    caps = _caps(run, [constraint for constraint, _, _ in entering], names)
    factors = [sign * each for _, sign, each in entering]
    members = _members(run, case.buses, names)
    rows = run.every_value("ShiftFactorInSced", members, _factors(run, case.buses, names, factors))
    order = pl.col("Constraint").cast(pl.Int64), "ResourceNode"
    kept = rows.sort(order)["value"].to_numpy().reshape(len(names), -1)
    return [
        Limit(c.name, sign, f"{c.element} {sign:+}", c.limit, caps[name], row)
        for (c, sign, _), name, row in zip(entering, names, kept, strict=True)
    ]


def _caps(run: OneRun, constraints: list[Constraint], names: list[str]) -> dict[str, float]:
    pairs = list(zip(names, constraints, strict=True))
    caps = {name: c.cap for name, c in pairs if c.cap is not None}
    if generic := {name: c for name, c in pairs if c.cap is None}:
        with_kv = {name: c.kv for name, c in generic.items() if c.kv is not None}
        tables = {
            **run.table(
                "BaseCase", [not c.outage for c in generic.values()], Constraint=[*generic]
            ),
            **run.table("Voltage", [*with_kv.values()], Constraint=[*with_kv]),
            # One run has no history. A case gives the cap of an irresolvable constraint itself.
            **run.table("Irresolvable", [0] * len(generic), Constraint=[*generic]),
        }
        members: Members = {
            ("Constraint", ""): {"": [*generic]},
            ("Element", "Constraint"): {name: [c.element] for name, c in generic.items()},
        }
        for name, cap, why in run.values(run.variable("ShadowPriceCap"), members, tables).rows():
            if cap is None:
                message = f"the rules give no cap for {generic[name].name}: {why}"
                raise HubspecError(message, place=generic[name].place, remedy="give it a `cap`")
            caps[name] = cap
    return caps


def deactivated(run: OneRun, case: Case, limits: list[Limit], solution: Solution) -> list[str]:
    """The limits that the rules would not have had activated, given what they did to this run."""
    is_resource = np.isin(case.buses, [resource.bus for resource in case.resources])
    nodes: list[str] = np.array(case.buses)[is_resource].tolist()
    if run.variable("Activated").reads and len(limits) ** 2 * len(nodes) > MOST_COMPARISONS:
        message = f"{len(limits):,} constraints at {len(nodes):,} buses are too many to compare"
        raise HubspecError(message, place=case.place, remedy="keep the constraints of one area")
    keys = [limit.key for limit in limits]
    members = _members(run, nodes, keys)
    members["Element", "Constraint"] = {x.key: [x.element] for x in limits}
    members["ResourceNode", "Constraint"] = {key: [*nodes] for key in keys}
    tables = _factors(run, nodes, keys, [x.shift_factors[is_resource] for x in limits])
    for symbol, values in (
        ("ShadowPrice", solution.shadow_prices),
        ("Flow", np.array([x.shift_factors @ solution.injections for x in limits])),
        ("FlowLimit", np.array([x.limit for x in limits])),
    ):
        tables |= run.table(symbol, pl.Series(values).round(6), Constraint=keys, ScedRun=())
    rows = run.every_value("Activated", members, tables)
    return rows.filter(pl.col("value") == 0)["Constraint"].to_list()


def lmps(run: OneRun, case: Case, limits: list[Limit], solution: Solution) -> dict[str, float]:
    binding = [(x, price) for x, price in zip(limits, solution.shadow_prices, strict=True) if price]
    keys = [limit.key for limit, _ in binding]
    tables = {
        **_factors(run, case.buses, keys, [limit.shift_factors for limit, _ in binding]),
        **run.table("ShadowPrice", [p for _, p in binding], Constraint=keys, ScedRun=()),
        **run.table("Activated", [1] * len(keys), Constraint=keys, ScedRun=()),
        **run.table("SystemLambda", [solution.system_lambda], ScedRun=()),
    }
    rows = run.every_value("LMP", _members(run, case.buses, keys), tables)
    return dict(rows.sort("ResourceNode").select("ResourceNode", "value").rows())


def hub_lmps(run: OneRun, case: Case, prices: dict[str, float]) -> dict[str, float | None]:
    """For the hubs that hold a bus of the case. Their other Hub Buses count as dead."""
    hubs = run.program.hubs.values()
    buses: dict[Member, list[Member]] = {key: [] for hub in hubs for key in hub.bus_keys}
    for row in case.hub_buses:
        name, bus = row.text("hub_bus"), row.text("bus")
        if name not in buses:
            remedy = did_you_mean(name, map(str, buses), "`hubspec hubs NAME` lists a hub's")
            raise row.fault(f"no hub has the Hub Bus {name} on this day", remedy)
        if any(bus in each for each in buses.values()):
            raise row.fault(f"bus {bus} is given twice", "give it one Hub Bus")
        buses[name].append(bus)

    def is_mapped(hub: Hub) -> bool:
        return any(buses[key] for key in hub.bus_keys) or any(map(is_mapped, hub.parts))

    tables = run.table("RTLMP", [*prices.values()], ElectricalBus=[*prices], ScedRun=())
    tables |= run.table("Energized", [1] * len(prices), ElectricalBus=[*prices])
    return {
        hub.settlement_point: run.values(v, {("ElectricalBus", HUB_BUS): buses}, tables)["value"][0]
        for hub in filter(is_mapped, hubs)
        if (v := run.program.at_point("HUBLMP", hub.settlement_point))
    }


def _members(run: OneRun, nodes: list[str], constraints: list[str]) -> Members:
    return {("ResourceNode", ""): {"": [*nodes]}, **run.constraints(constraints)}


def _factors(
    run: OneRun, nodes: list[str], constraints: list[str], rows: list[Array]
) -> dict[TableKey, Table]:
    pairs = pl.DataFrame({"c": constraints}, {"c": pl.String})
    pairs = pairs.join(pl.DataFrame({"p": nodes}), how="cross", maintain_order="left_right")
    values = pl.Series(np.array(rows, float).ravel())
    return run.table(
        "ShiftFactor", values, ResourceNode=pairs["p"], Constraint=pairs["c"], ScedRun=()
    )
