"""The review of meaning: what a revision does to the rules' values."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from pathlib import Path

from hubspec.clock.periods import today
from hubspec.errors import HubspecError, counted
from hubspec.language.source import RuleError
from hubspec.progress import Progress
from hubspec.reviewing.backtest import Backtest
from hubspec.reviewing.effects import Effect, Verdict, effects_of
from hubspec.reviewing.finding import Finding
from hubspec.reviewing.redline.changes import Change
from hubspec.reviewing.rules import conflicts, hub_rules
from hubspec.reviewing.rules.checks import check_rules, failure
from hubspec.reviewing.tree_diff import edited_sections, rule_changes
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tracing.importing.scope import for_prices, symbols_of


@dataclass(frozen=True)
class Meaning:
    """What a revision does to the rules."""

    day: date  # that of the rules on which it is tried
    findings: list[Finding]
    runs: bool = False
    changes: list[Change] = field(default_factory=list)
    effects: list[Effect] = field(default_factory=list)
    backtest: Backtest | None = None
    is_whole: bool = True  # false if it comes from a document that may change more than it does
    rules: tuple[Rulebook, Rulebook] | None = field(default=None, repr=False)  # without and with it

    @property
    def changes_nothing(self) -> bool:
        """Whether every result is proved to keep its value."""
        results = (e for e in self.effects if any(v.suppliable for v in e.variables))
        return self.runs and self.is_whole and all(e.verdict is Verdict.EQUAL for e in results)


def held_revision(rulebook: Rulebook, subject: str | Path) -> tuple[Rulebook, str]:
    """The rulebook holding a revision, named by id or by file, but not applying it; and its id."""
    with_it = replace(rulebook, applied=()).adding([subject])
    if len(with_it.applied) != 1:
        message = f"this file holds {counted(len(with_it.applied), 'revision')}, not one"
        remedy = "put each revision in a file of its own; `hubspec check` takes sections"
        raise HubspecError(message, place=str(subject), remedy=remedy)
    (name,) = with_it.applied
    return replace(with_it, applied=tuple(each for each in rulebook.applied if each != name)), name


def without_and_with(rulebook: Rulebook, revision: str) -> tuple[Rulebook, Rulebook]:
    """The rules without a revision and with it. One in force is tried on the day before it.

    Both have the revisions that it follows.
    """
    own = rulebook.revisions[revision]
    if own.bounds and True in own.states(rulebook.as_of or today()):
        rulebook = replace(rulebook, as_of=own.bounds[0] - timedelta(days=1))
    standing, brought = (r.newest().revisions for r in (rulebook, rulebook.choosing([revision])))
    rulebook = rulebook.choosing([name for name in brought if name not in (*standing, revision)])
    return rulebook, rulebook.choosing([revision])


def review_meaning(
    before: Rulebook,
    revision: str,
    progress: Progress | None = None,
    reprinted: Collection[str] = (),
) -> Meaning:
    """Reviews a revision that `before` holds, but has not applied."""
    before, after = without_and_with(before.whole(), revision)
    day = before.as_of or today()
    try:
        before, after = _narrowed(before, after)
        new = next(after.unchecked_versions())
    except RuleError as error:
        return Meaning(day, [failure(error)])
    old = before.program()
    findings = check_rules(before, after, revision, reprinted)
    effects = effects_of(old, new, progress)
    problems = new.problems
    if problems:  # what could not be built has been neither removed nor added
        effects = [e for e in effects if e.verdict not in (Verdict.REMOVED, Verdict.ADDED)]
    elif effects:  # it may take away what a section further down needs
        problems = next(after.whole().unchecked_versions()).problems
        findings += map(failure, problems)
    findings += hub_rules.check(old, new, effects, before)
    findings += conflicts.check(before, revision)
    changes = rule_changes(old, new, revision)
    return Meaning(day, findings, not problems, changes, effects, rules=(before, after))


def _narrowed(before: Rulebook, after: Rulebook) -> tuple[Rulebook, Rulebook]:
    """The rules for prices, and the sections that the revision edits.

    What lies further down is money, to which the graph of symbols follows a change.
    """
    symbols = symbols_of(edited_sections(before, after))
    before = for_prices(before, *symbols)
    return before, replace(after, wanted=before.wanted)
