"""The difference between two versions of a formula, as algebra.

A formula is expanded into a sum of products. Σ is linear, and any other function is one factor
whose arguments are expanded in turn. Equal expansions prove that two formulas are equal.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import reduce

from hubspec.compiling.sums import free_indices
from hubspec.errors import counted
from hubspec.language import expressions as e
from hubspec.language.nodes import map_children, walk
from hubspec.language.notation import show

# A product is its factors, each with its power. A polynomial gives each product's coefficient.
Product = frozenset[tuple[e.Expr, int]]
Polynomial = dict[Product, Fraction]
Cases = Sequence[tuple[e.Expr | None, e.Expr]]
_ONE: Product = frozenset()
_MOST_TERMS, _LONGEST = 2000, 260
_LIMITS = {"Max": "at least", "Min": "at most"}


class TooLargeError(Exception):
    """The expansion has too many terms."""


@dataclass(frozen=True)
class Difference:
    """How one formula's value differs from another's."""

    is_zero: bool
    words: str = ""  # empty if it has no short form
    is_certain: bool = False  # it is a sum of plain products, so no function can hide a zero


def difference(before: e.Expr, after: e.Expr) -> Difference:
    try:
        old, new = expanded(before), expanded(after)
        change = _plus(new, old, -1)
        if not change:
            return Difference(True)
        factors = (factor for product in change for factor, _ in product)
        words = _described(old, new, [])
    except TooLargeError:
        return Difference(False)
    return Difference(False, words if len(words) <= _LONGEST else "", all(map(_is_plain, factors)))


def of_cases(before: Cases, after: Cases) -> Difference:
    """The difference between two formulas, each a list of guards with their values."""
    if len(before) != len(after):
        return Difference(False, f"has {counted(len(after), 'case')} where it had {len(before)}")
    said, is_zero, is_certain = list[str](), True, len(after) == 1
    for (old_guard, old), (guard, new) in zip(before, after, strict=True):
        if old_guard != guard and not (
            old_guard and guard and difference(old_guard, guard).is_zero
        ):
            is_zero = is_certain = False
            said.append(f"has a case {_when(guard)}, which was {_when(old_guard)}")
        if not (found := difference(old, new)).is_zero:
            is_zero, is_certain = False, is_certain and found.is_certain
            said.append(found.words and found.words + (f", {_when(guard)}" if after[1:] else ""))
    words = "; and ".join(said)
    return Difference(is_zero, words if all(said) and len(words) <= _LONGEST else "", is_certain)


def _when(guard: e.Expr | None) -> str:
    return f"if {show(guard)}" if guard else "otherwise"


def _is_plain(factor: e.Expr) -> bool:
    if isinstance(factor, e.Aggregate) and factor.function == "Σ" and not factor.filter:
        inner = (each for product in expanded(factor.operands[0]) for each, _ in product)
        return all(isinstance(each, e.Ref) for each in inner)
    return isinstance(factor, e.Ref)


def expanded(node: e.Expr) -> Polynomial:
    match node:
        case e.Number():
            return {_ONE: node.value} if node.value else {}
        case e.Unary("-", operand):
            return _plus({}, expanded(operand), -1)
        case e.Binary("+" | "-" as sign, left, right):
            return _plus(expanded(left), expanded(right), 1 if sign == "+" else -1)
        case e.Binary("*", left, right):
            return _times(expanded(left), expanded(right))
        case e.Binary("/", left, right):
            return _times(expanded(left), _inverse(expanded(right)))
        case e.Aggregate("Σ", _, None, (term,)):
            return _summed(node, expanded(term))
        case e.Call("Max" | "Min"):
            arguments = sorted({_tidied(each) for each in _arguments(node)}, key=_figures_first)
            return _factor(replace(node, arguments=tuple(arguments)))
        case e.Ref():
            return _factor(node)
    return _factor(map_children(node, _tidied))


def _figures_first(node: e.Expr) -> tuple[bool, str]:
    return not e.is_figure(node), show(node)


def _arguments(call: e.Call) -> Iterator[e.Expr]:
    """The arguments with nested calls opened: a, b and c in Max(a, Max(b, c))."""
    for each in call.arguments:
        if isinstance(each, e.Call) and each.function == call.function:
            yield from _arguments(each)
        else:
            yield each


def _tidied(node: e.Expr) -> e.Expr:
    return written(expanded(node))


def _factor(node: e.Expr, power: int = 1) -> Polynomial:
    return {frozenset({(node, power)}): Fraction(1)}


def _plus(first: Polynomial, second: Polynomial, sign: Fraction | int = 1) -> Polynomial:
    total = dict(first)
    for product, coefficient in second.items():
        total[product] = total.get(product, Fraction(0)) + sign * coefficient
    return {product: coefficient for product, coefficient in total.items() if coefficient}


def _times(first: Polynomial, second: Polynomial) -> Polynomial:
    if len(first) * len(second) > _MOST_TERMS:
        raise TooLargeError
    total: Polynomial = {}
    for a, x in first.items():
        for b, y in second.items():
            powers = dict(a)
            for factor, power in b:
                powers[factor] = powers.get(factor, 0) + power
            product = frozenset(pair for pair in powers.items() if pair[1])
            total[product] = total.get(product, Fraction(0)) + x * y
    return _plus({}, total)


def _inverse(divisor: Polynomial) -> Polynomial:
    if len(divisor) != 1:
        return _factor(written(divisor), -1)
    ((product, coefficient),) = divisor.items()
    return {frozenset((factor, -power) for factor, power in product): 1 / coefficient}


def _summed(total: e.Aggregate, term: Polynomial) -> Polynomial:
    """A Σ of each product, with the factors that lack its index moved outside."""
    name, result = total.index.name, Polynomial()
    # Time is no subscript, so only numbers can leave a Σ over time.
    moves_time = not any(name in free_indices(f) for product in term for f, _ in product)
    for product, coefficient in term.items():
        inside = frozenset(p for p in product if moves_time or name in free_indices(p[0]))
        inner = _factor(replace(total, operands=(written({inside: Fraction(1)}),)))
        result = _plus(result, _times({product - inside: coefficient}, inner))
    return result


def written(polynomial: Polynomial) -> e.Expr:
    """The polynomial as a formula, in one order whatever order it was made in."""
    terms = [(c < 0, _product(product, abs(c))) for product, c in polynomial.items()]
    terms.sort(key=lambda term: (term[0], show(term[1])))
    if not terms:
        return e.Number("0")
    total = e.Unary("-", terms[0][1]) if terms[0][0] else terms[0][1]
    for is_negative, term in terms[1:]:
        total = e.Binary("-" if is_negative else "+", total, term)
    return total


def _product(product: Product, coefficient: Fraction) -> e.Expr:
    factors = sorted(product, key=lambda pair: show(pair[0]))
    above = [factor for factor, power in factors for _ in range(power)]
    below = [factor for factor, power in factors for _ in range(-power)]
    is_decimal = coefficient.numerator > 1 and 10**6 % coefficient.denominator == 0
    if is_decimal and coefficient.denominator > 1:
        above.insert(0, e.Number(f"{float(coefficient):f}".rstrip("0")))
    else:
        above[:0] = [e.Number(str(coefficient.numerator))] if coefficient.numerator != 1 else []
        below += [e.Number(str(coefficient.denominator))] if coefficient.denominator != 1 else []
    top = reduce(lambda a, b: e.Binary("*", a, b), above or [e.Number("1")])
    return reduce(lambda a, b: e.Binary("/", a, b), below, top)


def _factored(polynomial: Polynomial) -> e.Expr:
    """The polynomial as a formula, with its common factors taken out in front."""
    shared = frozenset.intersection(*polynomial)
    sizes = {abs(each) for each in polynomial.values()}
    size = sizes.pop() if len(sizes) == 1 else Fraction(1)
    parts = _split({product - shared: c / size for product, c in polynomial.items()})
    if len(polynomial) == 1 or (not shared and size == 1 and len(parts) == 1):
        return written(polynomial)
    return _product(shared | {(written(each), 1) for each in parts}, size)


def _split(polynomial: Polynomial) -> list[Polynomial]:
    """A sum such as a * x + a * y - b * x - b * y as its two factors; any other as it is."""
    for factor in sorted({f for product in polynomial for f in product}, key=lambda f: show(f[0])):
        second = {p - {factor}: c for p, c in polynomial.items() if factor in p}
        (one, size), *others = second.items()
        second = {product: c / size for product, c in second.items()}
        first = {p - one: c for p, c in polynomial.items() if one and one <= p}
        if others and _times(first, second) == polynomial:
            return [first, second]
    return [polynomial]


def _described(old: Polynomial, new: Polynomial, inside: list[str]) -> str:
    """A change in words, such as "rises by X * price". `inside` are the functions around it."""
    change = _plus(new, old, -1)
    where = f"has a term inside {' and '.join(inside)} that " if inside else ""
    ratios = {new.get(product, Fraction(0)) / each for product, each in old.items()}
    if len(ratios) == 1 and old.keys() == new.keys() and old.keys() != {_ONE}:
        ratio = ratios.pop()
        figure = show(written({_ONE: ratio}))
        return where + ("changes sign" if ratio == -1 else f"is multiplied by {figure}")
    if old.keys() | new.keys() == {_ONE}:
        return f"{where}goes from {show(written(old))} to {show(written(new))}"
    if limit := _limit(old, new):
        return f"{where}is now {limit}"
    if limit := _limit(new, old):
        return f"{where}is no longer held to {limit}"
    if within := _within(old, new, change, inside):
        return within
    if all(each < 0 for each in change.values()):
        return f"{where}falls by {show(_factored(_plus({}, change, -1)))}"
    return f"{where}rises by {show(_factored(change))}"


def _limit(free: Polynomial, held: Polynomial) -> str:
    """The words "at least X" if `held` is Max(X, `free`), or "at most X" for Min; else ""."""
    call, own = written(held), written(free)
    if not (isinstance(call, e.Call) and call.function in _LIMITS and own in call.arguments):
        return ""
    others = (show(each) for each in call.arguments if each != own)
    return f"{_LIMITS[call.function]} {' and '.join(others)}"


def _within(old: Polynomial, new: Polynomial, change: Polynomial, inside: list[str]) -> str:
    """Describes a change that lies inside one function; "" for any other."""
    was, now = ({f for p in side if p in change for f, _ in p} for side in (old, new))
    if len(was - now) != 1 or len(now - was) != 1:
        return ""
    (a,), (b,) = was - now, now - was
    swapped = {frozenset((b if f == a else f, n) for f, n in p): c for p, c in old.items()}
    if swapped != new or not any(isinstance(n, e.Call) for each in (a, b) for n in walk(each)):
        return ""
    if isinstance(a, e.Aggregate) and isinstance(b, e.Aggregate) and a.index == b.index:
        if a.function == b.function and a.operands and b.operands:
            return _described(expanded(a.operands[0]), expanded(b.operands[0]), inside)
    elif isinstance(a, e.Call) and isinstance(b, e.Call):
        if a.arguments == b.arguments:
            return f"takes {b.function} where it took {a.function}, in {show(b)}"
        gone, come = ([x for x in p.arguments if x not in q.arguments] for p, q in ((a, b), (b, a)))
        if a.function == b.function and len(gone) == len(come) == 1:
            return _described(expanded(gone[0]), expanded(come[0]), [*inside, a.function])
    return f"has {show(b)} in place of {show(a)}"
