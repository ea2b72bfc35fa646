"""What a check reports."""

from dataclasses import dataclass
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


@dataclass(frozen=True)
class Held:
    """An identity that was proved, or an example that came out right."""

    kind: str
    title: str
    span: Span
    citation: Citation | None = None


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


def severity_of(proof: Proof) -> Severity:
    """What is refuted is an error; what is undecided only deserves a look."""
    return Severity.ERROR if proof.outcome is Outcome.REFUTED else Severity.WARNING
