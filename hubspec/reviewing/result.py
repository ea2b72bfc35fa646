"""The result of a review."""

from dataclasses import dataclass, field
from pathlib import Path

from hubspec.checks.finding import Severity
from hubspec.documents.formulas import Formula
from hubspec.reviewing.docket.history import Docket
from hubspec.reviewing.finding import Finding
from hubspec.reviewing.meaning import Meaning
from hubspec.reviewing.money.amounts import Amount
from hubspec.reviewing.money.backtest import AmountBacktest
from hubspec.reviewing.money.formulas import FormulaChange
from hubspec.reviewing.redline.changes import Change, NewFigure


@dataclass(frozen=True, kw_only=True)
class Review:
    """What a document or a revision changes, what is wrong with it, and what it affects."""

    source: str
    revision: str
    title: str
    titles: dict[str, str]  # of the sections that change, by number
    changes: list[Change]
    numbers: list[Change]  # each figure's change from first to last, whoever made it
    findings: list[Finding]
    meaning: Meaning | None
    unchecked: list[str]
    rules: str
    inputs: tuple[Path, ...] = ()
    since: str = ""
    cover: dict[str, str] = field(default_factory=dict)
    overlaps: dict[str, list[str]] = field(default_factory=dict)
    formulas: list[Formula] = field(default_factory=list)
    mended: list[Finding] = field(default_factory=list)  # faults that the text no longer has
    imported: str = ""
    is_complete: bool = True  # every change could be followed
    is_unmarked: bool = False
    has_language: bool = True
    amounts: list[Amount] = field(default_factory=list)
    formula_changes: list[FormulaChange] = field(default_factory=list)
    executable: int = 0
    unfollowed: list[str] = field(default_factory=list)
    new_figures: list[NewFigure] = field(default_factory=list)
    amount_backtest: AmountBacktest = field(default_factory=AmountBacktest)
    restored: list[str] = field(default_factory=list)  # sections that end as they began
    docket: Docket | None = None

    @property
    def sections(self) -> list[str]:
        return list(self.titles)

    @property
    def ok(self) -> bool:
        """Whether it introduces no error."""
        return not any(f.introduced and f.severity is Severity.ERROR for f in self.findings)

    @property
    def unread(self) -> list[Formula]:
        return [formula for formula in self.formulas if not formula.definition]
