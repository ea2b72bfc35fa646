"""The result of a dispatch."""

from dataclasses import dataclass
from datetime import date

import polars as pl


@dataclass(frozen=True)
class Dispatch:
    """A solved case: its Base Points, prices and constraints.

    `constraints` has the columns constraint, state, flow, limit, violation, shadow_price and cap.
    Costs are in dollars an hour. `before` is the same case without the revisions `applied`.
    """

    name: str
    day: date
    rules: str
    applied: tuple[str, ...]
    cost: float
    penalties: float
    load: float
    shortfall: float
    surplus: float
    system_lambda: float
    lmp: dict[str, float]
    hub_lmp: dict[str, float | None]
    base_points: dict[str, float]
    constraints: pl.DataFrame
    assumptions: tuple[str, ...]
    before: "Dispatch | None" = None

    @property
    def shadow_prices(self) -> dict[str, float]:
        return dict(self.constraints.select("constraint", "shadow_price").rows())

    @property
    def violations(self) -> dict[str, float]:
        violated = self.constraints.filter(pl.col("violation") > 0)
        return dict(violated.select("constraint", "violation").rows())
