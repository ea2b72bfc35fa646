"""Cases that each compare one quantity with numbers: where they leave gaps, and overlap."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby, pairwise

from hubspec.language import expressions as e

_FLIPPED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}
Test = tuple[str, Fraction]


@dataclass(frozen=True)
class Bands:
    """The ranges of one quantity. `tests` has each case's comparisons of it with a limit."""

    subject: e.Expr
    tests: tuple[tuple[Test, ...], ...]

    @property
    def limits(self) -> list[Fraction]:
        return sorted({limit for band in self.tests for _, limit in band})

    def holding(self, value: Fraction) -> list[bool]:
        return [all(e.OPERATORS[sign](value, limit) for sign, limit in band) for band in self.tests]

    def where(self, fails: Callable[[int], bool]) -> list[str]:
        """In words, each stretch on which the number of cases that hold `fails`."""
        limits = self.limits
        # Each limit, and each stretch between two: a value in it, and its two ends.
        pieces: list[tuple[Fraction, Fraction | None, Fraction | None]] = [
            (limits[0] - 1, None, limits[0]), *((x, x, x) for x in limits),
            *(((a + b) / 2, a, b) for a, b in pairwise(limits)), (limits[-1] + 1, limits[-1], None),
        ]  # fmt: skip
        pieces.sort(key=lambda piece: piece[0])
        runs = groupby(pieces, lambda piece: fails(sum(self.holding(piece[0]))))
        return [_in_words(list(run)) for is_failing, run in runs if is_failing]


def _in_words(pieces: Sequence[tuple[Fraction, Fraction | None, Fraction | None]]) -> str:
    (first, low, _), (last, _, high) = pieces[0], pieces[-1]
    a, b = (f"{float(each or 0):,.10g}" for each in (low, high))
    if low is None:
        return f"{b} or less" if last == high else f"under {b}"
    if high is None:
        return f"{a} or more" if first == low else f"over {a}"
    return a if low == high else f"between {a} and {b}"


def bands_of(
    guards: Sequence[e.Expr | None], figure: Callable[[e.Expr], Fraction | None] = e.figure_of
) -> Bands | None:
    """The guards as bands, or None unless they all compare one quantity with fixed numbers.

    `figure` gives the value of a fixed number.
    """
    subjects, tests = set(), []
    for guard in guards:
        band = []
        for part in e.conjuncts(guard) if guard else [None]:
            if not (isinstance(part, e.Binary) and part.operator in e.COMPARISONS):
                return None
            if (limit := figure(part.right)) is not None:
                subjects.add(part.left)
                band.append((part.operator, limit))
            elif (limit := figure(part.left)) is not None:
                subjects.add(part.right)
                band.append((_FLIPPED.get(part.operator, part.operator), limit))
            else:
                return None
        tests.append(tuple(band))
    return Bands(subjects.pop(), tuple(tests)) if len(subjects) == 1 else None
