"""A variable as a function of plain inputs: for a figure, or for the steps of a penalty."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from hubspec.clock.periods import day_start, today
from hubspec.engine.exact import ExactEngine, Point
from hubspec.engine.extent import fixed_value
from hubspec.engine.scenario import Scenario
from hubspec.language import expressions as e
from hubspec.language.notation import show
from hubspec.language.source import RuleError
from hubspec.language.statements import Figure, Series
from hubspec.rulebook.model import Variable, use
from hubspec.rulebook.program import Program

MOST_POINTS = 200


@dataclass(frozen=True)
class Curves:
    """Each line has the input that it fixes, and that input's value."""

    target: Variable
    across: Variable
    xs: list[Fraction]
    lines: list[tuple[Variable, Fraction]]

    def ys(self, fixed: Variable, value: Fraction) -> list[Fraction | None]:
        return [value_at(self.target, {fixed.name: value, self.across.name: x}) for x in self.xs]


def value_at(variable: Variable, given: Mapping[str, Fraction]) -> Fraction | None:
    scenario = Scenario(day_start(today()), values={(n, ()): {(): v} for n, v in given.items()})
    engine = ExactEngine(scenario.world(), rational=Fraction)
    return engine.value(use(variable), Point(scenario.time, {})).fraction()


def curves_of(figure: Figure, program: Program) -> Curves:
    def plain(ref: e.Ref, among: list[Variable]) -> Variable:
        found = [each for each in among if each.name == ref.name and not each.subscripts]
        if not found or ref.subscripts:
            remedy = "a figure shows a variable against its own inputs, all without subscripts"
            raise RuleError("undefined-variable", f"{show(ref)} cannot be drawn", ref.span, remedy)
        return found[0]

    def number(node: e.Expr) -> Fraction:
        named = program.named(node.name) if isinstance(node, e.Ref) else []
        if (value := fixed_value(use(named[0]) if named else node)) is None:
            raise RuleError("syntax", "this is not a number", node.span, "write one, or a constant")
        return value

    target = plain(figure.target, program.named(figure.target.name))
    inputs = [each for each in target.closure[1:] if each.suppliable]
    across = plain(figure.across, inputs)
    first, last, step = map(number, (figure.first, figure.last, figure.step))
    if step <= 0 or not 1 <= (last - first) / step < MOST_POINTS:
        remedy = f"give it 2 to {MOST_POINTS} points, in rising order"
        raise RuleError("syntax", "this figure's steps do not fit its span", figure.span, remedy)
    xs = [first + n * step for n in range((last - first) // step + 1)]
    series = (each for each in figure.items if isinstance(each, Series))
    lines = [(plain(each.target, inputs), number(each.value)) for each in series]
    return Curves(target, across, xs, lines)
