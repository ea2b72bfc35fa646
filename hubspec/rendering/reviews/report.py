"""A review as a page to attach to comments."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from hubspec.documents.differences import differences
from hubspec.documents.text import LOST
from hubspec.rendering import tables
from hubspec.rendering.pages import blocks as b
from hubspec.rendering.pages.blocks import Block, Page, Row, rich
from hubspec.rendering.pages.writers import PAGE_FORMATS, Writer
from hubspec.rendering.reviews import dockets, money, sentences
from hubspec.reviewing.backtest import Backtest
from hubspec.reviewing.docket.history import Docket
from hubspec.reviewing.finding import Finding
from hubspec.reviewing.money.amounts import Amount
from hubspec.reviewing.money.backtest import FIGURES, AmountBacktest
from hubspec.reviewing.money.formulas import FormulaChange
from hubspec.reviewing.result import Review
from hubspec.storage import refuse_to_overwrite, write_whole
from hubspec.version import VERSION

_CONTEXT, _MOST_SERIES = 110, 8
_WIDTHS = (17, 11, 11, 11, 10, 11, 10, 19)
_TONES = {"OK": "good", "FAIL": "bad", "INCOMPLETE": "open"}
_COVER = ("Date Posted", "Date", "Date of Decision", "Company", "Revision Description")


def write_report(review: Review, path: Path) -> None:
    kind = PAGE_FORMATS[tables.format_of(path, tuple(PAGE_FORMATS))]
    refuse_to_overwrite(path, review.inputs)
    write_whole(path, Writer().written(page(review), kind))


def page(review: Review) -> Page:
    notice = (
        f"A review of {Path(review.source).name} by hubspec {VERSION} ({review.rules}). Its checks "
        "are automatic: read each finding against the document. This is not ERCOT's official text."
    )
    title = ": ".join(dict.fromkeys(filter(None, (f"Review of {review.revision}", review.title))))
    return Page(title, notice, list(_blocks(review)), is_report=True)


def _said(title: str, texts: Iterable[str]) -> list[Block]:
    bullets = b.bullets(texts)
    return [b.heading(title), *bullets] if bullets else []


def _blocks(review: Review) -> Iterator[Block]:
    verdict = sentences.verdict(review)
    yield b.Banner(verdict, sentences.headline(review), _TONES[verdict])
    yield from _amounts(review.amounts)
    yield from _said("Money", money.no_amounts(review))
    if numbers := sentences.number_rows(review, 10**6):
        yield b.heading("Numbers that change")
        yield b.table(("From", "To", "Where"), numbers, (15, 15, 70))
    yield from _said("New dollar figures", money.figure_sentences(review))
    yield from _formulas(review.formula_changes)
    if meaning := review.meaning:
        title = f"What it does to the rules of {meaning.day}"
        yield from _said(title, sentences.meaning_sentences(review))
    yield from _amount_backtest(review.amount_backtest)
    yield from _backtest(meaning.backtest) if meaning and meaning.backtest else ()
    for heading, findings in sentences.own_findings(review):
        yield from _findings(heading, findings)
    yield from _findings("Faults that it mends", review.mended)
    yield from _docket(review.docket) if review.docket else ()
    if cover := [(name, review.cover[name]) for name in _COVER if name in review.cover]:
        yield from (b.heading("Its cover"), b.table((), cover, (22, 78)))
    yield from _said("ERCOT's notices of overlap", sentences.overlap_sentences(review))
    if review.changes:
        rows = sentences.section_rows(review, 200)
        yield b.heading("Changes by section and author")
        yield b.table(("Section", "Title", "Passages", "By"), rows, (14, 44, 16, 26), [2])
        yield from map(b.paragraph, sentences.restored_sentences(review))
    yield from _changes(review)
    for heading, findings in sentences.older_findings(review):
        yield from _findings(heading, findings)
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
    rewritten = [each for each in changes if each.before and each.after]
    yield from [b.heading("Formulas that change")] if rewritten else ()
    for change in rewritten:
        lead = rich(f"{change.symbol} in {change.place}. ", "bold")
        yield b.Paragraph((*lead, *rich(f"It {money.fate_of(change)}.")), role="lead")
        parts = differences(change.before, change.after)
        yield b.Paragraph(
            tuple(x for kind, words in parts for x in _shown(words, kind)), role="quote"
        )


def _docket(docket: Docket) -> Iterator[Block]:
    yield from (b.heading("The docket"), b.paragraph(" ".join(dockets.summary(docket))))
    yield b.table(
        map(str.capitalize, dockets.HEADER), dockets.rows(docket), (6, 14, 16, 20, 44), [0]
    )
    yield from _said("Each number's history", dockets.numbers(docket))
    yield from _said("Charge types, filing by filing", dockets.charge_types(docket))
    yield from _said("Estimated cost", dockets.costs(docket))
    yield from _said("Decisions", dockets.decisions(docket))


def _amount_backtest(tested: AmountBacktest) -> Iterator[Block]:
    def table(header: list[str], rows: list[list[str]]) -> Block:
        titles = [name[0].upper() + name[1:] for name in header]
        figures = range(len(header) - len(FIGURES), len(header))
        widths = [100 // len(header)] * len(header)
        return b.table(titles, rows, [100 - sum(widths[1:]), *widths[1:]], figures)

    if tested.tables:
        yield from (b.heading("Backtest, in $"), table(*money.totals(tested)))
        yield from b.bullets((*tested.assumptions, *tested.notes))
    for symbol, rows in tested.tables.items():
        yield from (b.heading(f"{symbol}, by key and month", 3), table(*money.by_key(rows)))


def _shown(marked: str, change: str = "") -> b.Rich:
    return rich(marked.replace(LOST, "[…]"), change=change)


def _findings(title: str, findings: list[Finding]) -> Iterator[Block]:
    yield from [b.heading(title)] if findings else ()
    for finding in findings:
        head = sentences.finding_head(finding)
        yield b.Paragraph(
            (*rich(f"{head[0].upper()}{head[1:]}. ", "bold"), *rich(finding.message)), role="lead"
        )
        if finding.quote:
            yield b.Paragraph(_shown(finding.quote), role="quote")


def _changes(review: Review) -> Iterator[Block]:
    yield from [b.heading("Every change")] if review.changes else ()
    for (section, title, author), changes in sentences.by_section(review).items():
        rows = []
        for change in changes:
            where = (
                change.place.removeprefix(section).lstrip(", ") or change.kind
            ) + sentences.repeats(change)
            parts = sentences.in_context(change, _CONTEXT, 10**6)
            spans = [span for kind, words in parts for span in _shown(words, kind)]
            places = ", ".join(dict.fromkeys(change.also))
            also = rich(f" Also in {places}.", "italic") if places else ()
            rows.append(Row((rich(where), (*spans, *also))))
        yield from (
            b.heading(f"{section} {title}, by {author}", 3),
            b.Table((), tuple(rows), (17, 83)),
        )


def _backtest(tested: Backtest) -> Iterator[Block]:
    yield b.heading("Backtest, in $/MWh")
    header, rows = sentences.backtest_rows(tested)
    yield b.table(map(str.capitalize, header), rows, (11, 17, *_WIDTHS[2:]), range(2, 7))
    yield from (b.Paragraph(rich(each)) for each in (*tested.assumptions, *tested.notes))
    months = tested.summary(by_month=True)
    categories = tuple(months["month"].unique().sort())
    for (symbol,), own in months.group_by("symbol", maintain_order=True):
        is_new = not own["mean"].count()
        values = {
            (p, m): v
            for p, m, v in own.select("point", "month", "after" if is_new else "mean").rows()
        }
        size = {
            point: sum(abs(values.get((point, m)) or 0) for m in categories) for point, _ in values
        }
        points = sorted(sorted(size, key=lambda point: -size[point])[:_MOST_SERIES])
        series = tuple((p, tuple(values.get((p, month)) for month in categories)) for p in points)
        what = "Mean" if is_new else "Change in the mean"
        yield b.Chart(
            f"{what} of {symbol}, by month", "Month", "$/MWh", categories, series, bars=True
        )
    header, rows = sentences.backtest_rows(tested, by_month=True)
    yield b.heading("By point and month", 3)
    several = months["symbol"].n_unique() > 1
    rows = [[f"{symbol} {point}" if several else point, *rest] for symbol, point, *rest in rows]
    yield b.table(map(str.capitalize, header[1:]), rows, _WIDTHS, range(2, 7))
