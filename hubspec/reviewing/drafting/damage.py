"""Formulas that are garbled, and what a redline takes away that is still needed."""

import re
from collections import Counter
from collections.abc import Iterator

from hubspec.checks.finding import Severity
from hubspec.documents.brackets import imbalance, unpaired
from hubspec.documents.formulas import Formula
from hubspec.documents.sections import PrintedSection, Text
from hubspec.documents.subscripts import is_symbol, symbol_of
from hubspec.documents.text import END, SUB, SUPER, plain
from hubspec.reviewing.finding import Finding, at, written

UNREADABLE, DELETED = "unreadable-formula", "missing-definition"
_SCRIPT = re.compile(f"[{SUB}{SUPER}][^{END}]*{END}")
_TERMS = re.compile(r"[*+Σ∑]| [-–/] ")
# No wording excuses a sign with nothing on one side. A star may be part of a name, as in μ*.
_GARBLED = re.compile(r"[-+/(\[{=,] ?[*/]|\* /|[-+/] ?[,)\]}]|[-+/=]$| \*(?:$| ?[,)\]}])|\( ?\)")


def _garbled(formula: Formula) -> re.Match[str] | None:
    if formula.definition or formula.imbalance or formula.is_lost:
        return None
    return _GARBLED.search(_SCRIPT.sub("", formula.text))


def check(text: Text) -> Iterator[Finding]:
    for formula in text.formulas:
        if found := _garbled(formula):
            message = f"The formula of {formula.symbol} lacks a term, at “{found[0].strip()}”."
            # Plain text drops pictures and equations without a trace.
            severity = Severity.NOTE if text.is_plain else Severity.ERROR
            yield at(formula, UNREADABLE, severity, formula.symbol, message)
    if not text.is_plain:
        yield from _run_together(text)


def _run_together(text: Text) -> Iterator[Finding]:
    """Finds symbols with no sign between them, which would pass for a term in words."""
    for formula, _, rows in text.parsed():
        for ref in formula.uses:
            if " " in ref.name and all(w in rows and w.isupper() for w in ref.name.split()):
                message = f"The formula of {formula.symbol} lacks a sign, in “{ref.name}”."
                yield at(formula, UNREADABLE, Severity.ERROR, formula.symbol, message)


def since(before: Text, after: Text) -> Iterator[Finding]:
    """Finds what is damaged or deleted between two versions of a text."""
    if before is after:
        return
    for section in after.sections:
        old = before.twin_of(section)
        yield from _spoiled_words(old, section)
        yield from _unreadable(old.formulas if old else [], section)
        if old:
            yield from _deleted_formulas(old, section, after)
            yield from _deleted_tables(old, section)


def _spoiled_words(old: PrintedSection | None, new: PrintedSection) -> Iterator[Finding]:
    """Finds damage outside the formulas: to one in a sentence, or one that is no longer read."""
    was, now = old.outside_formulas if old else [], new.outside_formulas
    texts = {each.text for each in was}
    changed = [each for each in now if each.text not in texts]
    if not changed:
        return
    before, after = (unpaired(" ".join(each.text for each in x)) for x in (was, now))
    gone = Counter(f.name for f in (old.formulas if old else ()))
    gone -= Counter(f.name for f in new.formulas)
    for passage in changed:
        name = next(iter(plain(passage.text).split()), "")
        if after > before and (fault := imbalance(passage.text)):
            severity = Severity.ERROR if "=" in passage.text else Severity.WARNING
            message = f"The brackets of this text do not balance: {fault.message}."
            yield at(passage, "unbalanced-brackets", severity, "", message)
        elif name in gone and not passage.is_row and _TERMS.search(passage.text):
            message = f"What was the formula of {name} no longer reads as one."
            yield at(passage, UNREADABLE, Severity.ERROR, name, message)


def _unreadable(old: list[Formula], section: PrintedSection) -> Iterator[Finding]:
    """Finds changed formulas that do not parse. One that never did is only a note."""
    unread = Counter(each.target.name for each in old if not each.definition)
    names, texts = {each.target.name for each in old}, {each.text for each in old}
    for formula in section.formulas:
        is_told = formula.definition or formula.imbalance or _garbled(formula)
        if not is_told and formula.text not in texts:
            name, symbol = formula.name, formula.symbol
            was_read = name in names and not unread[name]
            state = "no longer parses" if was_read else "is new or changed, and does not parse"
            message = f"The formula of {symbol} {state}: {formula.unread}."
            severity = Severity.WARNING if was_read else Severity.NOTE
            yield at(formula, UNREADABLE, severity, symbol, message)


def _defined(section: PrintedSection, user: Formula) -> set[str]:
    """The symbols with a formula that `user` may read. It does not see into deeper grey boxes."""
    depth = len(user.place.boxes)
    return {f.name for f in section.formulas if len(f.place.boxes) <= depth}


def _deleted_formulas(old: PrintedSection, new: PrintedSection, after: Text) -> Iterator[Finding]:
    told: set[str] = set()
    for user in new.formulas:
        gone = _defined(old, user) - _defined(new, user)
        for ref in (each for each in user.uses if each.name in gone and is_symbol(each.name)):
            # A namesake with other subscripts is another variable, which may be given in words.
            namesakes = (f.target for f in old.formulas if f.name == ref.name)
            is_it = any(len(each.subscripts) == len(ref.subscripts) for each in namesakes)
            if is_it and ref.name not in told:
                told.add(ref.name)
                # It may be meant to come from another section now, or to be given in words.
                has_moved = any(f.target == ref for f in after.formulas if f not in new.formulas)
                is_excused = has_moved or _wordings(new, ref.name) - _wordings(old, ref.name)
                message = (
                    f"The formula of {written(ref)} is deleted, but {user.symbol} still uses it."
                )
                severity = Severity.WARNING if is_excused else Severity.ERROR
                yield at(user, DELETED, severity, symbol_of(ref), message)


def _wordings(section: PrintedSection, name: str) -> set[str]:
    return {row.definition for row in section.rows if row.target.name == name}


def _deleted_tables(old: PrintedSection, new: PrintedSection) -> Iterator[Finding]:
    """Finds a formula whose table is deleted, so that its symbols are no longer checked."""
    tabled = {each.target for each in old.formulas if old.tables_for(each)}
    bare = [each for each in new.formulas if each.target in tabled and not new.tables_for(each)]
    for formula in bare[:1]:
        message = f"The variable table of {formula.symbol} is deleted, but its formula stays."
        yield at(formula, DELETED, Severity.ERROR, formula.symbol, message)
