"""One edit that a document makes to the rules, with what a person must look at."""

from dataclasses import dataclass
from enum import Enum, auto

from hubspec.language import revisions as r
from hubspec.language import statements as s


class Gap(Enum):
    """What an edit's marks are about."""

    RULE = auto()  # a formula or a table that was guessed at, or not carried over
    PROSE = auto()
    BOX = auto()  # a grey box's formula, which a review compiles from print instead
    DEFINITION = auto()  # the words that say what an input, an index or a count is
    UNTRACKED = auto()  # text that is not the rules', though no tracked change shows it
    FAULT = auto()  # the rules do not run with it


@dataclass(frozen=True)
class Edit:
    """A statement of a revision, or None. `marks` say what a person must settle."""

    section: str
    paragraph: str
    statement: s.Statement | None
    marks: tuple[str, ...] = ()
    gap: Gap = Gap.RULE
    symbol: str = ""

    @property
    def is_of_constant(self) -> bool:
        held = s.statements_in(self.statement) if self.statement else ()
        return [type(each) for each in held] == [r.Within, r.Replace, s.Constant]

    @property
    def place(self) -> str:
        return f"Section {self.section}{self.paragraph}"
