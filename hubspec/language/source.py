"""Places in rule files, and the error that quotes one."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from hubspec.errors import HubspecError


@dataclass(frozen=True)
class Source:
    name: str
    text: str

    def at(self, line: int, column: int, width: int = 1) -> "Span":
        return Span(self, line, column, line, column + width)


@dataclass(frozen=True)
class Span:
    """Lines and columns count from 1; the end column is the first one outside."""

    source: Source
    line: int
    column: int
    end_line: int
    end_column: int

    def __str__(self) -> str:
        return f"{self.source.name}:{self.line}:{self.column}"

    @property
    def last_line(self) -> int:
        """The last line with any of its text. A statement's span runs on to the next statement."""
        lines = self.source.text.split("\n")[self.line - 1 : self.end_line]
        if len(lines) > 1:
            lines[-1] = lines[-1][: self.end_column - 1]
        filled = [n for n, line in enumerate(lines) if line.strip()[:1] not in ("", "#")]
        return self.line + max(filled, default=0)

    def quoted(self) -> str:
        lines = self.source.text.split("\n")
        text = lines[self.line - 1] if self.line <= len(lines) else ""
        end = self.end_column if self.end_line == self.line else len(text) + 1
        carets = " " * (self.column - 1) + "^" * max(1, end - self.column)
        return f"{self.line} | {text}\n{' ' * len(str(self.line))} | {carets}"


NOWHERE = Span(Source("", ""), 1, 1, 1, 1)


class RuleError(HubspecError):
    """A fault in a rule file, shown with the text at fault."""

    def __init__(
        self,
        code: str,
        message: str,
        span: Span,
        remedy: str = "",
        heading: str = "",
        symbol: str = "",
    ) -> None:
        place = "" if span == NOWHERE else f"{span}   {heading}".rstrip() + f"\n{span.quoted()}"
        super().__init__(message, place=place, remedy=remedy)
        self.code = code
        self.span = span
        self.heading = heading
        self.symbol = symbol


@contextmanager
def collecting(problems: list[RuleError]) -> Iterator[None]:
    """Adds a fault to the list instead of raising it, so that the work can go on."""
    try:
        yield
    except RuleError as error:
        problems.append(error)
