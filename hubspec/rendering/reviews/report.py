"""A review as a page to attach to comments, and its counterexamples as files."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from hubspec.documents.text import LOST
from hubspec.rendering import tables
from hubspec.rendering.pages import blocks as b
from hubspec.rendering.pages.blocks import Block, Page, Row, rich
from hubspec.rendering.pages.writers import PAGE_FORMATS, Writer
from hubspec.rendering.reviews import sentences
from hubspec.reviewing.backtest import Backtest
from hubspec.reviewing.finding import Finding
from hubspec.reviewing.result import Review
from hubspec.rulebook.files import SUFFIX
from hubspec.storage import refuse_to_overwrite, write_folder, write_whole
from hubspec.version import VERSION

_CONTEXT, _MOST_SERIES = 110, 8
_WIDTHS = (17, 11, 11, 11, 10, 11, 10, 19)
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


def _heading(text: str, level: int = 2) -> Block:
    return b.Heading(rich(text), level=level)


def _said(title: str, texts: Iterable[str]) -> list[Block]:
    paragraphs = [b.Paragraph(rich(text)) for text in texts]
    return [_heading(title), *paragraphs] if paragraphs else []


def _blocks(review: Review) -> Iterator[Block]:
    yield b.Paragraph(rich(sentences.headline(review), "bold"))
    if cover := [(name, review.cover[name]) for name in _COVER if name in review.cover]:
        yield b.table((), cover, (22, 78))
    if numbers := sentences.number_rows(review):
        yield from (
            _heading("Numbers that change"),
            b.table(("From", "To", "Where"), numbers, (15, 15, 70)),
        )
    if review.changes:
        rows = sentences.section_rows(review, 200)
        yield _heading("Changes by section and author")
        yield b.table(("Section", "Title", "Passages", "By"), rows, (14, 48, 12, 26), [2])
    yield from _said("ERCOT's notices of overlap", sentences.overlap_sentences(review))
    for heading, findings in sentences.own_findings(review):
        yield from _findings(heading, findings)
    yield from _findings("Faults that it mends", review.mended)
    if meaning := review.meaning:
        yield from _said(
            f"What it does to the rules of {meaning.day}", sentences.meaning_sentences(review)
        )
        yield from _backtest(meaning.backtest) if meaning.backtest else ()
    yield from _changes(review)
    for heading, findings in sentences.older_findings(review):
        yield from _findings(heading, findings)
    yield from _said("Not checked", sentences.unchecked_sentences(review))


def _shown(marked: str, change: str = "") -> b.Rich:
    return rich(marked.replace(LOST, "[…]"), change=change)


def _findings(title: str, findings: list[Finding]) -> Iterator[Block]:
    yield from [_heading(title)] * bool(findings)
    for finding in findings:
        head = sentences.finding_head(finding)
        yield b.Paragraph(
            (*rich(f"{head[0].upper()}{head[1:]}. ", "bold"), *rich(finding.message)), role="lead"
        )
        yield from [b.Paragraph(_shown(finding.quote), role="quote")] * bool(finding.quote)


def _changes(review: Review) -> Iterator[Block]:
    yield from [_heading("Every change")] * bool(review.changes)
    for (section, title, author), changes in sentences.by_section(review).items():
        rows = []
        for change in changes:
            where = (
                change.place.removeprefix(section).lstrip(", ") or change.kind
            ) + sentences.repeats(change)
            parts = sentences.in_context(change, _CONTEXT, 10**6)
            spans = [span for kind, words in parts for span in _shown(words, kind)]
            also = rich(f" Also in {', '.join(dict.fromkeys(change.also))}.", "italic") * bool(
                change.also
            )
            rows.append(Row((rich(where), (*spans, *also))))
        yield from (
            _heading(f"{section} {title}, by {author}", 3),
            b.Table((), tuple(rows), (17, 83)),
        )


def _backtest(tested: Backtest) -> Iterator[Block]:
    yield _heading("Backtest, in $/MWh")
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
    yield _heading("By point and month", 3)
    several = months["symbol"].n_unique() > 1
    rows = [[f"{symbol} {point}" if several else point, *rest] for symbol, point, *rest in rows]
    yield b.table(map(str.capitalize, header[1:]), rows, _WIDTHS, range(2, 7))


def write_counterexamples(review: Review, folder: Path, flags: list[str]) -> list[list[str]]:
    """A folder of tables for each, and the two commands that replay it. `flags` choose the
    rules."""
    files, commands = {}, []
    revision = review.source if review.source.lower().endswith(SUFFIX) else review.revision
    if review.imported:
        files["revision.hub"], revision = review.imported.encode(), str(folder / "revision.hub")
    for effect in review.meaning.effects if review.meaning else ():
        if review.meaning and (example := effect.counterexample) and example.tables:
            name = effect.symbol + "-downstream" * effect.is_downstream
            files |= {f"{name}/{file}": text.encode() for file, text in example.tables.items()}
            point = ["--point", example.point] * bool(example.point)
            before = [
                "hubspec",
                "compute",
                effect.symbol,
                *point,
                "--from-data",
                str(folder / name),
            ]
            before += ["--as-of", str(review.meaning.day), *flags]
            commands += [before, [*before, "--with", revision]]
    if commands:
        write_folder(folder, files)
    return commands
