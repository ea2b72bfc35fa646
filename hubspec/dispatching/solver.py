"""The linear program of Attachment P's Appendix 1, in HiGHS."""

from dataclasses import dataclass

import highspy
import numpy as np

from hubspec.dispatching.case import Case
from hubspec.dispatching.network import Array, Network
from hubspec.errors import HubspecError

# Widths in MW with their prices, from the first MW of an imbalance up.
Steps = list[tuple[float, float]]
# At the edge of a step any price between the two is right. The rules give that of the last MW.
_NUDGE = 1e-5


@dataclass(frozen=True)
class Limit:
    """A constraint in one direction, as SCED holds it."""

    name: str
    sign: int
    element: str
    limit: float
    cap: float
    shift_factors: Array

    @property
    def key(self) -> str:
        return f"{self.name} {self.sign:+}"


@dataclass(frozen=True)
class Solution:
    base_points: Array
    injections: Array
    cost: float
    penalties: float
    shortfall: float
    surplus: float
    system_lambda: float
    shadow_prices: Array


def solve(network: Network, limits: list[Limit], short: Steps, over: Steps) -> Solution:
    """The dispatch of least cost. `short` and `over` are the penalties for an imbalance.

    The variables are the offers' steps, the imbalance's steps, and each limit's violation.
    """
    case = network.case
    owner, least, most, prices = _offer_steps(case)
    bus = np.array([network.bus_index[resource.bus] for resource in case.resources])[owner]
    slacks = [*short, *((mw, -price) for mw, price in over), *((np.inf, x.cap) for x in limits)]
    costs = np.array([*prices, *(price for _, price in slacks)])
    highs = highspy.Highs()
    highs.silent()
    columns = np.arange(len(costs), dtype=np.int32)
    lower, upper = [*least, *[0] * len(slacks)], [*most, *(mw for mw, _ in slacks)]
    highs.addVars(len(costs), np.array(lower, float), np.array(upper, float))
    highs.changeColsCost(len(costs), columns, costs)
    load, steps = sum(case.loads.values()), len(owner)
    signs = np.array([1.0] * (steps + len(short)) + [-1.0] * len(over))
    highs.addRow(load, load, len(signs), columns[: len(signs)], signs)
    for n, limit in enumerate(limits, len(signs)):
        room = limit.limit + limit.shift_factors @ network.loads
        entries = np.append(columns[:steps], n), np.append(limit.shift_factors[bus], -1.0)
        highs.addRow(-np.inf, room, steps + 1, *entries)
    if not (solved := _run(highs)):
        raise _infeasible(case, load, sum(least), sum(most))
    values, duals = solved
    excess = slice(steps + len(short), len(signs))
    highs.changeRowBounds(0, load - _NUDGE, load - _NUDGE)
    if (nudged := _run(highs)) and nudged[0][excess].sum() < _NUDGE / 2:
        duals = nudged[1]
    made = values[:steps]
    return Solution(
        base_points=np.bincount(owner, made, len(case.resources)).astype(float),
        injections=np.bincount(bus, made, len(case.buses)) - network.loads,
        cost=float(costs[:steps] @ made),
        penalties=float(costs[steps:] @ values[steps:]),
        shortfall=float(values[steps : excess.start].sum()),
        surplus=float(values[excess].sum()),
        system_lambda=float(duals[0]),
        shadow_prices=-duals[1:],
    )


def _offer_steps(case: Case) -> tuple[list[int], list[float], list[float], list[float]]:
    """Each step's Resource, its least and most MW, and its price."""
    owner, least, most, prices = [], [], [], []
    for number, resource in enumerate(case.resources):
        unmet = resource.minimum
        for mw, price in resource.steps:
            owner.append(number)
            least.append(min(unmet, mw))
            most.append(mw)
            prices.append(price)
            unmet -= least[-1]
    return owner, least, most, prices


def _run(highs: highspy.Highs) -> tuple[Array, Array] | None:
    """The variables' values and the rows' duals, or None if there is no best solution."""
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    solution = highs.getSolution()
    return np.array(solution.col_value), np.array(solution.row_dual)


def _infeasible(case: Case, load: float, least: float, most: float) -> HubspecError:
    if least <= load <= most:
        message, remedy = "HiGHS found no dispatch", "check the case for extreme numbers"
    else:
        message = (
            f"the case is infeasible: Resources can make {least:,.0f} to {most:,.0f} MW for a Load "
            f"of {load:,.0f}, and the rules give no penalty for so great an imbalance"
        )
        remedy = "check that loads, offers and minimums are all in MW"
    return HubspecError(message, place=case.place, remedy=remedy)
