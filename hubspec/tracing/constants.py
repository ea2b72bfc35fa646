"""Constants, which the Protocols give as figures in prose or in a table of parameters."""

import re
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from hubspec.documents.outline import Passage
from hubspec.documents.sections import PrintedSection
from hubspec.documents.text import plain, shortened
from hubspec.language import expressions as e
from hubspec.language import statements as s
from hubspec.language.expressions import is_figure
from hubspec.language.notation import show
from hubspec.tracing.equivalence import Status
from hubspec.tracing.items import Item

_FIGURE = re.compile(
    r"((?<![\w)/+])[-–−]\$?|\$[-–−])?([0-9]{1,3}(?:,[0-9]{3})+|[0-9]{1,15})(\.[0-9]{1,15})?(?![0-9]|\.[0-9])(%?)"
)
_WORDS = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"]
_TENS = {"twenty": 20, "thirty": 30, "forty": 40, "fifty": 50, "sixty": 60, "ninety": 90}


def constants_in(section: s.Section) -> list[s.Constant]:
    found = (each for each in s.statements_in(section) if isinstance(each, s.Constant))
    return [each for each in found if is_figure(each.value)]


def figure_spans(text: str) -> Iterator[tuple[int, int, Fraction]]:
    """Each figure's value, and where it starts and ends, with its signs."""
    for found in _FIGURE.finditer(text):
        minus, whole, decimals, percent = found.groups("")
        value = Fraction(whole.replace(",", "") + decimals) / (100 if percent else 1)
        start = found.start() - text[: found.start()].endswith("$")
        yield start, found.end(), -value if minus else value


def figures_in(text: str) -> set[Fraction]:
    """The values of a text's figures, and of the small numbers that it spells out."""
    found = {value for _, _, value in figure_spans(text)}
    spelled = {word: value for value, word in enumerate(_WORDS)} | _TENS
    return found | {Fraction(spelled[w]) for w in re.findall("[a-z]+", text) if w in spelled}


def revalued(constant: s.Constant, printed: str) -> s.Constant | None:
    """The constant, in its own unit, with the one figure that the text holds."""
    if len(figures := figures_in(printed)) != 1:
        return None
    old = constant.value.operand if isinstance(constant.value, e.Unary) else constant.value
    assert isinstance(old, e.Number)
    (value,) = figures
    digits = f"{float(abs(value) * (100 if old.unit == '%' else 1)):.9f}".rstrip("0").rstrip(".")
    size = e.Number(digits, old.unit)
    return replace(constant, value=e.Unary("-", size) if value < 0 else size)


def parameter_rows(printed: PrintedSection) -> dict[str, Passage]:
    """The rows that may give a constant's value, by name."""
    own = (row for row in printed.rows if row.passage.place.boxes == printed.boxes)
    return {row.target.name: row.passage for row in own if len(row.passage.cells) > 2}


def constant_items(printed: PrintedSection, section: s.Section) -> Iterator[Item]:
    rows = parameter_rows(printed)
    own = [plain(p.text) for p in printed.passages[1:] if p.place.boxes == printed.boxes]
    for constant in constants_in(section):
        row = rows.get(constant.name)
        item = constant_item(constant, [plain(row.cells[2])] if row else own)
        if row and item.differs:
            detail = f"the document has {plain(row.cells[2])}"
            item = replace(item, status=Status.DIFFERENT, detail=detail)
        yield item


def constant_item(constant: s.Constant, texts: list[str]) -> Item:
    """Says whether any of the texts has the constant's figure. Prose can show no more."""
    rule = f"{constant.name} = {show(constant.value)}"
    for text in (each for each in texts if e.literal(constant.value) in figures_in(each)):
        return Item("constant", constant.name, Status.SAME, "", shortened(text, 160), rule)
    detail = "the section has no such figure"
    return Item("constant", constant.name, Status.ONLY_IN_RULEBOOK, detail, rulebook=rule)
