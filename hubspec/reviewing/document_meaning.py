"""The review of meaning for a document: it is imported, and its findings are put in its terms."""

from dataclasses import dataclass, replace

from hubspec.clock.periods import today
from hubspec.documents.sections import Filing
from hubspec.documents.text import squashed
from hubspec.errors import HubspecError, listed
from hubspec.reviewing.attribution import last_author
from hubspec.reviewing.backtest import Evidence
from hubspec.reviewing.finding import Finding, at
from hubspec.reviewing.meaning import Meaning, review_meaning
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tracing.importing import import_filing
from hubspec.tracing.parts import rule_section
from hubspec.tracing.section_edits import is_hub

# The text itself shows these, and in imported rules they may be the import's own faults.
_SEEN_IN_PRINT = (
    "syntax", "undefined-variable", "subscript-mismatch", "unused-variable", "circular-definition",
    "duplicate-hub-bus", "row-numbering", "identity-fails",
)  # fmt: skip


@dataclass(frozen=True)
class AsRevision:
    """`reprinted` are the titles of the sections that it prints as the rulebook has them."""

    text: str = ""
    reprinted: tuple[str, ...] = ()


def review_import(
    rulebook: Rulebook, filing: Filing, evidence: Evidence, unchecked: list[str]
) -> tuple[AsRevision, Meaning | None]:
    """Adds to `unchecked` whatever could not be imported."""
    program = rulebook.program()
    texts = (filing.before, filing.after)
    modelled = [p for text in texts for p in text.sections if rule_section(p, program) or is_hub(p)]
    outside = [p.number for p in filing.after.sections if p.number and p not in modelled]
    if outside:
        unchecked.append(
            f"The rulebook does not hold {listed(dict.fromkeys(outside), most=6)}, so only the "
            "drafting is reviewed there, not the effect on prices."
        )
    if not modelled:
        return AsRevision(), None
    try:
        imported = import_filing(rulebook, filing, everything=False)
    except HubspecError as error:
        unchecked.append(f"It could not be imported: {error.message}.")
        return AsRevision(), None
    unchecked += imported.marks
    reprinted = tuple(p.title for p in modelled if p.number not in imported.sections)
    if not imported.text:
        return AsRevision("", reprinted), None
    # Imported paragraphs are one day's text, so that day's rules hold for a whole backtest.
    base = imported.baseline.rulebook
    holding = base.with_text(imported.text, imported.revision)
    before = replace(holding, applied=base.applied, as_of=base.as_of or today())
    meaning = review_meaning(before, imported.revision, evidence, [p.title for p in modelled])
    return AsRevision(imported.text, reprinted), meaning


def merged(
    drafting: list[Finding], meaning: Meaning, filing: Filing, earlier: Meaning | None
) -> list[Finding]:
    """One list, in which a fault that both reviews find stands once."""
    known = {(f.code, f.title, f.message) for f in earlier.findings} if earlier else set()
    findings = list(drafting)
    for found in (each for each in meaning.findings if each.code not in _SEEN_IN_PRINT):
        finding = _in_its_terms(found, filing)
        is_new = found.introduced and (found.code, found.title, found.message) not in known
        finding = replace(finding, introduced=is_new, author=last_author(filing, finding) * is_new)
        same = (finding.code, finding.place, finding.symbol)
        findings = [f for f in findings if (f.code, f.place, f.symbol) != same or f not in drafting]
        findings.append(finding)
    return findings


def _in_its_terms(finding: Finding, filing: Filing) -> Finding:
    """With the document's own section number, and its own text as the quotation."""
    for section in filing.after.sections:
        if finding.title and squashed(section.title) == squashed(finding.title):
            named = [f for f in section.formulas if f.target.name == finding.symbol]
            placed = [f for f in named if f.place.paragraph == finding.paragraph]
            source = next(iter(placed or named), section.passages[0])
            own = at(source, finding.code, finding.severity, finding.symbol, finding.message)
            return replace(own, counterexample=finding.counterexample)
    return finding
