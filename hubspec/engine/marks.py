"""Marks that travel with a value: what it lacks, what it assumes, and what it depends on."""

from dataclasses import dataclass, field
from enum import StrEnum

from hubspec.errors import HubspecError
from hubspec.rulebook.model import Assumed, Index, Variable

MOST = 63


class Kind(StrEnum):
    ABSENT = "absent"
    UNDEFINED = "undefined"
    ASSUMED = "assumed"
    READING = "reading"
    NEAR_TIE = "near tie"


@dataclass(frozen=True)
class Mark:
    kind: Kind
    subject: str
    text: str = field(default="", compare=False)


class Legend:
    """Gives each mark a bit, so that a whole column's marks combine with one `or`."""

    def __init__(self) -> None:
        self._bits: dict[Mark, int] = {}
        self.near_tie = self.bit(Mark(Kind.NEAR_TIE, ""))

    def bit(self, mark: Mark) -> int:
        if mark not in self._bits:
            if len(self._bits) == MOST:
                message = f"the rules give over {MOST} different reasons for lacking a value"
                raise HubspecError(message, remedy="compute fewer symbols or points at once")
            self._bits[mark] = 1 << len(self._bits)
        return self._bits[mark]

    def marks(self, bits: int, kind: Kind | None = None) -> list[Mark]:
        found = (mark for mark, bit in self._bits.items() if bits & bit)
        return sorted((m for m in found if kind in (None, m.kind)), key=lambda m: m.subject)

    def mask(self, kind: Kind, subject: str | None = None) -> int:
        chosen = (m for m in self._bits if m.kind is kind and subject in (None, m.subject))
        return sum(self._bits[mark] for mark in chosen)

    def absent(self, variable: Variable) -> int:
        if variable.default is None:
            return self.bit(Mark(Kind.ABSENT, variable.name, variable.text))
        is_flag = str(variable.unit) == "flag"
        value = str(bool(variable.default)).lower() if is_flag else f"{float(variable.default):g}"
        text = f"{variable.name} is taken as {value}. {variable.default_reason}"
        return self.bit(Mark(Kind.ASSUMED, variable.name, text))

    def no_members(self, index: Index) -> int:
        domain, owner = index.relation
        subject = f"{domain} of {owner}" if owner else domain
        text = f"Which {domain} members there are" + (f" for each {owner}." if owner else ".")
        return self.bit(Mark(Kind.ABSENT, subject, text))

    def undefined(self, why: str, inside: str) -> int:
        return self.bit(Mark(Kind.UNDEFINED, f"{why} in {inside}"))

    def assumed(self, node: Assumed) -> int:
        return self.bit(Mark(Kind.ASSUMED, node.subject, node.reason))

    def reading(self, variable: Variable) -> int:
        return self.bit(Mark(Kind.READING, variable.reading)) if variable.reading else 0


DIVISION, NO_CASE, NOTHING = "division by zero", "no case applies", "nothing to choose from"
