"""One value as a tree of formulas with the numbers put in, down to the files' rows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from hubspec.clock.periods import local, period
from hubspec.computation.setting import lacking
from hubspec.engine.exact import ExactEngine, Point, Value, as_cases, deciding_factors
from hubspec.engine.marks import Kind
from hubspec.language import expressions as e
from hubspec.language.nodes import map_children
from hubspec.language.notation import show
from hubspec.language.units import FLAG
from hubspec.rulebook import model as m

_LONGEST_LIST = 110  # characters
_EXACT_PLACES, _ROUNDED_PLACES = 8, 6
_DECIDING = {"and": 0, "or": 1}  # the left operand that leaves the right one unread


@dataclass(frozen=True)
class Step:
    """One variable at one point. `origin` is formula, file, clock, assumed, absent or none.

    `none` is a position that is not held. A step that stands earlier in the tree is `repeated`,
    and has no steps of its own. `rows` counts the rows of the file that were added up.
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
    rows: int = 1


def every_step(steps: Sequence[Step]) -> Iterator[Step]:
    for step in steps:
        yield step
        yield from every_step(step.steps)


def figure(value: Fraction, fractions: bool = False) -> str:
    """A decimal: exact if it is short, and otherwise rounded, or else the fraction."""
    is_short = (value * 10**_EXACT_PLACES).denominator == 1
    if fractions and not is_short:
        return str(value)
    places = _EXACT_PLACES if is_short else _ROUNDED_PLACES
    return f"{float(round(value, places)):.{places}f}".rstrip("0").rstrip(".")


class Tree:
    """Builds steps. It remembers those that it has built, so each is worked out once."""

    def __init__(self, engine: ExactEngine, fractions: bool = False) -> None:
        self._engine, self._fractions = engine, fractions
        self._seen: set[tuple[object, ...]] = set()
        self._moving = 0  # inside how many aggregates over time

    def step(self, node: m.Use, outer: Point, by_point: bool = False) -> Step:
        """With `by_point`, a hub is called by its Settlement Point's name."""
        engine, variable = self._engine, node.variable
        at, value = engine.entering(node, outer), engine.value(node, outer)
        if variable.is_chooser and isinstance(variable.body, m.Cases):
            chosen, _ = engine.chosen_case(variable.body, at)
            if chosen and isinstance(chosen.value, m.Use):
                return self.step(chosen.value, at, by_point=True)
        members = [_member(each, at, by_point) for each in variable.subscripts]
        symbol = f"{variable.name}[{', '.join(members)}]" if members else variable.name
        if self._moving and variable.grain:
            symbol += f" at {local(period(at.time, variable.grain)[0]):%m-%d %H:%M}"
        step = Step(
            variable.name,
            symbol,
            value.fraction(),
            self._shown(value, variable.unit == FLAG),
            "" if str(variable.unit) in ("none", "flag") else str(variable.unit),
            variable.citation,
            "formula",
            lacks="" if value.number is not None else lacking(engine.legend, value.marks),
        )
        if (row := engine.supplied_row(variable, at)) is not None:
            source = engine.world.tables[variable.table].frame.row(row, named=True)
            step = replace(step, origin="clock" if variable.table == m.TLMP else "file")
            if not source.get("file"):
                return step
            return replace(
                step, file=source["file"], row=source["row"], rows=source.get("rows") or 1
            )
        if variable.is_sparse and not engine.is_held(variable, at):
            return replace(step, origin="none")
        if variable.body is None or variable.is_chooser:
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
            marks = self._engine.value(guard, at).marks
            if not (by_identity and self._engine.legend.marks(marks, Kind.ASSUMED)):
                self._filled(guard, at, below)
        formula = show(m.written(body))
        return replace(
            step,
            formula=formula + condition,
            worked="" if worked in (formula, step.shown) else worked,
            identity=variable.route if by_identity else "",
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
        is_test = isinstance(node, m.InHub | m.IndexOrder | m.Among)
        if is_test or (isinstance(node, e.Call) and not node.arguments):
            return e.Ref(self._shown(engine.value(node, at), is_test))
        if isinstance(node, e.Number):
            return e.Ref(figure(node.value, self._fractions))
        if (cases := as_cases(node)) and isinstance(node, e.Call):
            chosen, _ = engine.chosen_case(cases, at)
            test, *branches = node.arguments
            shown = (
                self._filled(each, at, below) if chosen and each is chosen.value else e.Ref("…")
                for each in branches
            )
            return e.Call("IF", (self._filled(test, at, below), *shown))
        if isinstance(node, e.Binary):
            deciding = _DECIDING.get(node.operator)
            if deciding is not None and engine.value(node.left, at).number == deciding:
                return e.Binary(node.operator, self._filled(node.left, at, below), e.Ref("…"))
            # Where nothing is held, the price beside it does not matter.
            for factor in ((node.left, node.right)[place] for place in deciding_factors(node)):
                if engine.value(factor, at).number == 0:
                    self._filled(factor, at, below)
                    return e.Ref("0")
        return map_children(node, lambda child: self._filled(child, at, below))

    def _fold(self, node: m.Fold, at: Point, below: dict[str, Step]) -> e.Expr:
        engine = self._engine
        members = engine.fold_members(node, at)
        if members is None:
            return m.written(node)
        if node.index.is_named_point:
            return self._filled(node.operands[0], members[0], below)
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
            return e.Ref(f"({' + '.join(terms)})" if terms else "0")
        return e.Ref(f"{node.function}({'; '.join(terms)})")

    def _shown(self, value: Value, is_flag: bool) -> str:
        if (number := value.fraction()) is None:
            is_absent = self._engine.legend.marks(value.marks, Kind.ABSENT)
            return "unknown" if is_absent else "undefined"
        return str(bool(number)).lower() if is_flag else figure(number, self._fractions)


def _member(subscript: m.Index | m.Hub, at: Point, by_point: bool) -> str:
    if isinstance(subscript, m.Hub):
        return subscript.settlement_point if by_point else subscript.name
    member = at.bound[subscript.name]
    return f"{local(member):%H:%M:%S}" if isinstance(member, int) else member
