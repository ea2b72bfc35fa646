"""A review as a page to attach to comments."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import polars as pl

from hubspec.documents.differences import Segment, differences
from hubspec.documents.text import LOST
from hubspec.rendering.pages import blocks as b
from hubspec.rendering.pages.blocks import Block, Page, Row, rich
from hubspec.rendering.pages.writers import write_page
from hubspec.rendering.reviews import dockets, money, sentences
from hubspec.rendering.text import ALL, Cells, capitalized
from hubspec.reviewing.backtest import Backtest
from hubspec.reviewing.docket.history import Docket
from hubspec.reviewing.finding import Finding
from hubspec.reviewing.money.amounts import Amount
from hubspec.reviewing.money.backtest import AmountBacktest
from hubspec.reviewing.money.formulas import FormulaChange
from hubspec.reviewing.result import Review
from hubspec.version import VERSION

_CONTEXT, _MOST_SERIES = 110, 8
_WIDTHS = (17, 11, 11, 11, 10, 11, 10, 19)
_TONES = {"OK": "good", "FAIL": "bad", "INCOMPLETE": "open"}
_COVER = ("Date Posted", "Date", "Date of Decision", "Company", "Revision Description")


def write_report(review: Review, path: Path) -> None:
    write_page(page(review), path, review.inputs)


def page(review: Review) -> Page:
    notice = (
        f"A review of {Path(review.source).name} by hubspec {VERSION} ({review.rules}). Its checks "
        "are automatic: read each finding against the document. This is not ERCOT's official text."
    )
    title = ": ".join(dict.fromkeys(filter(None, (f"Review of {review.revision}", review.title))))
    return Page(title, notice, list(_blocks(review)), is_report=True)


def _said(title: str, texts: Iterable[str]) -> list[Block]:
    return b.part(title, b.bullets(texts))


def _blocks(review: Review) -> Iterator[Block]:
    verdict = sentences.verdict(review)
    yield b.Banner(verdict, sentences.headline(review), _TONES[verdict])
    yield from _amounts(review.amounts)
    yield from _said("Money", money.no_amounts(review))
    if numbers := sentences.number_rows(review, ALL):
        yield b.heading("Numbers that change")
        yield b.table(("From", "To", "Where"), numbers, (15, 15, 70))
    yield from _said("New dollar figures", money.figure_sentences(review))
    yield from b.part("Formulas that change", _formulas(review.formula_changes))
    if meaning := review.meaning:
        title = f"What it does to the rules of {meaning.day}"
        yield from _said(title, sentences.meaning_sentences(review))
    yield from b.part("Backtest, in $", _amount_backtest(review.amount_backtest))
    if meaning and meaning.backtest:
        yield from b.part("Backtest, in $/MWh", _backtest(meaning.backtest))
    for heading, findings in sentences.own_findings(review):
        yield from b.part(heading, _findings(findings))
    yield from b.part("Faults that it mends", _findings(review.mended))
    yield from _docket(review.docket) if review.docket else ()
    if cover := [(name, review.cover[name]) for name in _COVER if name in review.cover]:
        yield from (b.heading("Its cover"), b.table((), cover, (22, 78)))
    yield from _said("ERCOT's notices of overlap", sentences.overlap_sentences(review))
    if review.changes:
        yield b.heading("Changes by section and author")
        yield b.table_of(sentences.sections_table(review, 200), (14, 44, 16, 26))
        yield from map(b.paragraph, sentences.restored_sentences(review))
    yield from b.part("Every change", _changes(review))
    for heading, findings in sentences.older_findings(review):
        yield from b.part(heading, _findings(findings))
    yield from _said("Not checked", sentences.unchecked_sentences(review))


def _amounts(amounts: list[Amount]) -> Iterator[Block]:
    for title, is_charge in (("Charge types", True), ("Other dollar amounts", False)):
        rows = [
            (each.symbol, each.section, each.title, money.change_of(each), " → ".join(each.through))
            for each in amounts
            if each.is_charge == is_charge
        ]
        if rows:
            header = ("Amount", "Section", "Title", "Change", "Through")
            yield from (b.heading(title), b.table(header, rows, (20, 9, 24, 10, 37)))


def _formulas(changes: list[FormulaChange]) -> Iterator[Block]:
    for change in (each for each in changes if each.before and each.after):
        yield _lead(f"{change.symbol} in {change.place}", f"It {money.fate_of(change)}.")
        yield b.Paragraph(_redline(differences(change.before, change.after)), role="quote")


def _docket(docket: Docket) -> Iterator[Block]:
    yield from (b.heading("The docket"), b.paragraph(" ".join(dockets.summary(docket))))
    yield b.table_of(dockets.filings(docket), (6, 14, 16, 20, 44))
    yield from _said("Each number's history", dockets.numbers(docket))
    yield from _said("Charge types, filing by filing", dockets.charge_types(docket))
    yield from _said("Estimated cost", dockets.costs(docket))
    yield from _said("Decisions", dockets.decisions(docket))


def _amount_backtest(tested: AmountBacktest) -> Iterator[Block]:
    def table(cells: Cells) -> Block:
        others = [100 // len(cells.header)] * (len(cells.header) - 1)
        return b.table_of(cells, [100 - sum(others), *others])

    if tested.tables:
        yield table(money.totals(tested))
        yield from b.bullets((*tested.assumptions, *tested.notes))
    for symbol, rows in tested.tables.items():
        yield from (b.heading(f"{symbol}, by key and month", 3), table(money.by_key(rows)))


def _lead(title: str, sentence: str) -> Block:
    return b.Paragraph((*rich(f"{title}. ", "bold"), *rich(sentence)), role="lead")


def _redline(segments: Iterable[Segment]) -> b.Rich:
    return tuple(span for kind, words in segments for span in _shown(words, kind))


def _shown(marked: str, change: str = "") -> b.Rich:
    return rich(marked.replace(LOST, "[…]"), change=change)


def _findings(findings: list[Finding]) -> Iterator[Block]:
    for finding in findings:
        yield _lead(capitalized(sentences.finding_head(finding)), finding.message)
        if finding.quote:
            yield b.Paragraph(_shown(finding.quote), role="quote")


def _changes(review: Review) -> Iterator[Block]:
    for (section, title, author), changes in sentences.by_section(review).items():
        rows = []
        for change in changes:
            spans = _redline(sentences.in_context(change, _CONTEXT, ALL))
            if places := ", ".join(dict.fromkeys(change.also)):
                spans += rich(f" Also in {places}.", "italic")
            rows.append(Row((rich(sentences.place_in_section(change)), spans)))
        yield b.heading(f"{section} {title}, by {author}", 3)
        yield b.Table((), tuple(rows), (17, 83))


def _backtest(tested: Backtest) -> Iterator[Block]:
    yield b.table_of(sentences.backtest_table(tested), (11, 17, *_WIDTHS[2:]))
    yield from map(b.paragraph, (*tested.assumptions, *tested.notes))
    months = tested.summary(by_month=True)
    categories = tuple(months["month"].unique().sort())
    for (symbol,), own in months.group_by("symbol", maintain_order=True):
        yield _chart(symbol, own, categories)
    header, rows, _ = sentences.backtest_table(tested, by_month=True)
    several = months["symbol"].n_unique() > 1
    rows = [[f"{symbol} {point}" if several else point, *rest] for symbol, point, *rest in rows]
    yield b.heading("By point and month", 3)
    yield b.table_of(Cells(header[1:], rows, range(2, 7)), _WIDTHS)


def _chart(symbol: str, rows: pl.DataFrame, months: tuple[str, ...]) -> Block:
    """The points that move most. A new symbol has no change, so its mean is drawn."""
    what, column = ("Change in the mean", "mean") if rows["mean"].count() else ("Mean", "after")
    values = {(point, month): x for point, month, x in rows.select("point", "month", column).rows()}
    series = {point: tuple(values.get((point, month)) for month in months) for point, _ in values}
    by_size = sorted(series, key=lambda point: -sum(abs(x or 0) for x in series[point]))
    shown = tuple((point, series[point]) for point in sorted(by_size[:_MOST_SERIES]))
    return b.Chart(f"{what} of {symbol}, by month", "Month", "$/MWh", months, shown, bars=True)
