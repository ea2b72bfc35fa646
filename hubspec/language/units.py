"""Units of measure, as products of powers."""

from collections import Counter
from dataclasses import dataclass
from functools import cache

_EXPANDED = {"MWh": ("MW", "hour"), "none": (), "%": (), "": ()}


@dataclass(frozen=True)
class Unit:
    powers: tuple[tuple[str, int], ...] = ()

    @staticmethod
    @cache
    def parse(text: str) -> "Unit":
        above, *below = (_EXPANDED.get(word, (word,)) for word in text.split("/"))
        powers = Counter(above)
        powers.subtract(word for divisor in below for word in divisor)
        return _unit(powers)

    @cache  # noqa: B019, since the units are few
    def times(self, other: "Unit", power: int = 1) -> "Unit":
        powers = Counter(dict(self.powers))
        powers.update({word: power * count for word, count in other.powers})
        return _unit(powers)

    def __str__(self) -> str:
        powers = Counter(dict(self.powers))
        above, below = _words(+powers), _words(-powers)
        return "/".join(["*".join(above) or ("1" if below else "none"), *below])


def _unit(powers: Counter[str]) -> Unit:
    return Unit(tuple(sorted((word, power) for word, power in powers.items() if power)))


def _words(powers: Counter[str]) -> list[str]:
    """The words on one side of the fraction bar, with each MW times an hour as MWh."""
    energy = min(powers["MW"], powers["hour"])
    powers.update(MWh=energy, MW=-energy, hour=-energy)
    words = []
    for word, power in sorted(powers.items()):
        words += [word] * power if power <= 3 else [f"{word}^{power}"]
    return words


NONE = Unit()
HOUR = Unit.parse("hour")
FLAG = Unit.parse("flag")
