"""Asks the rules for a dispatch's caps, shift factors, activated constraints and prices."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from hubspec.computation.one_run import Members, OneRun
from hubspec.dispatching.case import Case, Constraint
from hubspec.dispatching.network import Array
from hubspec.dispatching.solver import Limit, Solution
from hubspec.dispatching.symbols import DOMAIN, INPUT, OUTPUT
from hubspec.engine.world import Member, Table
from hubspec.errors import HubspecError, did_you_mean
from hubspec.rulebook.model import HUB_BUS, SCED_RUN, Hub, TableKey

# A revision may compare each pair of limits at each Resource's bus.
MOST_COMPARISONS = 30_000_000
_Tables = dict[TableKey, Table]


class Overload(NamedTuple):
    """A constraint that a solution broke. `sign` is the direction of the flow."""

    constraint: Constraint
    sign: int
    shift_factors: Array


def limits_for(run: OneRun, case: Case, overloads: Sequence[Overload]) -> list[Limit]:
    """A limit for each overload, with the rules' cap and the shift factors that pass the cutoff."""
    constraints = {str(n): each.constraint for n, each in enumerate(overloads)}
    caps = _caps(run, constraints)
    factors = {str(n): each.sign * each.shift_factors for n, each in enumerate(overloads)}
    members = _members(run, case.buses, list(factors))
    rows = run.every_value(
        OUTPUT.shift_factor_used, members, _shift_factors(run, case.buses, factors)
    )
    rows = rows.sort(pl.col(DOMAIN.constraint).cast(pl.Int64), DOMAIN.node)
    used = rows["value"].to_numpy().reshape(len(overloads), -1)
    return [
        Limit(each.name, sign, f"{each.element} {sign:+}", each.limit, caps[key], row)
        for (each, sign, _), key, row in zip(overloads, constraints, used, strict=True)
    ]


def _caps(run: OneRun, constraints: dict[str, Constraint]) -> dict[str, float]:
    """Each constraint's own cap, or else the generic one."""
    caps = {key: each.cap for key, each in constraints.items() if each.cap is not None}
    if not (generic := {key: each for key, each in constraints.items() if key not in caps}):
        return caps
    inputs: dict[str, dict[str, float]] = {
        INPUT.is_base_case: {key: not each.outage for key, each in generic.items()},
        INPUT.voltage: {key: each.kv for key, each in generic.items() if each.kv is not None},
        # One run has no history. A case gives the cap of an irresolvable constraint itself.
        INPUT.is_irresolvable: dict.fromkeys(generic, False),
    }
    members: Members = {
        (DOMAIN.constraint, ""): {"": [*generic]},
        (DOMAIN.element, DOMAIN.constraint): {key: [each.element] for key, each in generic.items()},
    }
    tables = _keyed(run, DOMAIN.constraint, inputs)
    for key, cap, reason in run.values(run.variable(OUTPUT.cap), members, tables).rows():
        if cap is None:
            message = f"the rules give no cap for {generic[key].name}: {reason}"
            raise HubspecError(message, place=generic[key].place, remedy="give it a `cap`")
        caps[key] = cap
    return caps


def deactivated(run: OneRun, case: Case, limits: list[Limit], solution: Solution) -> list[str]:
    """The keys of the limits that the rules would deactivate, given this solution."""
    has_resource = np.isin(case.buses, [resource.bus for resource in case.resources])
    nodes: list[str] = np.array(case.buses)[has_resource].tolist()
    if run.variable(OUTPUT.is_activated).reads and len(limits) ** 2 * len(nodes) > MOST_COMPARISONS:
        message = f"{len(limits):,} constraints at {len(nodes):,} buses are too many to compare"
        raise HubspecError(message, place=case.place, remedy="keep the constraints of one area")
    keys = [limit.key for limit in limits]
    members = _members(run, nodes, keys)
    members[DOMAIN.element, DOMAIN.constraint] = {limit.key: [limit.element] for limit in limits}
    members[DOMAIN.node, DOMAIN.constraint] = {key: [*nodes] for key in keys}
    columns: dict[str, Array | list[float]] = {
        INPUT.shadow_price: solution.shadow_prices,
        INPUT.flow: [float(limit.shift_factors @ solution.injections) for limit in limits],
        INPUT.limit: [limit.limit for limit in limits],
    }
    inputs = {s: dict(zip(keys, np.round(values, 6), strict=True)) for s, values in columns.items()}
    tables = {
        **_shift_factors(run, nodes, {x.key: x.shift_factors[has_resource] for x in limits}),
        **_keyed(run, DOMAIN.constraint, inputs, per_run=True),
    }
    rows = run.every_value(OUTPUT.is_activated, members, tables)
    return rows.filter(pl.col("value") == 0).get_column(DOMAIN.constraint).to_list()


def lmps(run: OneRun, case: Case, limits: list[Limit], solution: Solution) -> dict[str, float]:
    """Each bus's LMP, by the rules' formula."""
    prices = {
        x.key: price for x, price in zip(limits, solution.shadow_prices, strict=True) if price
    }
    inputs = {INPUT.shadow_price: prices, OUTPUT.is_activated: dict.fromkeys(prices, 1.0)}
    tables = {
        **_shift_factors(
            run, case.buses, {x.key: x.shift_factors for x in limits if x.key in prices}
        ),
        **_keyed(run, DOMAIN.constraint, inputs, per_run=True),
        **run.table(INPUT.system_lambda, [solution.system_lambda], **{SCED_RUN: ()}),
    }
    rows = run.every_value(OUTPUT.lmp, _members(run, case.buses, list(prices)), tables)
    return dict(rows.sort(DOMAIN.node).select(DOMAIN.node, "value").rows())


def hub_lmps(run: OneRun, case: Case, prices: dict[str, float]) -> dict[str, float | None]:
    """The LMP of each hub that has a bus in the case. Its other Hub Buses count as dead."""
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

    members: Members = {(DOMAIN.bus, HUB_BUS): buses}
    tables = {
        **_keyed(run, DOMAIN.bus, {INPUT.bus_lmp: prices}, per_run=True),
        **_keyed(run, DOMAIN.bus, {INPUT.is_energized: dict.fromkeys(prices, 1.0)}),
    }
    return {
        hub.settlement_point: run.values(variable, members, tables)["value"][0]
        for hub in filter(is_mapped, hubs)
        if (variable := run.program.at_point(OUTPUT.hub_lmp, hub.settlement_point))
    }


def _members(run: OneRun, nodes: list[str], constraints: list[str]) -> Members:
    return {(DOMAIN.node, ""): {"": [*nodes]}, **run.constraints(constraints)}


def _keyed(
    run: OneRun, domain: str, inputs: Mapping[str, Mapping[str, float]], per_run: bool = False
) -> _Tables:
    """A table for each symbol, from its value for each member of one domain."""
    tables: _Tables = {}
    for symbol, values in inputs.items():
        keys = {domain: list(values), SCED_RUN: []} if per_run else {domain: list(values)}
        tables |= run.table(symbol, list(map(float, values.values())), **keys)
    return tables


def _shift_factors(run: OneRun, nodes: list[str], factors: dict[str, Array]) -> _Tables:
    """The table of shift factors, from each constraint's array over the nodes."""
    pairs = pl.DataFrame({"constraint": list(factors)}, {"constraint": pl.String})
    pairs = pairs.join(pl.DataFrame({"node": nodes}), how="cross", maintain_order="left_right")
    keys = {
        DOMAIN.node: pairs["node"],
        DOMAIN.constraint: pairs["constraint"],
        SCED_RUN: pl.Series(),
    }
    values = pl.Series(np.array(list(factors.values()), float).ravel())
    return run.table(INPUT.shift_factor, values, **keys)
