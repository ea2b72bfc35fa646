"""A worked figure that does not follow: what each reading gives, and what would make it follow."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import groupby, product

from hubspec.checks.examples import Setting, meets
from hubspec.engine.rewriting import throughout
from hubspec.errors import listed
from hubspec.language import expressions as e
from hubspec.language import statements as s
from hubspec.language.notation import show
from hubspec.rulebook.model import Use, use
from hubspec.rulebook.program import Program
from hubspec.rulebook.rulebook import Rulebook

# A constant is tried from nothing to four times its value, in twentieths of it.
_STEPS, _MOST = 20, 4
_MOST_READINGS = 16


def account_of(example: s.Example, expect: s.Expect, rulebook: Rulebook, revision: str) -> str:
    """Says what a worked figure comes to, and what would make it hold, under these rules."""
    if isinstance(claimed := expect.value, str):
        return ""
    trials = {
        names: _Trial(example, expect, replace(rulebook, readings=names).program())
        for names in _readings(example, expect, rulebook)
    }
    values = {names: trial.value() for names, trial in trials.items()}
    symbol = show(expect.target).replace(", *", "")
    head = f"{symbol} is said to be {_shown(e.literal(claimed), claimed)}"
    if len(values) == 1:
        sentences = [f"{head}, but it comes to {_shown(next(iter(values.values())), claimed)}."]
    else:
        some = any(value is not None and meets(value, claimed) for value in values.values())
        gives = (f"{' and '.join(n)}, {_shown(value, claimed)}" for n, value in values.items())
        follows = "only under another reading" if some else "under no reading"
        sentences = [f"{head}. That follows {follows}: {'; '.join(gives)}."]
    written = s.statements_in(rulebook.revisions[revision].written) if revision else ()
    for constant in (each for each in written if isinstance(each, s.Constant)):
        stretches = (
            f"{listed(found, 'or')}" + (f" under {' and '.join(names)}" if names else "")
            for names, trial in trials.items()
            if (found := list(trial.stretches(constant, claimed)))
        )
        if text := "; ".join(stretches):
            own = show(constant.value)
            sentences.append(f"It would follow if {constant.name} were not {own}, but {text}.")
    return " ".join(sentences)


def _readings(example: s.Example, expect: s.Expect, rulebook: Rulebook) -> list[tuple[str, ...]]:
    """Every combination of the readings that the value depends on, the one in use first."""
    program = rulebook.program()
    used = {each.reading for each in Setting(example, None, program).expected(expect)[0].closure}
    options = {
        choice.readings.question: dict.fromkeys(
            each.name
            for each in (choice.chosen, *choice.readings.items)
            if isinstance(each, s.Reading)
        )
        for choice in program.choices
        if choice.chosen.name in used
    }
    return list(product(*options.values()))[:_MOST_READINGS]


def _shown(value: Fraction | None, like: e.Expr) -> str:
    number = like.operand if isinstance(like, e.Unary) else like
    if value is None or not isinstance(number, e.Number):
        return "undefined" if value is None else str(bool(value)).lower()
    places = max(2, len(number.digits.partition(".")[2]))
    if number.unit == "%":
        return f"{float(value * 100):,.{places}f}%"
    digits = f"{float(value):,.{places}f}"
    return f"${digits}" if number.unit.startswith("$") else f"{digits} {number.unit}".strip()


class _Trial:
    def __init__(self, example: s.Example, expect: s.Expect, program: Program) -> None:
        setting = Setting(example, None, program)
        self._formula = use(setting.expected(expect)[0])
        # One engine for every try, so that only what depends on the constant is worked again.
        self._engine, self._at = setting.exactly(expect)

    def value(self, name: str = "", figure: Fraction = Fraction(0)) -> Fraction | None:
        def changed(node: e.Expr) -> e.Expr:
            is_it = isinstance(node, Use) and node.variable.name == name and not node.indices
            return e.Number(str(figure)) if is_it else node

        return self._engine.value(throughout(self._formula, changed), self._at).fraction()

    def stretches(self, constant: s.Constant, claimed: e.Expr) -> Iterator[str]:
        """The values of the constant at which the claim holds, to a hundredth of its unit."""
        own, number = e.figure_of(constant.value), constant.value
        is_read = any(each.name == constant.name for each in self._formula.variable.closure)
        if not own or not is_read:
            return
        number = number.operand if isinstance(number, e.Unary) else number
        assert isinstance(number, e.Number)
        places = max(2, len(number.digits.partition(".")[2]))
        unit = Fraction(1, 10**places * (100 if number.unit == "%" else 1))

        def holds(units: int) -> bool:
            value = self.value(constant.name, units * unit)
            return value is not None and meets(value, claimed)

        tries = sorted({round(own * n / _STEPS / unit) for n in range(_STEPS * _MOST + 1)})
        for is_met, run in groupby(range(len(tries)), lambda at: holds(tries[at])):
            if is_met:
                found = list(run)
                first, last = found[0], found[-1]
                low = _edge(tries[first], tries[max(first - 1, 0)], holds)
                high = _edge(tries[last], tries[min(last + 1, len(tries) - 1)], holds)
                ends = dict.fromkeys(_shown(each * unit, number) for each in (low, high))
                yield " to ".join(ends) + (" or more" if last == len(tries) - 1 else "")


def _edge(inside: int, outside: int, holds: Callable[[int], bool]) -> int:
    """The last value that holds on the way from `inside` to `outside`, by bisection."""
    while abs(outside - inside) > 1:
        middle = (inside + outside) // 2
        inside, outside = (middle, outside) if holds(middle) else (inside, middle)
    return inside
