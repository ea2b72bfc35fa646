"""A review for the terminal."""

from hubspec.checks.finding import Severity
from hubspec.documents.differences import DELETED
from hubspec.documents.text import plain, shortened
from hubspec.errors import counted
from hubspec.rendering import text
from hubspec.rendering.reviews.sentences import (
    backtest_rows,
    by_section,
    finding_head,
    headline,
    in_context,
    meaning_sentences,
    number_rows,
    older_findings,
    overlap_sentences,
    own_findings,
    repeats,
    section_rows,
    tally,
    unchecked_sentences,
    verdict,
)
from hubspec.reviewing.finding import Finding
from hubspec.reviewing.result import Review

_CHANGES_ON_SCREEN, _FINDINGS_ON_SCREEN, _CONTEXT = 30, 12, 45


def screen(review: Review, everything: bool = False) -> str:
    title = " ".join(dict.fromkeys(filter(None, (review.revision, review.title))))
    lines = [text.wrapped(title), text.wrapped(headline(review), f"{verdict(review)}  ")]
    lines += text.bullets(
        "Numbers that change", (f"{a} becomes {b}, in {at}" for a, b, at in number_rows(review))
    )
    lines += _changes(review, everything)
    lines += text.bullets("ERCOT's notices of overlap", overlap_sentences(review))
    for heading, findings in own_findings(review):
        lines += _findings(heading, findings, everything)
    lines += text.bullets(
        "Faults that it mends", (f"{f.place}: {f.message}" for f in review.mended)
    )
    if review.meaning:
        lines += text.bullets(
            f"What it does to the rules of {review.meaning.day}", meaning_sentences(review)
        )
    if tested := review.meaning and review.meaning.backtest:
        header, rows = backtest_rows(tested)
        lines += ["", "Backtest, in $/MWh", *text.table(header, rows, range(2, 7))]
        lines += [text.wrapped(each, "  - ") for each in (*tested.assumptions, *tested.notes)]
    for heading, findings in older_findings(review):
        lines += _findings(heading, findings, everything)
    read = (
        f"{len(review.formulas) - len(review.unread):,} of "
        f"{counted(len(review.formulas), 'formula')} parsed."
    )
    lines += text.bullets(
        "Not checked", [*[read] * bool(review.unread), *unchecked_sentences(review)]
    )
    return text.printable("\n".join(lines))


def _changes(review: Review, everything: bool) -> list[str]:
    if not review.changes:
        return []
    lines = ["", "Changes"]
    if len(review.changes) > _CHANGES_ON_SCREEN and not everything:
        lines += text.table(("section", "title", "passages", "by"), section_rows(review, 40), [2])
        return [*lines, "  --all or --report gives every change."]
    for (section, title, author), changes in by_section(review).items():
        lines.append(text.wrapped(f"{section} {title}, by {author}", "  "))
        for change in changes:
            parts = in_context(change, _CONTEXT, 10**6 if everything else 240)
            words = "".join(
                w if not k else f"[-{w}-]" if k == DELETED else f"{{+{w}+}}" for k, w in parts
            )
            where = change.place.removeprefix(section).lstrip(", ") or change.kind
            lines.append(text.wrapped(f"{where}{repeats(change)}: {plain(words)}", "    ", 6))
    return lines


def _findings(title: str, findings: list[Finding], everything: bool) -> list[str]:
    shown = findings
    if not everything and findings and findings[0].severity is Severity.NOTE:
        shown = findings[: _FINDINGS_ON_SCREEN * findings[0].introduced]
    elif not everything and findings and not findings[0].introduced:
        errors = [each for each in findings if each.severity is Severity.ERROR]
        shown = errors if len(errors) > _FINDINGS_ON_SCREEN else findings[:_FINDINGS_ON_SCREEN]
    lines = ["", title] * bool(findings)
    for finding in shown:
        lines += [f"  {finding_head(finding)}", text.wrapped(finding.message, "    ")]
        quote = plain(finding.quote)
        lines += [
            text.wrapped(f"“{quote if everything else shortened(quote, 185)}”", "    ")
        ] * bool(quote)
    if rest := [each for each in findings if each not in shown]:
        lines.append(f"  --all or --report gives {'the other ' * bool(shown)}{tally(rest)}.")
    return lines
