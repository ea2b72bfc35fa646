"""What a page is made of. The templates in `reports/` know these and nothing else."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from hubspec.documents.text import SUB, SUPER, pieces, subscript, superscript
from hubspec.rendering.text import Cells, capitalized


@dataclass(frozen=True)
class Span:
    """`style` is bold, italic, code, sub or super. `change` is inserted or deleted."""

    text: str
    style: str = ""
    change: str = ""
    link: str = ""


Rich = tuple[Span, ...]


def rich(marked: str, style: str = "", change: str = "", link: str = "") -> Rich:
    """A document's text as spans, with its subscripts and superscripts."""
    styles = {SUB: "sub", SUPER: "super"}
    return tuple(
        Span(text, styles.get(script, style), change, link) for script, text in pieces(marked)
    )


def text_of(spans: Rich) -> str:
    """The reverse of `rich`."""
    marks = {"sub": subscript, "super": superscript}
    return "".join(marks.get(span.style, str)(span.text) for span in spans)


@dataclass(frozen=True)
class Term:
    """One piece of a formula: a name, number, sign, word or sum. A sum's `body` is what it sums."""

    kind: str
    text: str
    subscript: str = ""
    link: str = ""
    body: tuple["Term", ...] = ()


@dataclass(frozen=True, kw_only=True)
class Block:
    """`change` marks the whole block as inserted or deleted."""

    change: str = ""
    anchor: str = ""

    @property
    def kind(self) -> str:
        return type(self).__name__.lower()


@dataclass(frozen=True)
class Heading(Block):
    text: Rich
    label: Rich = ()
    level: int = 2


@dataclass(frozen=True)
class Paragraph(Block):
    """`role` is its style: bullet, item (under a paragraph), formula, quote, lead (into a table),
    term, entry (of an index), source (small print), warning, filed (on a form), or nothing."""

    text: Rich
    label: Rich = ()
    role: str = ""


def heading(text: str, level: int = 2) -> Heading:
    return Heading(rich(text), level=level)


def paragraph(text: str, role: str = "") -> Paragraph:
    return Paragraph(rich(text), role=role)


def bullets(texts: Iterable[str]) -> list[Block]:
    return [Paragraph(rich(text), rich("•"), "bullet") for text in texts]


def part(title: str, blocks: Iterable[Block]) -> list[Block]:
    """Blocks under a heading, or nothing if there are none."""
    found = list(blocks)
    return [heading(title), *found] if found else []


def parts(by_title: Mapping[str, Iterable[Block]]) -> list[Block]:
    return [block for title, blocks in by_title.items() for block in part(title, blocks)]


@dataclass(frozen=True)
class Equation(Block):
    lines: tuple[tuple[Term, ...], ...]
    is_main: bool = False


@dataclass(frozen=True)
class Row(Block):
    """`keys` are the numbers by which its cells sort. `note` is folded under its last cell."""

    cells: tuple[Rich, ...]
    keys: tuple[float | None, ...] = ()
    note: Rich = ()


@dataclass(frozen=True)
class Table(Block):
    """`widths` are percentages of the page. `numeric` are the columns set to the right."""

    header: tuple[str, ...]
    rows: tuple[Row, ...]
    widths: tuple[int, ...]
    numeric: tuple[int, ...] = ()
    total: Row | None = None
    sortable: bool = False


def table(
    header: Iterable[str],
    rows: Iterable[Iterable[str]],
    widths: Iterable[int],
    numeric: Iterable[int] = (),
    total: Iterable[str] = (),
    sortable: bool = False,
) -> Table:
    """A table of plain texts."""
    lines = tuple(Row(tuple(map(rich, row))) for row in rows)
    last = tuple(rich(cell, "bold") for cell in total)
    footer = Row(last) if last else None
    return Table(tuple(header), lines, tuple(widths), tuple(numeric), footer, sortable)


def table_of(
    cells: Cells, widths: Iterable[int], total: Iterable[str] = (), sortable: bool = False
) -> Table:
    """A table that a screen shows too."""
    return table(map(capitalized, cells.header), cells.rows, widths, cells.right, total, sortable)


@dataclass(frozen=True)
class Form(Block):
    """A table of one of ERCOT's forms. Each row is a label and its text, or two such pairs.

    A new line in a text starts a paragraph. With no rows, the title is a banner.
    """

    rows: tuple[tuple[str, ...], ...]
    title: str = ""


@dataclass(frozen=True)
class Banner(Block):
    """The answer that a report opens with. `tone` is good, bad or open."""

    verdict: str
    text: str
    tone: str = "open"


@dataclass(frozen=True)
class Tiles(Block):
    """A row of figures: each has a label, a value and a tone, which may be empty."""

    items: tuple[tuple[str, str, str], ...]


@dataclass(frozen=True)
class Listing(Block):
    """Lines in a fixed-width font. In HTML they are folded under the title, unless `is_open`."""

    title: str
    text: str
    is_open: bool = False


@dataclass(frozen=True)
class Calendar(Block):
    """Each month's name, and each of its days' colour and caption. `legend` explains colours."""

    months: tuple[tuple[str, tuple[tuple[str, str], ...]], ...]
    legend: tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class SideBySide(Block):
    """Two texts in columns. Each row has the blocks of the left one, then of the right."""

    header: tuple[str, str]
    rows: tuple[tuple[tuple[Block, ...], tuple[Block, ...]], ...]


@dataclass(frozen=True)
class PageBreak(Block):
    pass


@dataclass(frozen=True)
class Box(Block):
    """A grey box. With no blocks, it is a banner."""

    instruction: str
    blocks: tuple[Block, ...] = ()


@dataclass(frozen=True)
class Chart(Block):
    """Bars, or lines through evenly spaced categories. A missing value is None."""

    title: str
    x_title: str
    y_title: str
    categories: tuple[str, ...]
    series: tuple[tuple[str, tuple[float | None, ...]], ...]
    bars: bool = False


@dataclass(frozen=True)
class Page:
    """`notice` stands on every sheet, and so does the `form`'s name, if it is one of ERCOT's.

    Its tracked changes are credited to `author`. One that `is_wide` is printed in landscape.
    """

    title: str
    notice: str
    blocks: list[Block]
    is_report: bool = False
    author: str = ""
    navigation: dict[str, object] = field(default_factory=dict)
    is_wide: bool = False
    form: str = ""


def every_block(blocks: Iterable[Block]) -> Iterator[Block]:
    """The blocks, and those inside them."""
    for block in blocks:
        yield block
        if isinstance(block, Box):
            yield from every_block(block.blocks)
        elif isinstance(block, SideBySide):
            yield from every_block(each for row in block.rows for side in row for each in side)


def texts_in(blocks: Iterable[Block]) -> Iterator[str]:
    """The words of each heading, paragraph and cell."""
    for block in every_block(blocks):
        if isinstance(block, Heading | Paragraph):
            yield text_of(block.text)
        elif isinstance(block, Table):
            yield from (text_of(cell) for row in block.rows for cell in row.cells)
