"""A review for the terminal."""

from hubspec.checks.finding import Severity
from hubspec.documents.differences import DELETED, INSERTED
from hubspec.documents.text import plain, shortened
from hubspec.rendering import text
from hubspec.rendering.reviews import dockets, money, sentences
from hubspec.rendering.text import ALL
from hubspec.reviewing.docket.history import Docket
from hubspec.reviewing.finding import Finding
from hubspec.reviewing.result import Review

_CHANGES_ON_SCREEN, _FINDINGS_ON_SCREEN, _CONTEXT = 30, 12, 45
_PATHS_ON_SCREEN, _LINES_ON_SCREEN = 4, 12
_MARKS = {"": "{}", DELETED: "[-{}-]", INSERTED: "{{+{}+}}"}


def screen(review: Review, everything: bool = False) -> str:
    def bullets(title: str, said: list[str]) -> list[str]:
        shown = said if everything else said[:_LINES_ON_SCREEN]
        rest = [f"  --all or --report gives {len(said) - len(shown):,} more."]
        return text.bullets(title, shown) + (rest if shown != said else [])

    title = " ".join(dict.fromkeys(filter(None, (review.revision, review.title))))
    verdict = f"{sentences.verdict(review)}  "
    lines = [text.wrapped(title), text.wrapped(sentences.headline(review), verdict)]
    lines += _docket(review.docket) if review.docket else []
    most_paths = ALL if everything else _PATHS_ON_SCREEN
    lines += text.bullets("Money", money.sentences(review, most_paths))
    lines += bullets("Numbers that change", sentences.number_sentences(review))
    lines += text.bullets("Money", money.no_amounts(review))
    lines += bullets("Formulas that change", money.formula_sentences(review))
    if review.meaning:
        heading = f"What it does to the rules of {review.meaning.day}"
        lines += text.bullets(heading, sentences.meaning_sentences(review))
    lines += _backtests(review, most_paths)
    for heading, findings in sentences.own_findings(review):
        lines += _findings(heading, findings, everything)
    lines += bullets("Faults that it mends", [f"{f.place}: {f.message}" for f in review.mended])
    lines += text.part("Changes", _changes(review, everything))
    lines += (text.wrapped(each, "  ") for each in sentences.restored_sentences(review))
    lines += text.bullets("ERCOT's notices of overlap", sentences.overlap_sentences(review))
    for heading, findings in sentences.older_findings(review):
        lines += _findings(heading, findings, everything)
    lines += text.bullets("Not checked", sentences.unchecked_sentences(review, everything))
    return text.joined(lines)


def _docket(docket: Docket) -> list[str]:
    return [
        "",
        text.wrapped(" ".join(dockets.summary(docket))),
        *text.bullets("Each number's history", dockets.numbers(docket)),
        *text.bullets("Charge types", dockets.charge_types(docket)),
        *text.bullets("Estimated cost", dockets.costs(docket)),
        *text.titled_table("Filings", dockets.filings(docket, longest_author=20)),
    ]


def _backtests(review: Review, most: int) -> list[str]:
    amounts = review.amount_backtest
    lines = text.titled_table("Backtest, in $", money.totals(amounts))
    for symbol, table in amounts.tables.items():
        if table["difference"].abs().sum():
            title = f"  {symbol}, by key and month"
            if table.height > most:
                title += f": the {most} of {table.height:,} that move most"
            lines += text.titled_table(title, money.by_key(table, most))
    lines += (text.wrapped(each, "  - ") for each in (*amounts.assumptions, *amounts.notes))
    if prices := review.meaning and review.meaning.backtest:
        lines += text.part("Backtest, in $/MWh", text.table(*sentences.backtest_table(prices)))
        lines += (text.wrapped(each, "  - ") for each in (*prices.assumptions, *prices.notes))
    return lines


def _changes(review: Review, everything: bool) -> list[str]:
    if len(review.changes) > _CHANGES_ON_SCREEN and not everything:
        table = text.table(*sentences.sections_table(review, 40))
        return [*table, "  --all or --report gives every change."]
    lines = []
    for (section, title, author), changes in sentences.by_section(review).items():
        lines.append(text.wrapped(f"{section} {title}, by {author}", "  "))
        for change in changes:
            parts = sentences.in_context(change, _CONTEXT, ALL if everything else 240)
            words = plain("".join(_MARKS[kind].format(part) for kind, part in parts))
            lines.append(text.wrapped(f"{sentences.place_in_section(change)}: {words}", "    ", 6))
    return lines


def _findings(title: str, findings: list[Finding], everything: bool) -> list[str]:
    shown = findings
    if not everything and findings and findings[0].severity is Severity.NOTE:
        shown = findings[:_FINDINGS_ON_SCREEN] if findings[0].introduced else []
    elif not everything and findings and not findings[0].introduced:
        errors = [each for each in findings if each.severity is Severity.ERROR]
        shown = errors if len(errors) > _FINDINGS_ON_SCREEN else findings[:_FINDINGS_ON_SCREEN]
    lines = ["", title] if findings else []
    for finding in shown:
        lines += [f"  {sentences.finding_head(finding)}", text.wrapped(finding.message, "    ")]
        if quote := plain(finding.quote):
            lines.append(text.wrapped(f"“{shortened(quote, ALL if everything else 185)}”", "    "))
    if rest := [each for each in findings if each not in shown]:
        other = "the other " if shown else ""
        lines.append(f"  --all or --report gives {other}{sentences.tally(rest)}.")
    return lines
