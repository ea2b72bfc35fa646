"""One thing that a document and the rulebook are compared in, and how it came out."""

from collections.abc import Iterable
from dataclasses import dataclass

from hubspec.language import statements as s
from hubspec.language.notation import show
from hubspec.tracing.equivalence import Status

AGREED = (Status.SAME, Status.EQUIVALENT, Status.IN_WORDS, Status.LOST)


@dataclass(frozen=True)
class Item:
    """A formula, a row or a constant, as the `document` and the `rulebook` each have it."""

    kind: str
    symbol: str
    status: Status
    detail: str = ""
    document: str = ""
    rulebook: str = ""
    section: str = ""
    paragraph: str = ""
    grey_box: tuple[str, ...] = ()
    declared: str = ""  # the reading, known defect or restatement that accounts for a difference

    @property
    def differs(self) -> bool:
        """Whether the two differ in a way that the rulebook does not declare."""
        return self.status not in AGREED and not self.declared


def count_differing(items: Iterable[Item]) -> int:
    return sum(item.differs for item in items)


def status_of(document: str, rulebook: str, agree: bool) -> Status:
    """The status of an item with these two texts, either of which may be missing."""
    if not (document and rulebook):
        return Status.ONLY_IN_DOCUMENT if document else Status.ONLY_IN_RULEBOOK
    return Status.SAME if agree else Status.DIFFERENT


def written(definition: s.Definition) -> str:
    guard = f" if {show(definition.guard)}" if definition.guard else ""
    ending = " otherwise" if definition.otherwise else guard
    return f"{show(definition.target)} = {show(definition.value)}{ending}"
