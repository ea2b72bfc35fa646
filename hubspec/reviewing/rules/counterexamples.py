"""Looks for the smallest data on which a variable's two versions differ."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from random import Random

from hubspec.clock.periods import SETTLEMENT_INTERVAL, Grain
from hubspec.engine.evaluator import reach
from hubspec.engine.exact import ExactEngine, Point
from hubspec.engine.marks import Kind
from hubspec.engine.scenario import Scenario, indices_in
from hubspec.engine.world import RUNS, Member
from hubspec.language.units import FLAG
from hubspec.proofs.sampling import TRIES, TRIES_OVER_A_MONTH, Sampler, points
from hubspec.rulebook.model import HUB_BUS, TIME_DOMAINS, TLMP, Hub, Use, Variable, closure, use

_MOST_SIMPLIFICATIONS = 60


@dataclass(frozen=True)
class Witness:
    """Data on which two versions differ. A value is None where it is undefined."""

    scenario: Scenario
    at: Point
    before: Fraction | None
    after: Fraction | None


class Search:
    def __init__(self, before: Variable, after: Variable) -> None:
        self._indices = after.indices
        self.formulas = (Use(before, after.indices), use(after))
        self._span = reach(*self.formulas)
        old, new = (_hub_buses(each) for each in self.formulas)
        has_buses = bool(old or new)
        self.is_long = self._span < Grain.DAY
        self.is_quick = not has_buses and self._span > Grain.DAY
        # A full search of a day takes seconds, and a proof that fails can take minutes.
        self.is_quicker_than_a_proof = not has_buses and not self.is_long
        # A day of a hub's buses takes a second to try, so such a case is left as it is found.
        self._is_slow = self.is_long or (has_buses and self._span is Grain.DAY)
        self._sampler = Sampler(self.formulas, self._indices, sorted(old ^ new)[:3])

    def first(self, tries: int = TRIES) -> Witness | None:
        tries = min(tries, TRIES_OVER_A_MONTH) if self.is_long else tries
        random = Random(0)
        for attempt in range(tries):
            if found := self._witness(self._sampler.scenario(random, 1 + 3 * attempt // tries)):
                return found
        return None

    def smallest(self, found: Witness) -> Witness:
        """The witness with members dropped and values made plain, for a few dozen tries."""
        tried: set[object] = set()
        for _ in range(0 if self._is_slow else _MOST_SIMPLIFICATIONS):
            step = next((x for x in self._simpler(found.scenario) if x[0] not in tried), None)
            if step is None:
                break
            tried.add(step[0])
            found = self._witness(step[1]) or found
        return found

    def _witness(self, scenario: Scenario) -> Witness | None:
        scenario = _on_the_clock(scenario)
        engine = ExactEngine(scenario.world(self._span), rational=Fraction)
        for at in points(engine, self._indices, scenario.time):
            values = [engine.value(each, at) for each in self.formulas]
            before, after = (each.fraction() for each in values)
            # A value that only lacks data has not been shown to differ.
            lacks_data = any(each.marks & engine.legend.mask(Kind.ABSENT) for each in values)
            if before != after and not lacks_data:
                return Witness(scenario, at, before, after)
        return None

    def _simpler(self, scenario: Scenario) -> Iterator[tuple[object, Scenario]]:
        for relation, owned in scenario.members.items():
            for member in (m for group in owned.values() for m in group):
                if relation != RUNS or len(owned[""]) > 1:
                    yield (relation, member), _without(scenario, relation[0], member)
        for variable in (v for v in closure(*self.formulas) if v.body is None and not v.bound):
            plainest = Fraction(variable.unit == FLAG)
            for key, value in scenario.values.get(variable.table, {}).items():
                if value != plainest:
                    table = scenario.values[variable.table] | {key: plainest}
                    values = scenario.values | {variable.table: table}
                    yield (variable.table, key), replace(scenario, values=values)


def _hub_buses(formula: Use) -> set[str]:
    hubs = (index.owner for index in indices_in(formula) if isinstance(index.owner, Hub))
    return {key for hub in hubs for key in hub.bus_keys}


def _without(scenario: Scenario, domain: str, member: Member) -> Scenario:
    members = {
        (own, kind): {
            owner: [each for each in group if (own, each) != (domain, member)]
            for owner, group in owned.items()
            if (kind, owner) != (domain, member)
        }
        for (own, kind), owned in scenario.members.items()
    }
    smaller = Scenario(scenario.time, members)

    def exists(key: tuple[Member, ...], domains: tuple[str, ...]) -> bool:
        listed = (pair for pair in zip(key, domains, strict=True) if pair[1] in own_domains)
        return all(each in smaller.all_members(kind) for each, kind in listed)

    own_domains = {kind for kind, _ in members} - {HUB_BUS, *TIME_DOMAINS}
    for table, values in scenario.values.items():
        smaller.values[table] = {key: v for key, v in values.items() if exists(key, table[1])}
    return smaller


def _on_the_clock(scenario: Scenario) -> Scenario:
    """The scenario with runs that fill the interval unequally, so timestamps can give them."""
    runs = scenario.members.get(RUNS, {}).get("", [])
    total = len(runs) * (len(runs) + 1) // 2
    seconds: dict[tuple[Member, ...], Fraction] = {
        (run,): Fraction(SETTLEMENT_INTERVAL * n, total) for n, run in enumerate(runs, 1)
    }
    return replace(scenario, values=scenario.values | {TLMP: seconds}) if runs else scenario
