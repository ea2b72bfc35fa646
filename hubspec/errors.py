"""The error that every part of hubspec raises for input it cannot use."""

from collections.abc import Iterable


class HubspecError(Exception):
    """Bad input: what is wrong, where, and what to do about it."""

    def __init__(self, message: str, *, place: str = "", remedy: str = "") -> None:
        super().__init__(message)
        self.message = message
        self.place = place
        self.remedy = remedy

    def __str__(self) -> str:
        lines = [f"error: {self.message}"]
        if self.place:
            lines.append(f"  {self.place}")
        if self.remedy:
            lines.append(f"help: {self.remedy}")
        return "\n".join(lines)


def did_you_mean(word: str, known: Iterable[str], otherwise: str = "") -> str:
    """A remedy that offers the nearest known word."""
    from difflib import get_close_matches

    by_folded = {name.casefold(): name for name in known}
    nearest = get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.7)
    return f"did you mean {by_folded[nearest[0]]}?" if nearest else otherwise


def listed(words: Iterable[str], last: str = "and", most: int = 12) -> str:
    """Words joined as in a sentence, cut short past `most`."""
    items = list(words)
    if len(items) > most:
        return f"{', '.join(items[:most])} {last} {len(items) - most:,} more"
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)


def counted(number: int, noun: str, plural: str = "") -> str:
    """A number with its noun: 1 price, 2,000 prices."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"
