"""A revision's dates, and which of its edits they call for on a day."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from hubspec.language import revisions as r
from hubspec.language import statements as s
from hubspec.language.source import RuleError


@dataclass(frozen=True)
class Step:
    """Edits that apply together: those that make a change, or those that restore the older text."""

    revision: str
    day: date
    restores: bool
    edits: tuple[s.Statement, ...]


@dataclass(frozen=True)
class Revision:
    written: r.Revision
    status: str
    effective: r.Effective | None
    follows: tuple[str, ...]

    @staticmethod
    def of(written: r.Revision) -> "Revision":
        items = written.items
        status = next((each.status for each in items if isinstance(each, r.Status)), "")
        effective = next((each for each in items if isinstance(each, r.Effective)), None)
        for lacking, remedy in (
            (not status, "a status, as in: status proposed"),
            (not any(isinstance(i, (*r.EDITS, r.Dated)) for i in items), "at least one edit"),
            (
                status == "in force" and not (effective and effective.latest),
                "its day, as in: effective 2025-12-05",
            ),
        ):
            if lacking:
                message = f"revision {written.id} is not complete"
                raise RuleError("syntax", message, written.span, f"give it {remedy}")
        follows = tuple(each.revision for each in items if isinstance(each, r.Follows))
        return Revision(written, status, effective, follows)

    @property
    def id(self) -> str:
        return self.written.id

    @property
    def bounds(self) -> tuple[date, date] | None:
        """The first and the last day on which it may have taken effect."""
        if self.effective and self.effective.earliest and self.effective.latest:
            return self.effective.earliest, self.effective.latest
        return None

    def is_boxed(self, day: date) -> bool:
        """Whether the Protocols of a day show it in grey boxes: approved, but not yet in force."""
        known = [each.day for each in self.written.items if isinstance(each, r.ApprovedBy)]
        if self.status == "in force":
            return bool(known) and known[0] <= day and self.states(day) == (False,)
        return self.status == "approved" and all(each <= day for each in known)

    def states(self, day: date) -> tuple[bool, ...]:
        """Whether it is in force on a day: both answers where no source gives its date."""
        if self.status != "in force" or not self.bounds or day < self.bounds[0]:
            return (False,)
        return (True,) if day >= self.bounds[1] else (True, False)

    def steps(self, day: date, applied: bool, asked_for: bool) -> Iterator[Step]:
        own_day = self.bounds[1] if self.bounds else date.max
        edits = tuple(item for item in self.written.items if isinstance(item, r.EDITS))
        if applied and edits:
            yield Step(self.id, own_day, False, edits)
        if not asked_for and self.status != "in force":
            return
        for block in (item for item in self.written.items if isinstance(item, r.Dated)):
            early = asked_for and self.status == "in force"  # all of it is wanted ahead of its day
            reached = applied if early or block.day is None else day >= block.day
            if reached != block.before:
                yield Step(self.id, block.day or own_day, block.before, block.items)

    def turning_days(self) -> set[date]:
        blocks = (item for item in self.written.items if isinstance(item, r.Dated))
        own = {block.day for block in blocks if block.day}
        return {*(self.bounds or ()), *own} if self.status == "in force" else own
