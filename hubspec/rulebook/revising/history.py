"""A revision's dates, and which of its edits they call for on a day."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from hubspec.language import revisions as r
from hubspec.language import statements as s
from hubspec.language.source import RuleError
from hubspec.rulebook.caching import Packed


@dataclass(frozen=True)
class Step:
    """Edits that apply together: those that make a change, or those that restore the older text.

    `block` is the place of their dated block in the revision, or None for the undated edits.
    """

    revision: str
    day: date
    restores: bool
    block: int | None


@dataclass(frozen=True)
class Revision:
    """A revision's status and dates. Its text stays packed until it is applied."""

    id: str
    status: str
    effective: r.Effective | None
    follows: tuple[str, ...]
    approved: date | None
    has_undated_edits: bool
    dated: tuple[tuple[int, bool, date | None], ...]  # each block's place, `before`, and day
    text: Packed[r.Revision]

    @staticmethod
    def of(written: r.Revision) -> "Revision":
        items = written.items
        status = next((each.status for each in items if isinstance(each, r.Status)), "")
        effective = next((each for each in items if isinstance(each, r.Effective)), None)
        has_day = effective and effective.latest
        for lacking, remedy in (
            (not status, "a status, as in: status proposed"),
            (not any(isinstance(i, (*r.EDITS, r.Dated)) for i in items), "at least one edit"),
            (status == "in force" and not has_day, "its day, as in: effective 2025-12-05"),
        ):
            if lacking:
                message = f"revision {written.id} is not complete"
                raise RuleError("syntax", message, written.span, f"give it {remedy}")
        return Revision(
            written.id,
            status,
            effective and r.Effective(effective.earliest, effective.latest, effective.event),
            tuple(each.revision for each in items if isinstance(each, r.Follows)),
            next((each.day for each in items if isinstance(each, r.ApprovedBy)), None),
            any(isinstance(each, r.EDITS) for each in items),
            tuple((n, x.before, x.day) for n, x in enumerate(items) if isinstance(x, r.Dated)),
            Packed([written]),
        )

    @property
    def written(self) -> r.Revision:
        return next(iter(self.text))

    @property
    def bounds(self) -> tuple[date, date] | None:
        """The first and the last day on which it may have taken effect."""
        if self.effective and self.effective.earliest and self.effective.latest:
            return self.effective.earliest, self.effective.latest
        return None

    def is_boxed(self, day: date) -> bool:
        """Whether the Protocols of a day show it in grey boxes: approved, but not yet in force."""
        if self.status == "in force":
            return bool(self.approved and self.approved <= day) and self.states(day) == (False,)
        return self.status == "approved" and (self.approved or day) <= day

    def states(self, day: date) -> tuple[bool, ...]:
        """Whether it is in force on a day: both answers where no source gives its date."""
        if self.status != "in force" or not self.bounds or day < self.bounds[0]:
            return (False,)
        return (True,) if day >= self.bounds[1] else (True, False)

    def steps(self, day: date, applied: bool, asked_for: bool) -> Iterator[Step]:
        own_day = self.bounds[1] if self.bounds else date.max
        if applied and self.has_undated_edits:
            yield Step(self.id, own_day, False, None)
        if not asked_for and self.status != "in force":
            return
        for place, before, block_day in self.dated:
            early = asked_for and self.status == "in force"  # all of it is wanted ahead of its day
            reached = applied if early or block_day is None else day >= block_day
            if reached != before:
                yield Step(self.id, block_day or own_day, before, place)

    def edits(self, step: Step) -> tuple[s.Statement, ...]:
        items = self.written.items
        block = self.written if step.block is None else items[step.block]
        assert isinstance(block, s.Block)
        return tuple(item for item in block.items if isinstance(item, r.EDITS))

    def turning_days(self) -> set[date]:
        own = {day for _, _, day in self.dated if day}
        return {*(self.bounds or ()), *own} if self.status == "in force" else own
