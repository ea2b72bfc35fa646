"""New charge types that the Protocols' lists of a statement's charge types leave out."""

from dataclasses import dataclass

from hubspec.checks.finding import Severity
from hubspec.compiling import words
from hubspec.compiling.protocols import Protocols
from hubspec.documents.citations import Citation, citations_in
from hubspec.documents.sections import Filing
from hubspec.errors import listed
from hubspec.grouping import group_by
from hubspec.reviewing.finding import Finding
from hubspec.reviewing.money.amounts import ADDED, Amount

CODE = "unlisted-charge-type"


@dataclass(frozen=True)
class _ChargeList:
    """A section that cites the section, or the paragraph, of each charge type on a statement."""

    number: str
    title: str
    citations: list[Citation]
    is_printed: bool

    def nearness(self, amount: Amount) -> int:
        """How much of its section's number the amount shares with one that is listed."""
        parts = amount.section.split(".")
        stems = [".".join(parts[:depth]) + "." for depth in range(1, len(parts) + 1)]
        return sum(any(f"{c.number}.".startswith(stem) for c in self.citations) for stem in stems)

    def has(self, amount: Amount) -> bool:
        """Whether it cites the amount. The title counts too, as the list may not be renumbered."""
        own = amount.paragraph
        return any(
            f"{amount.section}.".startswith(f"{cited.number}.")
            and (cited.number != amount.section or cited.has_title(amount.section_title))
            and (own.startswith(cited.labels) or cited.labels.startswith(own))
            for cited in self.citations
        )


def check(
    amounts: list[Amount], filing: Filing | None, protocols: Protocols | None
) -> tuple[list[Finding], list[str]]:
    """The findings, and a sentence on the charge types whose list is not at hand."""
    lists = _lists(filing, protocols)
    lacking: dict[str, list[Amount]] = {}
    for amount in (a for a in amounts if a.is_charge and a.change == ADDED and not a.undoes):
        near = [each for each in lists.values() if each.nearness(amount)]
        if not any(each.has(amount) for each in near):
            own = max(near, key=lambda each: each.nearness(amount), default=None)
            lacking.setdefault(own.number if own else "", []).append(amount)
    unknown = listed(each.symbol for each in lacking.pop("", ()))
    remedy = "" if protocols else " Give --protocols to check that."
    unchecked = [f"No list of charge types is at hand for {unknown}.{remedy}"] if unknown else []
    return [_finding(lists[number], own) for number, own in lacking.items()], unchecked


def _lists(filing: Filing | None, protocols: Protocols | None) -> dict[str, _ChargeList]:
    printed = (each for each in (filing.after.sections if filing else ()) if _is_list(each.title))
    own = [cited for section in printed for cited in citations_in(section.passages)]
    others = [c for c in (protocols.citations if protocols else ()) if _is_list(c.section_title)]
    return {
        number: _ChargeList(number, cited[-1].section_title, cited, is_printed)
        for citations, is_printed in ((others, False), (own, True))
        for number, cited in group_by(citations, lambda each: each.section).items()
    }


def _is_list(title: str) -> bool:
    return words.says("list of charges", title)


def _finding(own: _ChargeList, amounts: list[Amount]) -> Finding:
    state = "does not list" if own.is_printed else "is not amended, so it does not list"
    named = listed(f"{each.symbol} ({each.section})" for each in amounts)
    noun = "charge types" if amounts[1:] else "charge type"
    message = f"Section {own.number}, {own.title}, {state} the new {noun} {named}."
    return Finding(
        CODE, Severity.WARNING, own.number, amounts[0].symbol, message, introduced=True,
        title=own.title,
    )  # fmt: skip
