"""What a check reports."""

from dataclasses import dataclass, replace
from enum import StrEnum

from hubspec.language.source import Span
from hubspec.proofs.claims import Outcome, Proof
from hubspec.rulebook.model import Citation, Variable


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    NOTE = "note"


@dataclass(frozen=True)
class Finding:
    """`declared` is the rulebook's own account of a known defect, which makes this a note."""

    code: str
    severity: Severity
    message: str
    span: Span
    section: str = ""
    symbol: str = ""
    remedy: str = ""
    counterexample: tuple[str, ...] = ()
    declared: str = ""
    version: str = ""
    subscripted: str = ""
    paragraph: str = ""
    is_undecided: bool = False  # the prover gave up, perhaps only because the machine was busy


@dataclass(frozen=True)
class Held:
    """An identity that was proved, or an example that came out right."""

    kind: str
    title: str
    span: Span
    citation: Citation | None = None

    @property
    def section(self) -> str:
        return self.citation.section if self.citation else ""


def about(variable: Variable, code: str, severity: Severity, message: str, remedy: str) -> Finding:
    section = variable.citation.section
    where = (variable.span, section, variable.name)
    return Finding(
        code,
        severity,
        message,
        *where,
        remedy,
        subscripted=str(variable),
        paragraph=variable.citation.paragraph,
    )


def unproved(finding: Finding, proof: Proof) -> Finding:
    """The finding for a claim: an error if it is refuted, and a warning if it is undecided."""
    if proof.outcome is Outcome.REFUTED:
        return replace(finding, severity=Severity.ERROR, counterexample=proof.counterexample)
    return replace(finding, severity=Severity.WARNING, is_undecided=True)
