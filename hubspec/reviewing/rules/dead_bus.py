"""Shows what weights that do not sum to 1 cost: the price with all buses alike and one dead."""

from fractions import Fraction

from hubspec.clock.periods import SETTLEMENT_INTERVAL
from hubspec.engine.exact import ExactEngine, Point
from hubspec.engine.scenario import Scenario, indices_in
from hubspec.engine.world import RUNS, Member
from hubspec.language.units import FLAG
from hubspec.rulebook.model import HUB_BUS, SCED_RUN, TLMP, Hub, Variable, use
from hubspec.rulebook.program import Identity, Program

_PRICE = 100


def illustration(identity: Identity, program: Program) -> str:
    """A sentence with that price; "" if the paragraph has no price made of its buses' prices."""
    for price in (v for v in program.variables if str(v.citation) == str(identity.citation)):
        hub = price.subscripts[0] if len(price.subscripts) == 1 else None
        if price.suppliable and isinstance(hub, Hub) and hub.buses:
            priced = any(v.indices and v.unit == price.unit and not v.body for v in price.closure)
            if priced and (value := _with_one_dead(price, hub)) not in (None, _PRICE):
                return (
                    f" With all {len(hub.buses)} Hub Buses at ${_PRICE} and one dead, {price} is "
                    f"${float(value or 0):.2f}."
                )
    return ""


def _with_one_dead(price: Variable, hub: Hub) -> Fraction | None:
    scenario = Scenario(0, {RUNS: {"": [1]}}, {TLMP: {(1,): Fraction(SETTLEMENT_INTERVAL)}})
    owned = {index.relation for index in indices_in(use(price)) if index.relation[1] == HUB_BUS}
    scenario.members |= {relation: {key: [key] for key in hub.bus_keys} for relation in owned}
    for variable in (each for each in price.closure if each.body is None and each.table != TLMP):
        domains, values = variable.table[1], dict[tuple[Member, ...], Fraction]()
        figure = _PRICE if any((domain, HUB_BUS) in owned for domain in domains) else 0
        for bus in hub.bus_keys:
            key = tuple(1 if domain == SCED_RUN else bus for domain in domains)
            is_live = bus != hub.bus_keys[-1]
            values[key] = Fraction(is_live if variable.unit == FLAG else figure)
        scenario.values[variable.table] = values
    engine = ExactEngine(scenario.world(), rational=Fraction)
    return engine.value(use(price), Point(0, {})).fraction()
