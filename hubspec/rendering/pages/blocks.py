"""What a page is made of. The templates in `reports/` know these and nothing else."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from hubspec.documents.text import SUB, SUPER, pieces


@dataclass(frozen=True)
class Span:
    """`style` is bold, italic, code, sub or super. `change` is inserted or deleted."""

    text: str
    style: str = ""
    change: str = ""
    link: str = ""


Rich = tuple[Span, ...]


def rich(marked: str, style: str = "", change: str = "", link: str = "") -> Rich:
    """From a document's text, with its subscripts."""
    styles = {SUB: "sub", SUPER: "super"}
    return tuple(
        Span(text, styles.get(script, style), change, link) for script, text in pieces(marked)
    )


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
    """`role` is formula, quote, item, source or nothing. A source says where the text is from."""

    text: Rich
    label: Rich = ()
    role: str = ""


@dataclass(frozen=True)
class Equation(Block):
    lines: tuple[tuple[Term, ...], ...]
    is_main: bool = False


@dataclass(frozen=True)
class Row(Block):
    cells: tuple[Rich, ...]


@dataclass(frozen=True)
class Table(Block):
    """`widths` are percentages of the page. `numeric` are the columns set to the right."""

    header: tuple[str, ...]
    rows: tuple[Row, ...]
    widths: tuple[int, ...]
    numeric: tuple[int, ...] = ()


def table(
    header: Iterable[str],
    rows: Iterable[Iterable[str]],
    widths: Iterable[int],
    numeric: Iterable[int] = (),
) -> Table:
    lines = (Row(tuple(map(rich, row))) for row in rows)
    return Table(tuple(header), tuple(lines), tuple(widths), tuple(numeric))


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
    """`notice` stands on every sheet. `author` is whom its tracked changes are credited to."""

    title: str
    notice: str
    blocks: list[Block]
    is_report: bool = False
    author: str = ""
    navigation: dict[str, object] = field(default_factory=dict)
