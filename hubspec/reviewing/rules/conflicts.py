"""Clashes between a revision and the others that are approved or proposed."""

from collections.abc import Iterator
from contextlib import suppress

from hubspec.checks.finding import Severity
from hubspec.errors import HubspecError, listed
from hubspec.reviewing.finding import Finding
from hubspec.reviewing.tree_diff import changed_variables, edited_sections, titles_of
from hubspec.rulebook.model import Variable
from hubspec.rulebook.program import Program
from hubspec.rulebook.rulebook import Rulebook


def check(before: Rulebook, revision: str) -> Iterator[Finding]:
    """Finds the clashes of a revision that `before` holds, but has not applied."""
    base, own = _applied(before), _applied(before, revision)
    if isinstance(base, str) or isinstance(own, str):
        return
    chapters, titles = _chapters(before, revision), titles_of(own)
    for name, other in before.revisions.items():
        if name in (revision, *before.applied) or other.status not in ("approved", "proposed"):
            continue
        if chapters.isdisjoint(_chapters(before, name)):
            continue
        if isinstance(theirs := _applied(before, name), str):
            continue
        for section, symbol, severity, what in _clashes(before, revision, name, base, own, theirs):
            message = f"{name} ({other.status}, “{other.written.title}”) {what}."
            title = titles.get(section, "")
            yield Finding(
                "conflict", severity, section, symbol, message, title, introduced=True, title=title
            )


def _chapters(rulebook: Rulebook, revision: str) -> set[str]:
    """The chapters that a revision edits. Two that share none cannot clash."""
    with suppress(HubspecError):
        edited = edited_sections(rulebook, rulebook.choosing([revision]))
        return {section.number.partition(".")[0] for section in edited}
    return set()


def _applied(rulebook: Rulebook, *names: str) -> Program | str:
    """The rules, or why they cannot run."""
    try:
        return rulebook.choosing(names).program()
    except HubspecError as error:
        return error.message


def _rewritten(base: Program, other: Program) -> dict[str, Variable]:
    pairs, _, removed = changed_variables(base, other)
    rewritten = [pair.before for pair in pairs if pair.is_rewritten]
    return {f"{each} {each.citation}": each for each in rewritten + removed}


def _clashes(
    rulebook: Rulebook, revision: str, name: str, base: Program, own: Program, theirs: Program
) -> Iterator[tuple[str, str, Severity, str]]:
    ours = _rewritten(base, own)
    both = [variable for key, variable in _rewritten(base, theirs).items() if key in ours]
    first = next(iter(both or ours.values()), None)
    where = (first.citation.section, first.name) if first else ("", "")
    failures = {
        order: result
        for order, names in (("after", (revision, name)), ("before", (name, revision)))
        if isinstance(result := _applied(rulebook, *names), str)
    }
    if len(failures) == 2:
        yield *where, Severity.ERROR, f"cannot stand together with it: {failures['after']}"
    elif both or failures:
        symbols = listed(dict.fromkeys(map(str, both)), most=4)
        shared = f"also changes {symbols}" if both else "overlaps it"
        broken = "".join(f", and cannot take effect {order} it as written" for order in failures)
        yield *where, Severity.WARNING, shared + broken
    standing = set(titles_of(base).values())
    taken = {n: t for n, t in titles_of(theirs).items() if t not in standing}
    for number, title in titles_of(own).items():
        if title not in standing and taken.get(number, title) != title:
            what = f"also inserts a Section {number}, so one must be renumbered"
            yield number, "", Severity.NOTE, what
