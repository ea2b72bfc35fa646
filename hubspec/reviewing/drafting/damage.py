"""Formulas that are garbled, and what a redline takes away that is still needed."""

import re
from collections import Counter
from collections.abc import Iterator

from hubspec.checks.finding import Severity
from hubspec.documents.brackets import imbalance, unpaired
from hubspec.documents.formulas import Formula
from hubspec.documents.outline import Passage
from hubspec.documents.sections import PrintedSection, Text
from hubspec.documents.subscripts import is_symbol
from hubspec.documents.text import END, SUB, SUPER, plain
from hubspec.reviewing.finding import Finding, at, symbol_of, written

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
            symbol = symbol_of(formula.target)
            message = f"The formula of {symbol} lacks a term, at “{found[0].strip()}”."
            # Plain text drops pictures and equations without a trace.
            severity = Severity.NOTE if text.is_plain else Severity.ERROR
            yield at(formula, UNREADABLE, severity, symbol, message)
    for section in () if text.is_plain else text.sections:
        yield from _run_together(section)


def _run_together(section: PrintedSection) -> Iterator[Finding]:
    """Two symbols with no sign between them would pass for a term in words."""
    for formula in (each for each in section.formulas if each.definition):
        names = {row.target.name for table in section.tables_for(formula) for row in table.rows}
        for ref in formula.uses:
            if len(words := ref.name.split()) > 1 and all(
                w in names and w.isupper() for w in words
            ):
                symbol = symbol_of(formula.target)
                message = f"The formula of {symbol} lacks a sign, in “{ref.name}”."
                yield at(formula, UNREADABLE, Severity.ERROR, symbol, message)


def since(before: Text, after: Text) -> Iterator[Finding]:
    if before is after:
        return
    for section in after.sections:
        old = before.twin_of(section)
        yield from _spoiled_words(old, section)
        yield from _unreadable(old.formulas if old else [], section)
        if old:
            yield from _deleted_formulas(old, section, after)
            yield from _deleted_tables(old, section)


def _words(section: PrintedSection | None) -> list[Passage]:
    if not section:
        return []
    inside = {passage.line for each in section.formulas for passage in each.passages}
    return [each for each in section.passages if each.line not in inside]


def _spoiled_words(old: PrintedSection | None, new: PrintedSection) -> Iterator[Finding]:
    """A formula may also stand in a sentence or a table, or cease to look like one."""
    was, now = _words(old), _words(new)
    texts = {each.text for each in was}
    changed = [each for each in now if each.text not in texts]
    if not changed:
        return
    before, after = (unpaired(" ".join(each.text for each in x)) for x in (was, now))
    gone = Counter(f.target.name for f in (old.formulas if old else ()))
    gone -= Counter(f.target.name for f in new.formulas)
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
    """One that never could be read, such as a sentence, is only noted when it changes."""
    unread = Counter(each.target.name for each in old if not each.definition)
    names, texts = {each.target.name for each in old}, {each.text for each in old}
    for formula in section.formulas:
        is_told = formula.definition or formula.imbalance or _garbled(formula)
        if not is_told and formula.text not in texts:
            name, symbol = formula.target.name, symbol_of(formula.target)
            was_read = name in names and not unread[name]
            state = "no longer parses" if was_read else "is new or changed, and does not parse"
            message = f"The formula of {symbol} {state}: {formula.unread}."
            severity = Severity.WARNING if was_read else Severity.NOTE
            yield at(formula, UNREADABLE, severity, symbol, message)


def _defined(section: PrintedSection, user: Formula) -> set[str]:
    """A grey box may lean on the text around it, but not the other way about."""
    depth = len(user.place.boxes)
    return {f.target.name for f in section.formulas if len(f.place.boxes) <= depth}


def _deleted_formulas(old: PrintedSection, new: PrintedSection, after: Text) -> Iterator[Finding]:
    told: set[str] = set()
    for user in new.formulas:
        gone = _defined(old, user) - _defined(new, user)
        for ref in (each for each in user.uses if each.name in gone and is_symbol(each.name)):
            # A namesake with other subscripts is another variable, which may be given in words.
            namesakes = (f.target for f in old.formulas if f.target.name == ref.name)
            is_it = any(len(each.subscripts) == len(ref.subscripts) for each in namesakes)
            if is_it and ref.name not in told:
                told.add(ref.name)
                # It may be meant to come from another section now, or to be given in words.
                has_moved = any(f.target == ref for f in after.formulas if f not in new.formulas)
                is_excused = has_moved or _wordings(new, ref.name) - _wordings(old, ref.name)
                message = (
                    f"The formula of {written(ref)} is deleted, but {symbol_of(user.target)} "
                    "still uses it."
                )
                severity = Severity.WARNING if is_excused else Severity.ERROR
                yield at(user, DELETED, severity, symbol_of(ref), message)


def _wordings(section: PrintedSection, name: str) -> set[str]:
    rows = (row for table in section.tables for row in table.rows)
    return {row.definition for row in rows if row.target.name == name}


def _deleted_tables(old: PrintedSection, new: PrintedSection) -> Iterator[Finding]:
    """With no table, a formula's symbols would not be checked at all."""
    tabled = {each.target for each in old.formulas if old.tables_for(each)}
    bare = [each for each in new.formulas if each.target in tabled and not new.tables_for(each)]
    for formula in bare[:1]:
        symbol = symbol_of(formula.target)
        message = f"The variable table of {symbol} is deleted, but its formula stays."
        yield at(formula, DELETED, Severity.ERROR, symbol, message)
