"""A document as it was read: paragraphs and table rows, with every tracked change still in them."""

from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from typing import Any

from hubspec.documents.text import joined


@dataclass(frozen=True, slots=True)
class Run:
    """A stretch of text, with the authors who inserted and who deleted it."""

    text: str
    inserted_by: str = ""
    deleted_by: str = ""
    # The `w:r` or the equation that it was read from, where the file is opened for editing.
    element: Any = field(default=None, compare=False, repr=False)

    def stands(self, accepted: Container[str]) -> bool:
        """Whether it is there once the changes of some authors are accepted and the rest not."""
        is_in = not self.inserted_by or self.inserted_by in accepted
        return is_in and not (self.deleted_by and self.deleted_by in accepted)


@dataclass(slots=True)
class Line:
    """A paragraph, which has one cell, or a table row.

    `mark` is the paragraph mark or the row itself, which are tracked apart from their text.
    `frames` are the one-cell tables around it, outermost first.
    """

    cells: list[list[Run]]
    mark: Run = Run("")
    frames: tuple[int, ...] = ()
    comments: list[str] = field(default_factory=list)
    # The `w:p` or `w:tr` that it was read from, where the file is opened for editing.
    element: Any = field(default=None, compare=False, repr=False)

    @property
    def is_row(self) -> bool:
        return len(self.cells) > 1

    def runs(self) -> Iterator[Run]:
        return (run for cell in self.cells for run in cell)

    def authors(self) -> set[str]:
        runs = (*self.runs(), self.mark)
        return {name for run in runs for name in (run.inserted_by, run.deleted_by) if name}

    def read(self, accepted: Container[str]) -> tuple[str, ...]:
        """The text of each cell; none where the row is not there."""
        if self.is_row and not self.mark.stands(accepted):
            return ()
        return tuple(
            joined("".join([run.text for run in cell if run.stands(accepted)]))
            for cell in self.cells
        )


@dataclass(frozen=True)
class Document:
    """A file's lines. `authors` are in the order of filing. `unread` names what was skipped."""

    name: str
    lines: list[Line]
    authors: tuple[str, ...] = ()
    is_plain_text: bool = False
    unread: tuple[str, ...] = ()
