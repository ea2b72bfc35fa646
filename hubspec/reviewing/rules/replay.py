"""A counterexample as the tables that `compute` reads."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate

from hubspec.clock.periods import GRAINS, SETTLEMENT_INTERVAL, Grain, local, period
from hubspec.computation.binding.members import NO_MEMBER
from hubspec.computation.keys import POINT, key_columns
from hubspec.engine.evaluator import reach
from hubspec.engine.scenario import Scenario
from hubspec.engine.world import RUNS, Member
from hubspec.language.units import FLAG
from hubspec.reviewing.rules.counterexamples import Search, Witness
from hubspec.rulebook.model import HUB, SCED_RUN, SETTLEMENT_POINT, TLMP, Hub, Variable, use
from hubspec.rulebook.program import Program


@dataclass(frozen=True)
class Counterexample:
    """A small case on which a symbol's two versions differ. A value is None where undefined."""

    symbol: str
    point: str
    before: float | None
    after: float | None
    lines: tuple[str, ...]
    tables: dict[str, str]  # CSV files by name
    keys: dict[str, str]  # the other columns that pick its row among those that `compute` gives


def smallest_case(
    found: Witness, before: Variable, after: Variable, program: Program
) -> Counterexample:
    found = Search(before, after).smallest(found)
    scenario = found.scenario
    writer = _Tables(scenario, reach(use(before), use(after)), _point_names(scenario, program))
    inputs = {v.table: v for v in (*before.closure, *after.closure) if v.body is None}
    tables: dict[str, str] = {}
    # A year of intervals, or a month of SCED runs, would be no small case.
    if writer.span >= (Grain.DAY if TLMP in inputs else Grain.MONTH):
        tables.update(writer.memberships())
        tables.update(writer.values(each) for key, each in inputs.items() if key != TLMP)
    keys = {
        column: each.settlement_point
        if isinstance(each, Hub)
        else writer.name(found.at.bound[each.name])
        for each, column in key_columns(after, program).items()
        if isinstance(each, Hub) or each.domain != SCED_RUN
    }
    was, now = (None if each is None else float(each) for each in (found.before, found.after))
    lines = tuple(scenario.described())
    return Counterexample(after.name, keys.pop(POINT, ""), was, now, lines, tables, keys)


@dataclass(frozen=True)
class _Tables:
    """Writes a scenario as CSV files, with its values held through the period `span`."""

    scenario: Scenario
    span: Grain
    names: dict[Member, str]

    def name(self, member: Member) -> str:
        return self.names.get(member, str(member))

    def memberships(self) -> Iterator[tuple[str, str]]:
        for (domain, kind), owned in self.scenario.members.items():
            if kind and kind not in (*GRAINS, SCED_RUN):
                pairs = ((o, m) for o, group in owned.items() for m in group or [NO_MEMBER])
                rows = ([self.name(each) for each in pair] for pair in pairs)
                yield f"{domain}-of-{kind}.csv", _csv([kind, domain], rows)

    def values(self, variable: Variable) -> tuple[str, str]:
        domains = variable.table[1]
        kept = [at for at, domain in enumerate(domains) if domain != SCED_RUN]
        columns = [SETTLEMENT_POINT if domains[at] == HUB else variable.columns[at] for at in kept]
        is_per_run = SCED_RUN in domains
        when = ["SCEDTimestamp"] if is_per_run else ["Interval Start"] if variable.grain else []
        rows, starts = [], self._starts(variable.grain)
        for key, value in self.scenario.values.get(variable.table, {}).items():
            row = [*(self.name(key[at]) for at in kept), _shown(value, variable)]
            run = key[domains.index(SCED_RUN)] if is_per_run else None
            times = self._stamps[run] if run else starts
            rows += [[local(time).isoformat(), *row] for time in times] if when else [row]
        name = "-".join([variable.name, *columns])
        return f"{name}.csv", _csv([*when, *columns, variable.name], rows)

    def _intervals(self) -> range:
        return range(*period(self.scenario.time, self.span), SETTLEMENT_INTERVAL)

    def _starts(self, grain: Grain) -> list[int]:
        return sorted({period(time, grain)[0] for time in self._intervals()}) if grain else []

    @cached_property
    def _stamps(self) -> dict[Member, list[int]]:
        """When each run starts, in every interval. A run holds until the next, so one ends them."""
        runs, intervals = self.scenario.members[RUNS][""], self._intervals()
        seconds = (int(self.scenario.values[TLMP][run,]) for run in runs)
        offsets = zip(runs, accumulate(seconds, initial=0), strict=False)
        stamps = {run: [start + offset for start in intervals] for run, offset in offsets}
        stamps[runs[-1]].append(intervals.stop)
        return stamps


def _shown(value: Fraction, variable: Variable) -> str:
    return str(bool(value)).lower() if variable.unit == FLAG else f"{float(value):.10g}"


def _point_names(scenario: Scenario, program: Program) -> dict[Member, str]:
    """A name of the right kind for each point, since `compute` tells the kinds by their names."""
    return {
        member: domain.patterns[0].replace("*", f"X{n}").replace("?", chr(ord("A") + n))
        for domain in program.domains.values()
        for n, member in enumerate(scenario.all_members(domain.name))
        if domain.patterns and program.point_domain(str(member)) != domain.name
    }


def _csv(header: list[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    return text.getvalue()
