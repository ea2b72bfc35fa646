"""A counterexample as the tables that `compute` reads."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate

from hubspec.clock.periods import GRAINS, SETTLEMENT_INTERVAL, local, period
from hubspec.computation.members import NO_MEMBER
from hubspec.engine.world import RUNS, Member
from hubspec.language.units import FLAG
from hubspec.reviewing.rules.counterexamples import Witness
from hubspec.rulebook.model import HUB, SCED_RUN, TLMP, Hub, Variable
from hubspec.rulebook.program import Program


@dataclass(frozen=True)
class Counterexample:
    """`tables` are CSV files by name. A value is None where it is undefined."""

    symbol: str
    point: str
    before: float | None
    after: float | None
    lines: tuple[str, ...]
    tables: dict[str, str]


def replayable(found: Witness, variables: Sequence[Variable], program: Program) -> Counterexample:
    scenario, after = found.scenario, variables[-1]
    names = _point_names(found, program)
    runs = scenario.members.get(RUNS, {}).get("", [])
    starts = list(
        accumulate((int(scenario.values[TLMP][run,]) for run in runs), initial=scenario.time)
    )
    stamps = {run: [start] for run, start in zip(runs, starts, strict=False)}
    for last in runs[-1:]:
        stamps[last].append(scenario.time + SETTLEMENT_INTERVAL)  # a run holds until the next
    tables = {}
    for (domain, kind), owned in scenario.members.items():
        if kind and kind not in (*GRAINS, SCED_RUN):
            rows = (
                [names.get(o, o), names.get(m, m)]
                for o, group in owned.items()
                for m in group or [NO_MEMBER]
            )
            tables[f"{domain}-of-{kind}.csv"] = _csv([kind, domain], rows)
    inputs = {v.table: v for each in variables for v in each.closure if v.body is None}
    for table, variable in inputs.items():
        if table != TLMP and (values := scenario.values.get(table)):
            domains = ["SettlementPoint" if d == HUB else d for d in table[1] if d != SCED_RUN]
            when = (
                ["SCEDTimestamp"]
                if SCED_RUN in table[1]
                else ["Interval Start"] * bool(variable.grain)
            )
            lines = []
            for key, value in values.items():
                by_domain = list(zip(table[1], key, strict=True))
                times = next((stamps[k] for d, k in by_domain if d == SCED_RUN), None)
                members = [names.get(k, k) for d, k in by_domain if d != SCED_RUN]
                shown = (
                    str(bool(value)).lower() if variable.unit == FLAG else f"{float(value):.10g}"
                )
                for time in times or [period(scenario.time, variable.grain)[0] if when else 0]:
                    lines.append([*([local(time).isoformat()] if when else []), *members, shown])
            tables["-".join([variable.name, *domains]) + ".csv"] = _csv(
                [*when, *domains, variable.name], lines
            )
    hubs = (each.settlement_point for each in after.subscripts if isinstance(each, Hub))
    point = next(hubs, "") or next((names[m] for m in found.at.bound.values() if m in names), "")
    before, now = (None if each is None else float(each) for each in (found.before, found.after))
    return Counterexample(after.name, point, before, now, tuple(scenario.described()), tables)


def _point_names(found: Witness, program: Program) -> dict[Member, str]:
    """`compute` tells a Load Zone from a Resource Node by its name."""
    return {
        member: domain.patterns[0].replace("*", f"X{n}").replace("?", chr(ord("A") + n))
        for domain in program.domains.values()
        for n, member in enumerate(found.scenario.all_members(domain.name))
        if domain.patterns
    }


def _csv(header: list[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    return text.getvalue()
