"""Makes up small scenarios, smallest first, to look for one in which a claim fails."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from fractions import Fraction
from functools import lru_cache
from itertools import product
from random import Random

from hubspec.clock.periods import CALENDAR_FUNCTIONS, HOUR, Grain, day_start, period
from hubspec.engine.evaluator import reach, with_owners
from hubspec.engine.exact import ExactEngine, Point
from hubspec.engine.scenario import Scenario, indices_in
from hubspec.engine.world import Member, Relation
from hubspec.language.expressions import OPERATORS, Call, Expr, Number
from hubspec.language.nodes import walk
from hubspec.language.units import FLAG
from hubspec.rulebook.model import (
    HUB,
    HUB_BUS,
    SCED_RUN,
    SETTLEMENT_POINT,
    TIME_DOMAINS,
    Fold,
    Hub,
    Index,
    Use,
    Variable,
    closure,
)

TRIES = 120
TRIES_OVER_A_MONTH = 4  # each has some 3,000 intervals
_ORDINARY = [Fraction(n) for n in (1, 2, 10, 30, 100, -10, 0)]


class Sampler:
    """`focus` are Hub Buses that must have buses, wherever they stand in their hub."""

    def __init__(
        self, formulas: Sequence[Expr], indices: Sequence[Index] = (), focus: Sequence[str] = ()
    ) -> None:
        self._focus = focus
        variables = closure(*formulas)
        self._inputs = [variable for variable in variables if variable.body is None]
        of_points = (index for each in self._inputs for index in each.indices if index.kinds)
        self._indices = with_owners([*indices, *indices_in(*formulas), *of_points])
        bodies = [*formulas, *(variable.body for variable in variables if variable.body)]
        figures = {n.value for body in bodies for n in walk(body) if isinstance(n, Number)}
        # Faults hide at the rules' own figures, and just beside them.
        nudges = (0, Fraction(1, 100), Fraction(-1, 100))
        beside = {sign * f + nudge for f in figures for sign in (1, -1) for nudge in nudges}
        self._edges = sorted(beside | {2 * each for each in beside}) or _ORDINARY

    def scenario(self, random: Random, size: int) -> Scenario:
        """Up to `size` members for each owner. Of a hub's Hub Buses, only a few have any."""
        day = date(2024, 1, 1) + timedelta(days=random.randrange(366))
        if any(index.earlier and index.period is Grain.YEAR for index in self._indices):
            day = date(2024, 1, 1)  # little lies before it
        scenario = Scenario(day_start(day) + HOUR * random.randrange(23))
        live = random.choice((0.0, 0.5, 0.75, 0.75, 1.0))
        hub_buses: list[Member] = []
        peopled: set[Member] = set(self._focus)
        for hub in dict.fromkeys(i.owner for i in self._indices if isinstance(i.owner, Hub)):
            for part in hub.parts or (hub,):
                hub_buses += [key for key in part.bus_keys if key not in hub_buses]
                peopled.update(part.bus_keys[:size])
        scenario.members |= self._points(random, size)
        for index in self._indices:
            if index.domain in (HUB_BUS, *TIME_DOMAINS) or (
                index.kinds and not index.owner and not index.period
            ):
                continue
            owners: list[Member] = [""]
            if isinstance(index.owner, Index):
                is_hub_bus = index.owner.domain == HUB_BUS
                owners = hub_buses if is_hub_bus else scenario.all_members(index.owner.domain)
            owned = scenario.members.setdefault(index.relation, {})
            for owner in (each for each in owners if each not in owned):
                fewest = 0 if owner or (index.period and index.domain != SCED_RUN) else 1
                barren = owner in hub_buses and owner not in peopled
                count = 0 if barren else max(random.randint(fewest, size) for _ in range(2))
                # A bus has one Hub Bus or zone. Others may be shared, as a constraint is by runs.
                held_by = index.owner if isinstance(index.owner, Index) else None
                is_shared = not held_by or not (held_by.domain == HUB_BUS or held_by.kinds)
                stem = index.domain.lower() if is_shared or not owner else f"{owner}_"
                numbers = range(1, count + 1)
                owned[owner] = [n if index.domain == SCED_RUN else f"{stem}{n}" for n in numbers]
        for variable in self._inputs:
            values = scenario.values.setdefault(variable.table, {})
            choices = [
                [s.settlement_point]
                if isinstance(s, Hub)
                else (hub_buses if s.domain == HUB_BUS else scenario.all_members(s.domain))
                for s in variable.subscripts
            ]
            for key in product(*choices):
                if not variable.kind or random.random() < 0.7:
                    values.setdefault(key, self._value(variable, random, live))
        return scenario

    def _points(self, random: Random, size: int) -> dict[Relation, dict[Member, list[Member]]]:
        """Made-up Settlement Points of each kind in use, named as that kind's are."""
        indices = [i for i in self._indices if i.kinds and not i.owner and not i.period]
        if not indices or not (kinds := indices[0].kinds):
            return {}
        domains = {index.domain for index in indices}
        points = {member for index in indices for member in index.members}
        for pattern, kind in kinds.patterns:
            if kind == HUB and SETTLEMENT_POINT in domains:
                points.update(random.sample(sorted(kinds.hubs), min(size, len(kinds.hubs))))
            elif kind != HUB and {kind, SETTLEMENT_POINT} & domains:
                names = (
                    pattern.replace("*", f"P{n}").replace("?", f"{n}") for n in range(1, size + 1)
                )
                points.update(names)
        return {
            (domain, ""): {
                "": [p for p in sorted(points) if domain in (SETTLEMENT_POINT, kinds.of(p))]
            }
            for domain in domains
        }

    def _value(self, variable: Variable, random: Random, live: float) -> Fraction:
        if variable.unit == FLAG:
            return Fraction(random.random() < live)
        pool = self._edges if random.random() < 0.35 else _ORDINARY
        if variable.bound:
            sign, limit = variable.bound
            pool = [v for v in (*pool, limit - 1, limit + 1) if OPERATORS[sign](v, limit)]
        return random.choice(pool)


class ScenarioEngine(ExactEngine):
    """The exact engine on a scenario, over the period that holds its time.

    A scenario's data is the same throughout. So a variable that never reads the clock is worked out
    once, and not again for each interval of a day or a year.
    """

    def __init__(self, scenario: Scenario, span: Grain) -> None:
        super().__init__(scenario.world(span), rational=Fraction)
        self._time, self._covered = scenario.time, range(*period(scenario.time, span))

    def entering(self, node: Use, at: Point) -> Point:
        if at.time != self._time and at.time in self._covered and not _reads_clock(node.variable):
            at = replace(at, time=self._time)
        return super().entering(node, at)


@lru_cache(maxsize=4096)
def _reads_clock(variable: Variable) -> bool:
    """Whether it depends on a calendar function, or on an index that moves time."""
    for node in walk(variable.body) if variable.body else ():
        if isinstance(node, Call) and node.function in CALENDAR_FUNCTIONS:
            return True
        if isinstance(node, Fold) and node.index.domain in TIME_DOMAINS:
            return True
    return any(map(_reads_clock, variable.reads))


def points(engine: ExactEngine, indices: Sequence[Index], time: int) -> Iterator[Point]:
    """Every way to give the indices a member."""
    found = [Point(time, {})]
    for index in with_owners(indices):
        found = [inner for point in found for inner in engine.members(index, point) or ()]
    return iter(found)


def search(
    formulas: Sequence[Expr],
    indices: Sequence[Index],
    is_witness: Callable[[ExactEngine, Point], bool],
) -> tuple[Scenario, ExactEngine, Point] | None:
    """The first scenario and point at which `is_witness` holds, replayed in the exact engine."""
    sampler, random, span = Sampler(formulas, indices), Random(0), reach(*formulas)
    tries = TRIES if span >= Grain.DAY else TRIES_OVER_A_MONTH
    for attempt in range(tries):
        scenario = sampler.scenario(random, 1 + 3 * attempt // tries)
        engine = ScenarioEngine(scenario, span)
        for point in points(engine, indices, scenario.time):
            if is_witness(engine, point):
                return scenario, engine, point
    return None
