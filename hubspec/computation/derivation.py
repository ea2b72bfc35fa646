"""`explain`: one value as a tree of formulas with the numbers put in, down to the files."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

from hubspec.clock.periods import Grain, day_start, local, operating_day, period
from hubspec.computation.binding import MarketData
from hubspec.computation.job import Job
from hubspec.computation.targets import Target, members_of
from hubspec.computation.values import lacking, stated, unproved_notes
from hubspec.engine.evaluator import reach, with_owners
from hubspec.engine.exact import ExactEngine, Point, Value, as_cases
from hubspec.engine.marks import Kind
from hubspec.errors import HubspecError, listed
from hubspec.files.sources import Data
from hubspec.language import expressions as e
from hubspec.language.nodes import map_children
from hubspec.language.notation import show
from hubspec.language.units import FLAG
from hubspec.proofs.sampling import points
from hubspec.rulebook import model as m
from hubspec.rulebook.program import Program
from hubspec.rulebook.rulebook import Rulebook

_LONGEST_LIST = 110  # characters


@dataclass(frozen=True)
class Step:
    """One variable at one point. `origin` is formula, file, clock, assumed or absent.

    A step that stands earlier in the tree is `repeated`, and has no steps of its own.
    """

    name: str
    symbol: str
    value: Fraction | None
    shown: str
    unit: str
    citation: m.Citation
    origin: str
    formula: str = ""
    worked: str = ""
    identity: str = ""
    lacks: str = ""
    file: str = ""
    row: int = 0
    repeated: bool = False
    steps: tuple["Step", ...] = ()


@dataclass(frozen=True)
class Explanation:
    point: str
    start: int
    grain: Grain
    steps: tuple[Step, ...]
    assumptions: tuple[str, ...]
    unused: dict[str, str] = field(default_factory=dict)

    @property
    def complete(self) -> bool:
        return all(step.value is not None for step in self.steps)

    @property
    def value(self) -> Fraction | None:
        return self.steps[0].value


def figure(value: Fraction) -> str:
    """A decimal where that is exact, and otherwise the fraction."""
    if (value * 10**8).denominator == 1:
        return f"{float(value):.8f}".rstrip("0").rstrip(".")
    return str(value)


def explain(
    rulebook: Rulebook, symbol: str, point: str | None, instant: int, inputs: Sequence[Data]
) -> Explanation:
    day = operating_day(instant)
    named = rulebook.program(day).named(symbol)
    window = period(instant, min(Grain.DAY, reach(*map(m.use, named))))
    job = Job.open(rulebook, symbol, [point] if point else [], inputs, window)
    found = []
    for program in rulebook.versions(day):
        targets = job.targets(program)
        if len(targets) > 1 or (targets and len(targets[0].points) > 1):
            raise HubspecError(
                f"{job.symbol} has a value at each point", remedy="name one with --point"
            )
        if targets:
            found.append(derive(job.data, program, targets[0], instant))
            if found[-1].complete:
                break
    if window != period(instant, Grain.DAY) and found:
        # Across a change of the rules, one tree holds only if the period's first and last agree.
        ends = [rulebook.program(operating_day(t)) for t in (window[0], window[1] - 1)]
        trees = (derive(job.data, each, t, instant) for each in ends for t in job.targets(each))
        if len({tree.value for tree in trees}) > 1:
            raise HubspecError(
                "the rules change within this period", remedy="--as-of picks one version"
            )
    if not found:
        remedy = (
            "`hubspec hubs --as-of DAY` lists a day's hubs; --as-of applies another day's rules"
        )
        raise HubspecError(f"the rules give no {job.symbol} at {point} on {day}", remedy=remedy)
    # Of versions that all lack something, the one that the files go furthest with is shown.
    best = max(found, key=lambda each: (each.complete, sum(map(_inputs_found, each.steps))))
    notes = [*best.assumptions, *job.data.assumptions, *job.data.catalog.notes]
    if best is not found[0]:
        uncertain = listed(each.id for each in rulebook.uncertain(day))
        notes.append(
            f"No source says whether {uncertain} had taken effect; this is an older version."
        )
    return replace(best, assumptions=tuple(notes), unused=job.data.catalog.unused())


def _inputs_found(step: Step) -> int:
    return (step.origin == "file") + sum(map(_inputs_found, step.steps))


def derive(data: MarketData, program: Program, target: Target, instant: int) -> Explanation:
    day = operating_day(instant)
    router = data.router(program, day, [target.variable])
    variable = router.variable(target.variable)
    formula = m.use(variable)
    per_run = m.SCED_RUN in variable.table[1] and all(v.table != m.TLMP for v in variable.closure)
    time, lookout = period(instant, Grain.INTERVAL)[0], min(Grain.DAY, reach(formula))
    if per_run:
        standing = data.runs.filter(data.runs.is_between(day_start(day) - 3600, instant)).sort()
        time = period(standing[-1], Grain.INTERVAL)[0] if standing.len() else time
    days = sorted({operating_day(time), day})
    world = data.world(days, [formula], members_of([target]), lookout, per_run, explaining=True)
    engine = ExactEngine(world, rational=Fraction)
    places = list(points(engine, with_owners(variable.indices), time))
    if per_run:
        run = next(index.name for index in variable.indices if index.domain == m.SCED_RUN)
        places = [at for at in places if standing.len() and at.bound[run] == standing[-1]]
    if not places:
        needs = listed(index.domain for index in with_owners(variable.indices))
        message = (
            f"the files give no {needs} for {variable.name} at {local(instant):%Y-%m-%d %H:%M}"
        )
        raise HubspecError(message, remedy="check --at against the files' dates")
    tree = _Tree(engine)
    steps = tuple(tree.step(formula, at) for at in places)
    marks = 0
    for at in places:
        marks |= engine.value(formula, at).marks
    assumptions = (*stated(engine.legend, marks, program), *unproved_notes(router.unproved))
    grain = variable.grain or Grain.DAY
    return Explanation("".join(target.points), period(time, grain)[0], grain, steps, assumptions)


class _Tree:
    def __init__(self, engine: ExactEngine) -> None:
        self._engine = engine
        self._seen: set[tuple[object, ...]] = set()
        self._moving = 0  # inside how many aggregates over time

    def step(self, node: m.Use, outer: Point) -> Step:
        engine, variable = self._engine, node.variable
        at, value = engine.entering(node, outer), engine.value(node, outer)
        members = [s.name if isinstance(s, m.Hub) else _member(s, at) for s in variable.subscripts]
        symbol = variable.name + f"[{', '.join(members)}]" * bool(members)
        if self._moving and variable.grain:
            symbol += f" at {local(period(at.time, variable.grain)[0]):%m-%d %H:%M}"
        lacks = "" if value.number is not None else lacking(engine.legend, value.marks)
        unit = "" if str(variable.unit) in ("none", "flag") else str(variable.unit)
        shown = _shown(value, variable.unit == FLAG, engine)
        step = Step(
            variable.name,
            symbol,
            value.fraction(),
            shown,
            unit,
            variable.citation,
            "formula",
            lacks=lacks,
        )
        if (row := engine.supplied_row(variable, at)) is not None:
            source = engine.world.tables[variable.table].frame.row(row, named=True)
            if "file" not in source:
                return replace(step, origin="clock" if variable.table == m.TLMP else "file")
            return replace(step, origin="file", file=source["file"], row=source["row"])
        if variable.body is None:
            return replace(step, origin="absent" if variable.default is None else "assumed")
        if (key := (variable.fingerprint, symbol, at.time if variable.grain else 0)) in self._seen:
            return replace(step, repeated=True)
        self._seen.add(key)
        return self._worked(step, variable, at)

    def _worked(self, step: Step, variable: m.Variable, at: Point) -> Step:
        assert variable.body
        body, guards, condition, by_identity = variable.body, [], "", bool(variable.route)
        while isinstance(body, m.Cases) and body.cases:
            chosen, _ = self._engine.chosen_case(body, at)
            # With a guard unknown, the first case shows how far the data would go.
            case = chosen or body.cases[0]
            reached = body.cases[: body.cases.index(case) + 1]
            by_identity &= body is not variable.body or case is body.cases[0]
            guards += [each.guard for each in reached if each.guard]
            condition = f"  if {show(m.written(case.guard))}" if case.guard else condition
            body = case.value
        below: dict[str, Step] = {}
        worked = show(self._filled(body, at, below))
        for guard in guards:
            if not (
                by_identity
                and self._engine.value(guard, at).marks & self._engine.legend.mask(Kind.ASSUMED)
            ):
                self._filled(guard, at, below)
        formula = show(m.written(body))
        return replace(
            step,
            formula=formula + condition,
            worked="" if worked in (formula, step.shown) else worked,
            identity=variable.route * by_identity,
            steps=tuple(below.values()),
        )

    def _filled(self, node: e.Expr, at: Point, below: dict[str, Step]) -> e.Expr:
        """The formula with values for variables; each is added to `below`."""
        engine = self._engine
        if isinstance(node, m.Use):
            step = self.step(node, at)
            below.setdefault(step.symbol, step)
            if step.value is None:
                return e.Ref(step.name)
            return e.Ref(f"({step.shown})" if "/" in step.shown else step.shown)
        if isinstance(node, m.Fold):
            return self._fold(node, at, below)
        if isinstance(node, m.Assumed):
            return self._filled(node.condition, at, below)
        if isinstance(node, m.InHub | m.IndexOrder) or (
            isinstance(node, e.Call) and not node.arguments
        ):
            return e.Ref(_shown(engine.value(node, at), not isinstance(node, e.Call), engine))
        if isinstance(node, e.Number):
            return e.Ref(figure(node.value))
        if (cases := as_cases(node)) and isinstance(node, e.Call):
            chosen, _ = engine.chosen_case(cases, at)
            test, *branches = node.arguments
            shown = (
                self._filled(each, at, below) if chosen and each is chosen.value else e.Ref("…")
                for each in branches
            )
            return e.Call("IF", (self._filled(test, at, below), *shown))
        return map_children(node, lambda child: self._filled(child, at, below))

    def _fold(self, node: m.Fold, at: Point, below: dict[str, Step]) -> e.Expr:
        engine = self._engine
        members = engine.members(node.index, at)
        if members is None:
            return m.written(node)
        moves = node.index.domain in m.TIME_DOMAINS
        self._moving += moves
        terms = []
        for member in members:
            for condition in node.filters:
                self._filled(condition, member, below)
            if engine.admitted(node, member).number != 0:
                filled = [self._filled(each, member, below) for each in node.operands]
                terms.append(", ".join(map(show, filled)))
        self._moving -= moves
        if node.function == "Count":
            count = engine.value(node, at)
            return m.written(node) if count.number is None else e.Ref(str(count.number))
        if len(terms) > 1 and (len(" + ".join(terms)) > _LONGEST_LIST or "…" in terms[1]):
            terms = [terms[0], f"… {len(terms) - 1:,} more"]
        if node.function == "Σ":
            return e.Ref(f"({' + '.join(terms) or 0})")
        return e.Ref(f"{node.function}({'; '.join(terms)})")


def _member(index: m.Index, at: Point) -> str:
    member = at.bound[index.name]
    return f"{local(member):%H:%M:%S}" if isinstance(member, int) else member


def _shown(value: Value, is_flag: bool, engine: ExactEngine) -> str:
    number = value.fraction()
    if number is None:
        return "unknown" if value.marks & engine.legend.mask(Kind.ABSENT) else "undefined"
    return str(bool(number)).lower() if is_flag else figure(number)
