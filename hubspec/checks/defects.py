"""Matches what the checks found with the defects that the rules declare."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from hubspec.checks.finding import Finding, Held, Severity
from hubspec.language import statements as s
from hubspec.language.notation import show
from hubspec.language.source import Span
from hubspec.rulebook.rulebook import Rulebook


@dataclass
class DeclaredDefects:
    """A declared defect turns its finding into a note. One that nothing finds is a warning."""

    _expected: dict[Span, Finding] = field(default_factory=dict)
    _seen: set[Span] = field(default_factory=set)

    def match(
        self,
        results: Iterable[Finding | Held],
        defects: Sequence[tuple[s.Defect, str]],
        version: str = "",
    ) -> Iterator[Finding | Held]:
        notes = [(defect, _note(defect, section, version)) for defect, section in defects]
        for defect, note in notes:
            if defect.in_print:
                yield note
            else:
                self._expected.setdefault(defect.span, note)
        for result in results:
            if isinstance(result, Held):
                yield result
                continue
            known = [note for defect, note in notes if _describes(defect, note, result)]
            self._seen.update(note.span for note in known)
            yield from (replace(note, counterexample=result.counterexample) for note in known)
            if not known:
                yield replace(result, version=version)

    def unseen(self) -> list[Finding]:
        message = "this defect is declared, but no check finds it"
        remedy = "remove it, or add `in print` if it is only in the printed text"
        return [
            replace(note, severity=Severity.WARNING, message=message, remedy=remedy, declared="")
            for span, note in self._expected.items()
            if span not in self._seen
        ]


def of_revisions(rulebook: Rulebook) -> list[tuple[s.Defect, str]]:
    """The applied revisions' own defects, which may lie in any section."""
    revisions = (rulebook.revisions[name].written for name in rulebook.applied)
    return [(item, "") for each in revisions for item in each.items if isinstance(item, s.Defect)]


def _note(defect: s.Defect, section: str, version: str) -> Finding:
    symbol = defect.symbol.name if defect.symbol else ""
    note = Finding(defect.code, Severity.NOTE, defect.text, defect.span, section, symbol)
    return replace(note, declared=defect.text, version=version)


def _describes(defect: s.Defect, note: Finding, finding: Finding) -> bool:
    if defect.in_print or defect.code != finding.code:
        return False
    if defect.symbol and defect.symbol.subscripts and show(defect.symbol) != finding.subscripted:
        return False
    return note.symbol in ("", finding.symbol) and note.section in ("", finding.section)
