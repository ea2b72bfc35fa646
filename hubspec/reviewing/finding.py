"""What a review reports."""

from collections.abc import Sequence
from dataclasses import dataclass

from hubspec.checks.finding import Severity
from hubspec.documents.formulas import Formula
from hubspec.documents.outline import Passage
from hubspec.documents.text import plain
from hubspec.language.expressions import Ref


@dataclass(frozen=True)
class Finding:
    """`quote` has its subscripts marked. `lines` are the document's lines that it rests on.
    A fault that grows in `size` is a new one."""

    code: str
    severity: Severity
    section: str
    symbol: str
    message: str
    quote: str = ""
    paragraph: str = ""
    in_grey_box: bool = False
    introduced: bool = False
    author: str = ""
    counterexample: tuple[str, ...] = ()
    title: str = ""
    lines: tuple[int, ...] = ()
    size: int = 1

    @property
    def place(self) -> str:
        return self.section + self.paragraph + (", grey box" if self.in_grey_box else "")


def at(
    source: Formula | Passage, code: str, severity: Severity, symbol: str, message: str
) -> Finding:
    passages: Sequence[Passage] = source.passages if isinstance(source, Formula) else (source,)
    place = passages[0].place
    quote = " ".join(" ".join(each.text for each in passages).split())
    return Finding(
        code, severity, place.section, symbol, message, quote, place.paragraph, bool(place.boxes),
        title=place.title, lines=tuple(each.line for each in passages),
    )  # fmt: skip


def symbol_of(ref: Ref) -> str:
    """A numbered subscript is part of the name: PRC3."""
    return ref.name + "".join(each.name for each in ref.subscripts if each.name.isdigit())


def written(ref: Ref) -> str:
    return plain(f"{ref.name} {', '.join(each.name for each in ref.subscripts)}")
