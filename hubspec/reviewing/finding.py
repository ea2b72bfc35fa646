"""What a review reports."""

from collections.abc import Sequence
from dataclasses import dataclass

from hubspec.checks.finding import Severity
from hubspec.documents.formulas import Formula
from hubspec.documents.outline import Passage, place_name
from hubspec.documents.text import plain
from hubspec.language.expressions import Ref


@dataclass(frozen=True)
class Finding:
    """A fault in a document or a revision."""

    code: str
    severity: Severity
    section: str
    symbol: str
    message: str
    quote: str = ""  # with its subscripts marked
    paragraph: str = ""
    in_grey_box: bool = False
    introduced: bool = False
    author: str = ""
    counterexample: tuple[str, ...] = ()
    title: str = ""
    lines: tuple[int, ...] = ()  # those of the document that it rests on
    size: int = 1  # a fault that grows is a new one

    @property
    def place(self) -> str:
        return place_name(self.section, self.paragraph, self.in_grey_box)


def at(
    source: Formula | Passage, code: str, severity: Severity, symbol: str, message: str
) -> Finding:
    """A finding that stands at a formula or a passage, and quotes it."""
    passages: Sequence[Passage] = source.passages if isinstance(source, Formula) else (source,)
    place = passages[0].place
    quote = " ".join(" ".join(each.text for each in passages).split())
    return Finding(
        code, severity, place.section, symbol, message, quote, place.paragraph, bool(place.boxes),
        title=place.title, lines=tuple(each.line for each in passages),
    )  # fmt: skip


def written(ref: Ref) -> str:
    """A symbol as the Protocols print it: RTLMP b, y."""
    return plain(f"{ref.name} {', '.join(each.name for each in ref.subscripts)}")
