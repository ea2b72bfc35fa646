"""Units of measure, as products of powers."""

from collections import Counter
from dataclasses import dataclass

_EXPANDED = {"MWh": ("MW", "hour"), "none": (), "%": (), "": ()}


@dataclass(frozen=True)
class Unit:
    powers: tuple[tuple[str, int], ...] = ()

    @staticmethod
    def parse(text: str) -> "Unit":
        above, *below = (Unit._of(_EXPANDED.get(word, (word,))) for word in text.split("/"))
        for divisor in below:
            above = above.times(divisor, -1)
        return above

    @staticmethod
    def _of(words: tuple[str, ...]) -> "Unit":
        return Unit(tuple(sorted(Counter(words).items())))

    def times(self, other: "Unit", power: int = 1) -> "Unit":
        total = Counter(dict(self.powers))
        total.update({word: power * count for word, count in other.powers})
        return Unit(tuple(sorted(pair for pair in total.items() if pair[1])))

    def __str__(self) -> str:
        def side(sign: int) -> list[str]:
            counts = {word: sign * count for word, count in self.powers if sign * count > 0}
            energy = min(counts.get("MW", 0), counts.get("hour", 0))
            words = []
            for word, count in counts.items():
                words += _raised("MWh", energy) * (word == "MW")
                words += _raised(word, count - energy * (word in ("MW", "hour")))
            return words

        above, below = side(1), side(-1)
        return "/".join(["*".join(above) or ("1" if below else "none"), *below])


def _raised(word: str, power: int) -> list[str]:
    return [word] * power if power <= 3 else [f"{word}^{power}"]


NONE = Unit()
HOUR = Unit.parse("hour")
FLAG = Unit.parse("flag")
