"""The power balance penalties of the rules, as steps that a linear program can hold."""

from itertools import pairwise
from math import inf

from hubspec.computation.one_run import OneRun
from hubspec.dispatching.solver import Steps
from hubspec.errors import HubspecError
from hubspec.language.expressions import Number
from hubspec.language.nodes import walk


def penalty_steps(run: OneRun, symbol: str, imbalance: str) -> Steps:
    """The steps of a penalty as its imbalance grows.

    A step can end only at a number of MW in the formula. The steps stop where it is undefined.
    """
    variable = run.variable(symbol)
    nodes = (node for each in variable.closure if each.body for node in walk(each.body))
    edges = {float(n.value) for n in nodes if isinstance(n, Number) and n.unit == "MW"}

    def price_at(mw: float) -> float | None:
        price: float | None = run.values(variable, {}, run.table(imbalance, [mw]))["value"][0]
        return price

    steps: Steps = []
    for low, high in pairwise([0.0, *sorted(edge for edge in edges if edge > 0), inf]):
        width = min(high - low, 1000)
        price, further = price_at(low + width / 4), price_at(low + 3 * width / 4)
        if price is None:
            break
        if price != further or (steps and abs(price) < abs(steps[-1][1])):
            message = f"{symbol} does not rise in flat steps above {low:g} MW"
            raise HubspecError(message, remedy="a dispatch needs it to; check the revision")
        if steps and price == steps[-1][1]:
            low -= steps.pop()[0]
        steps.append((high - low, price))
    return steps
