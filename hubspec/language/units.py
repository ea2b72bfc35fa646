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
            words = [word for word, count in self.powers for _ in range(sign * count)]
            while "MW" in words and "hour" in words:
                words.remove("hour")
                words[words.index("MW")] = "MWh"
            return words

        above, below = side(1), side(-1)
        return "/".join(["*".join(above) or ("1" if below else "none"), *below])


NONE = Unit()
FLAG = Unit.parse("flag")
