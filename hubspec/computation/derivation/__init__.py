"""`explain`: one value, with the steps that lead to it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

import polars as pl

from hubspec.clock.periods import HOUR, Grain, day_start, local, operating_day, period
from hubspec.computation.binding.market_data import MarketData
from hubspec.computation.binding.user_tables import Given
from hubspec.computation.derivation.price_summary import PriceSummary, parts_of, with_postings
from hubspec.computation.derivation.steps import Step, Tree, every_step
from hubspec.computation.job import Job, Symbol
from hubspec.computation.keys import POINT, Keys, Selection, key_columns, keyed
from hubspec.computation.opening import open_job
from hubspec.computation.setting import Setting, Variant, stated
from hubspec.computation.targets import Target
from hubspec.engine.evaluator import index_column, with_owners
from hubspec.engine.exact import ExactEngine, Point
from hubspec.errors import HubspecError, counted, listed
from hubspec.files.sources import Data
from hubspec.market.catalog import Catalog
from hubspec.market.posted_inputs import is_posted
from hubspec.proofs.sampling import points
from hubspec.rulebook import model as m
from hubspec.rulebook.program import Program
from hubspec.rulebook.rulebook import Rulebook

_MOST_POSITIONS = 12


@dataclass(frozen=True)
class Explanation:
    """One step for each value asked for. `price` is there for a price that ERCOT posts."""

    point: str
    start: int
    grain: Grain
    steps: tuple[Step, ...]
    assumptions: tuple[str, ...]
    unused: dict[str, str] = field(default_factory=dict)
    price: PriceSummary | None = None

    @property
    def is_derived(self) -> bool:
        """Whether the rules give every value from the files' inputs."""
        return all(step.value is not None for step in self.steps)

    @property
    def complete(self) -> bool:
        return self.is_derived or bool(self.price and self.price.posted is not None)

    @property
    def value(self) -> Fraction | None:
        """The value by the rules; failing that, as ERCOT posted it."""
        derived = self.steps[0].value
        return self.price.posted if derived is None and self.price else derived


def explain(
    rulebook: Rulebook,
    symbol: str,
    point: str | None,
    instant: int,
    inputs: Sequence[Data] | Catalog,
    *,
    keys: Keys | None = None,
    given: Sequence[Given] = (),
    whole_market: bool = False,
    fractions: bool = False,
) -> Explanation:
    """The symbol's value in the period that holds an instant, for the point and keys given."""
    day, keys = operating_day(instant), dict(keys or {})
    keys[POINT] = [*keys.get(POINT, ()), *([point] if point else [])]
    job, data, _ = open_job(
        rulebook, [symbol], inputs, (instant, instant + 1), keys, given, whole_market=whole_market
    )
    rulebook, (asked,) = data.rulebook, job.symbols
    # With no inputs, an average of hubs is shown from the posted prices of the others.
    has_inputs = bool(data.tables)
    if not has_inputs:
        data.add_postings((v.table for v in asked.variables), job.selection.named_points)
    found = []
    for program in rulebook.versions(day):
        if explained := _under(job, data, program, instant, fractions):
            found.append(explained)
            if explained.is_derived:
                break
    if not found:
        message = f"the rules give no {asked.name}{job.selection} on {day}"
        remedy = (
            "`hubspec hubs --as-of DAY` lists a day's hubs; --as-of applies another day's rules"
        )
        raise HubspecError(message, remedy=remedy)
    if asked.reach < Grain.DAY:
        # Across a change of the rules, one tree holds only if the period's first and last agree.
        start, end = period(instant, asked.reach)
        ends = (
            _under(job, data, rulebook.program(operating_day(t)), instant) for t in (start, end - 1)
        )
        if len({each.value for each in ends if each}) > 1:
            message = "the rules change within this period"
            raise HubspecError(message, remedy="--as-of picks one version")
    # Of versions that all lack something, the one that the files go furthest with is shown.
    best = max(found, key=lambda each: (each.is_derived, _inputs_found(each)))
    notes = list(best.assumptions)
    if best is not found[0]:
        uncertain = listed(each.id for each in rulebook.uncertain(day))
        notes.append(
            f"No source says whether {uncertain} had taken effect; this is an older version."
        )
    if best.price:
        key = (asked.name, (m.SETTLEMENT_POINT,) if best.point else ())
        parts = best.price if has_inputs else PriceSummary(has_adders=best.price.has_adders)
        best = replace(best, price=with_postings(parts, data, key, best.point, instant))
    lacked = {step.name for step in every_step(best.steps) if step.value is None}
    notes += [*data.assumptions, *data.left_out, *data.catalog.notes]
    notes += [] if best.complete or best.price else data.why_not_posted(lacked)
    return replace(best, assumptions=tuple(dict.fromkeys(notes)), unused=data.catalog.unused())


def derive(data: MarketData, program: Program, target: Target, instant: int) -> Explanation:
    """One price's steps, from data that is already open."""
    job = Job((Symbol(target.variable.name),), Selection(target.points))
    explanation = _under(job, data, program, instant)
    assert explanation
    return explanation


def _inputs_found(explanation: Explanation) -> int:
    return sum(step.origin == "file" for step in every_step(explanation.steps))


def _under(
    job: Job, data: MarketData, program: Program, instant: int, fractions: bool = False
) -> Explanation | None:
    """The explanation by one version of the rules; None if that version has no such value."""
    (symbol,), selection = job.symbols, job.selection
    if not (targets := job.targets(program, symbol.name)):
        return None
    if not symbol.positions and sum(len(target.points) for target in targets) > 1:
        message = f"{symbol.name} has a value at each point"
        raise HubspecError(message, remedy="name one with --point")
    day, variable = operating_day(instant), targets[0].variable
    symbol = Symbol(symbol.name, (variable,))
    time, run = period(instant, Grain.INTERVAL)[0], None
    if per_run := symbol.is_per_run:
        standing = data.runs.filter(data.runs.is_between(day_start(day) - HOUR, instant)).sort()
        run = standing[-1] if standing.len() else None
        time = period(run, Grain.INTERVAL)[0] if run else time
    job = replace(job, symbols=(symbol,), variant=Variant(program=program), explaining=True)
    settings = list(job.settings(data, sorted({operating_day(time), day})))
    engine = ExactEngine(settings[0].evaluator.world, rational=Fraction)
    places = [(s, at) for s in settings for at in _places(s, engine, time, selection)]
    if per_run:
        name = next(index.name for index in variable.indices if index.domain == m.SCED_RUN)
        places = [(s, at) for s, at in places if at.bound[name] == run]
    _check_count(len(places), variable, program, selection, instant, data)
    tree, marks = Tree(engine, fractions), 0
    steps = tuple(tree.step(s.formula, at) for s, at in places if isinstance(s.formula, m.Use))
    for setting, at in places:
        marks |= engine.value(setting.formula, at).marks
    is_price = is_posted(variable.table) and not per_run and len(places) == 1
    grain = variable.grain or Grain.DAY
    return Explanation(
        "".join(selection.points[:1] if variable.positions else targets[0].points),
        period(time, grain)[0],
        grain,
        steps,
        tuple(stated(engine.legend, marks, program)),
        price=parts_of(places[0][0], engine, places[0][1]) if is_price else None,
    )


def _places(setting: Setting, engine: ExactEngine, time: int, selection: Selection) -> list[Point]:
    """Each selected way to give the variable's indices their members."""
    variable = setting.target.variable
    indices = with_owners(variable.indices)
    columns = [index_column(index) for index in indices]
    if variable.positions:
        rows = setting.values()
        if grain := max([variable.grain, *(index.period for index in indices)]):
            rows = rows.filter(time=period(time, grain)[0])
    elif indices:
        members = [[at.bound[i.name] for i in indices] for at in points(engine, indices, time)]
        if not members:
            return []
        rows = setting.labelled(
            pl.DataFrame(members, columns, orient="row").with_columns(time=time)
        )
    else:
        return [Point(time, {})]
    rows = selection.applied(rows.with_columns(**keyed(variable, setting.program)))
    return [
        Point(time, {index.name: row[index_column(index)] for index in indices})
        for row in rows.sort("time", *columns).iter_rows(named=True)
    ]


def _check_count(
    count: int,
    variable: m.Variable,
    program: Program,
    selection: Selection,
    instant: int,
    data: MarketData,
) -> None:
    when = f"{local(instant):%Y-%m-%d %H:%M}"
    if not count:
        held = listed(dict.fromkeys(each.name for each in variable.positions), "or", most=6)
        needs = held or listed(index.domain for index in with_owners(variable.indices))
        chosen = str(selection) if held or selection.by_column else ""
        unused = [f"{name}: {why}" for name, why in data.catalog.rejected.items()]
        raise HubspecError(
            f"the files give no {needs} for {variable.name}{chosen} at {when}",
            place="\n  ".join(unused[:4]),
            remedy="check --at against the files' dates",
        )
    is_path = sum(bool(index.kinds) for index in variable.indices) > 1
    if count > _MOST_POSITIONS and (variable.positions or is_path):
        flags = " ".join(f"--key {name}=..." for name in key_columns(variable, program).values())
        message = f"{variable.name} has {counted(count, 'value')} at {when}"
        raise HubspecError(message, remedy=f"choose among them with {flags}")
