"""A review for the terminal."""

from hubspec.checks.finding import Severity
from hubspec.documents.differences import DELETED
from hubspec.documents.text import plain, shortened
from hubspec.rendering import text
from hubspec.rendering.reviews import dockets, money, sentences
from hubspec.reviewing.docket.history import Docket
from hubspec.reviewing.finding import Finding
from hubspec.reviewing.money.backtest import FIGURES
from hubspec.reviewing.result import Review

_CHANGES_ON_SCREEN, _FINDINGS_ON_SCREEN, _CONTEXT = 30, 12, 45
_PATHS_ON_SCREEN, _LINES_ON_SCREEN, _ALL = 4, 12, 10**6


def screen(review: Review, everything: bool = False) -> str:
    def bullets(title: str, said: list[str]) -> list[str]:
        shown = said if everything else said[:_LINES_ON_SCREEN]
        rest = [f"  --all or --report gives {len(said) - len(shown):,} more."]
        return text.bullets(title, shown) + (rest if shown != said else [])

    title = " ".join(dict.fromkeys(filter(None, (review.revision, review.title))))
    verdict = f"{sentences.verdict(review)}  "
    lines = [text.wrapped(title), text.wrapped(sentences.headline(review), verdict)]
    lines += _docket(review.docket) if review.docket else []
    lines += text.bullets(
        "Money", money.sentences(review, _ALL if everything else _PATHS_ON_SCREEN)
    )
    lines += bullets("Numbers that change", sentences.number_sentences(review))
    lines += text.bullets("Money", money.no_amounts(review))
    lines += bullets("Formulas that change", money.formula_sentences(review))
    if review.meaning:
        heading = f"What it does to the rules of {review.meaning.day}"
        lines += text.bullets(heading, sentences.meaning_sentences(review))
    lines += _backtests(review, _ALL if everything else _PATHS_ON_SCREEN)
    for heading, findings in sentences.own_findings(review):
        lines += _findings(heading, findings, everything)
    lines += bullets("Faults that it mends", [f"{f.place}: {f.message}" for f in review.mended])
    lines += _changes(review, everything)
    lines += (text.wrapped(each, "  ") for each in sentences.restored_sentences(review))
    lines += text.bullets("ERCOT's notices of overlap", sentences.overlap_sentences(review))
    for heading, findings in sentences.older_findings(review):
        lines += _findings(heading, findings, everything)
    lines += text.bullets("Not checked", sentences.unchecked_sentences(review, everything))
    return text.printable("\n".join(lines))


def _docket(docket: Docket) -> list[str]:
    rows = [(*row[:3], shortened(row[3], 20), row[4]) for row in dockets.rows(docket)]
    return [
        "", text.wrapped(" ".join(dockets.summary(docket))),
        *text.bullets("Each number's history", dockets.numbers(docket)),
        *text.bullets("Charge types", dockets.charge_types(docket)),
        *text.bullets("Estimated cost", dockets.costs(docket)),
        "", "Filings", *text.table(dockets.HEADER, rows, [0]),
    ]  # fmt: skip


def _backtests(review: Review, most: int) -> list[str]:
    lines, amounts = list[str](), review.amount_backtest
    if amounts.tables:
        lines += ["", "Backtest, in $", *text.table(*money.totals(amounts), range(1, 6))]
    for symbol, table in amounts.tables.items():
        if table["difference"].abs().sum():
            header, rows = money.by_key(table, most)
            figures = range(len(header) - len(FIGURES), len(header))
            which = (
                ""
                if len(rows) == table.height
                else f": the {most} of {table.height:,} that move most"
            )
            lines += [
                "",
                f"  {symbol}, by key and month{which}",
                *text.table(header, rows, figures),
            ]
    lines += (text.wrapped(each, "  - ") for each in (*amounts.assumptions, *amounts.notes))
    if prices := review.meaning and review.meaning.backtest:
        lines += [
            "",
            "Backtest, in $/MWh",
            *text.table(*sentences.backtest_rows(prices), range(2, 7)),
        ]
        lines += (text.wrapped(each, "  - ") for each in (*prices.assumptions, *prices.notes))
    return lines


def _changes(review: Review, everything: bool) -> list[str]:
    if not review.changes:
        return []
    lines = ["", "Changes"]
    if len(review.changes) > _CHANGES_ON_SCREEN and not everything:
        lines += text.table(
            ("section", "title", "passages", "by"), sentences.section_rows(review, 40), [2]
        )
        return [*lines, "  --all or --report gives every change."]
    for (section, title, author), changes in sentences.by_section(review).items():
        lines.append(text.wrapped(f"{section} {title}, by {author}", "  "))
        for change in changes:
            parts = sentences.in_context(change, _CONTEXT, _ALL if everything else 240)
            words = "".join(
                w if not k else f"[-{w}-]" if k == DELETED else f"{{+{w}+}}" for k, w in parts
            )
            where = change.place.removeprefix(section).lstrip(", ") or change.kind
            lines.append(
                text.wrapped(f"{where}{sentences.repeats(change)}: {plain(words)}", "    ", 6)
            )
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
            lines.append(text.wrapped(f"“{shortened(quote, _ALL if everything else 185)}”", "    "))
    if rest := [each for each in findings if each not in shown]:
        lines.append(
            f"  --all or --report gives {'the other ' if shown else ''}{sentences.tally(rest)}."
        )
    return lines
