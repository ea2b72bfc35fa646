"""Solves a case under the rules of its day: the job behind `dispatch`."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import polars as pl

from hubspec.clock.periods import day_start, today
from hubspec.computation.one_run import OneRun
from hubspec.dispatching import rules
from hubspec.dispatching.case import OWN_SETTINGS, Case, read_case
from hubspec.dispatching.network import Network
from hubspec.dispatching.penalties import penalty_steps
from hubspec.dispatching.result import Dispatch
from hubspec.dispatching.solver import Limit, Solution, solve
from hubspec.dispatching.symbols import INPUT, OUTPUT
from hubspec.engine.evaluator import Engine
from hubspec.errors import did_you_mean, listed
from hubspec.language.units import FLAG
from hubspec.rulebook.program import Program
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tables.amounts import amounts

# Coarser than the solver's own error, and far finer than a cent or a kW.
_PLACES = 6
_FLAGS = {"true": 1.0, "yes": 1.0, "1": 1.0, "false": 0.0, "no": 0.0, "0": 0.0}
_PENALTIES = ((OUTPUT.shortfall_penalty, INPUT.shortfall), (OUTPUT.surplus_penalty, INPUT.surplus))


def dispatch(rulebook: Rulebook, path: Path, engine: Engine = Engine.COLUMNAR) -> Dispatch:
    """Solves the case in a file. With revisions applied, it also solves it without them."""
    network, rulebook = Network(read_case(path)), rulebook.only(*vars(OUTPUT).values())
    day = rulebook.as_of or network.case.day or today()
    after = _dispatch_under(network, rulebook, day, engine)
    if not rulebook.applied:
        return after
    return replace(
        after, before=_dispatch_under(network, replace(rulebook, applied=()), day, engine)
    )


def _dispatch_under(network: Network, rulebook: Rulebook, day: date, engine: Engine) -> Dispatch:
    case, program = network.case, rulebook.program(day)
    run = OneRun(program, day_start(day), engine, _penalty_inputs(case, program))
    limits, dropped, solution = _solve_with_limits(network, run)
    prices = rules.lmps(run, case, limits, solution)
    hubs = rules.hub_lmps(run, case, prices) if case.hub_buses else {}
    notes = [f"The sheet {name} is not part of a case, and was not read." for name in case.ignored]
    if uncertain := listed(each.id for each in rulebook.uncertain(day)):
        notes.append(
            f"No source says whether {uncertain} had taken effect. It is taken that it had."
        )
    base_points = zip(case.resources, solution.base_points, strict=True)
    return Dispatch(
        name=case.name,
        day=day,
        rules=rulebook.version(),
        applied=rulebook.applied,
        cost=_rounded(solution.cost),
        penalties=_rounded(solution.penalties),
        load=_rounded(sum(case.loads.values())),
        shortfall=_rounded(solution.shortfall),
        surplus=_rounded(solution.surplus),
        system_lambda=_rounded(solution.system_lambda),
        lmp={bus: _rounded(price) for bus, price in prices.items()},
        hub_lmp={hub: price and _rounded(price) for hub, price in hubs.items()},
        base_points={resource.name: _rounded(mw) for resource, mw in base_points},
        constraints=_constraint_table(network, limits, dropped, solution),
        assumptions=(*run.assumptions, *notes),
    )


def _solve_with_limits(network: Network, run: OneRun) -> tuple[list[Limit], list[Limit], Solution]:
    """Solves again and again, adding each limit that is broken and dropping each deactivated.

    Returns the limits that are held in the end, those that were dropped, and the solution.
    """
    case = network.case
    shortfall_steps, surplus_steps = (penalty_steps(run, *names) for names in _PENALTIES)
    limits: list[Limit] = []
    dropped: list[Limit] = []
    while True:
        solution = solve(network, limits, shortfall_steps, surplus_steps)
        seen = {(each.name, each.sign) for each in (*limits, *dropped)}
        overloads = [
            rules.Overload(constraint, sign, network.shift_factors(constraint))
            for constraint, flow in zip(
                case.constraints, network.flows(solution.injections), strict=True
            )
            for sign in ((1, -1) if constraint.line else (1,))
            if _rounded(sign * flow - constraint.limit) > 0 and (constraint.name, sign) not in seen
        ]
        if overloads:
            limits += rules.limits_for(run, case, overloads)
        elif limits and (keys := rules.deactivated(run, case, limits, solution)):
            dropped += [each for each in limits if each.key in keys]
            limits = [each for each in limits if each.key not in keys]
        else:
            return limits, dropped, solution


def _penalty_inputs(case: Case, program: Program) -> dict[str, float]:
    """The values that the case's settings give to inputs of the power balance penalties."""
    imbalances = {imbalance for _, imbalance in _PENALTIES}
    read = (v for symbol, _ in _PENALTIES for each in program.named(symbol) for v in each.closure)
    known = {
        v.name: v for v in read if v.suppliable and not v.subscripts and v.name not in imbalances
    }
    found = {}
    for name, row in case.inputs.items():
        if name not in known:
            settings = [*OWN_SETTINGS, *known]
            remedy = did_you_mean(name, settings, f"on this day they are {listed(settings)}")
            raise row.fault(f"`{name}` is not a setting", remedy)
        text, is_flag = row.text("value"), known[name].unit == FLAG
        value = _FLAGS.get(text.lower()) if is_flag else amounts(pl.Series([text]), row.place)[0]
        if value is None:
            raise row.fault(
                f"`{name}` cannot be {text}", "write true or false" if is_flag else "write a number"
            )
        found[name] = value
    return found


def _constraint_table(
    network: Network, limits: list[Limit], dropped: list[Limit], solution: Solution
) -> pl.DataFrame:
    """The result's table of constraints.

    A flow on a line is positive from its `from` bus. A limit that was never reached shows no cap.
    """
    held = {x.key: price for x, price in zip(limits, solution.shadow_prices, strict=True)}
    seen: dict[str, list[tuple[Limit, float]]] = {}
    for limit in (*limits, *dropped):
        seen.setdefault(limit.name, []).append((limit, held.get(limit.key, 0.0)))
    rows = []
    for each, flow in zip(
        network.case.constraints, network.flows(solution.injections), strict=True
    ):
        directions = seen.get(each.name, [])
        price, cap, state = 0.0, each.cap, "slack"
        if directions:
            limit, price = max(directions, key=lambda x: (x[1], x[0].sign * flow))
            cap, flow = limit.cap, limit.sign * limit.shift_factors @ solution.injections
        violation = _rounded(max(0.0, (abs(flow) if each.line else flow) - each.limit))
        if directions and limit.key not in held:
            state = "deactivated"
        elif violation or _rounded(price):
            state = "violated" if violation else "binding"
        rows.append((each.name, state, _rounded(flow), each.limit, violation, _rounded(price), cap))
    numbers = dict.fromkeys(("flow", "limit", "violation", "shadow_price", "cap"), pl.Float64)
    return pl.DataFrame(
        rows, {"constraint": pl.String, "state": pl.String, **numbers}, orient="row"
    )


def _rounded(value: float) -> float:
    return round(float(value), _PLACES) + 0.0
