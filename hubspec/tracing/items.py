"""One thing that a document and the rulebook are compared in, and how it came out."""

from dataclasses import dataclass

from hubspec.language import statements as s
from hubspec.language.notation import show
from hubspec.tracing.equivalence import Status

AGREED = (Status.SAME, Status.EQUIVALENT, Status.IN_WORDS, Status.LOST)


@dataclass(frozen=True)
class Item:
    """`declared` is the reading, known defect or restatement that accounts for a difference."""

    kind: str
    symbol: str
    status: Status
    detail: str = ""
    document: str = ""
    rulebook: str = ""
    section: str = ""
    paragraph: str = ""
    grey_box: tuple[str, ...] = ()
    declared: str = ""

    @property
    def differs(self) -> bool:
        """In a way that the rulebook does not declare."""
        return self.status not in AGREED and not self.declared


def written(definition: s.Definition) -> str:
    guard = f" if {show(definition.guard)}" if definition.guard else ""
    ending = " otherwise" if definition.otherwise else guard
    return f"{show(definition.target)} = {show(definition.value)}{ending}"
