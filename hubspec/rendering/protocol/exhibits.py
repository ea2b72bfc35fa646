"""A paragraph's step table and its figures."""

import re
from collections.abc import Iterator
from fractions import Fraction

from hubspec.documents.text import plain
from hubspec.engine.curves import curves_of
from hubspec.language import expressions as e
from hubspec.language.bands import Test, bands_of
from hubspec.language.statements import Figure
from hubspec.rendering.pages import blocks as b
from hubspec.rendering.protocol.equations import Typesetter, as_text
from hubspec.rulebook.model import Variable
from hubspec.rulebook.program import Program
from hubspec.rulebook.spelled_out import SpelledParagraph

_SIGNS = {"<=": "≤", ">=": "≥", "!=": "≠"}


def step_table(paragraph: SpelledParagraph, typesetter: Typesetter) -> b.Table:
    cases = paragraph.definitions
    bands = bands_of([case.guard for case in cases])
    assert bands
    heads = (
        f"{as_text(typesetter.terms(each))}{_unit(each, typesetter.spelling.program)}"
        for each in (bands.subject, cases[0].target)
    )
    values = (as_text(typesetter.terms(case.value)) for case in cases)
    return b.table(
        map(plain, heads), zip(map(_band, bands.tests), values, strict=True), (35, 45), [1]
    )


def _unit(node: e.Expr, program: Program) -> str:
    named = program.named(node.name) if isinstance(node, e.Ref) else []
    return f" ({named[0].unit})" if named else ""


def _band(tests: tuple[Test, ...]) -> str:
    return " and ".join(f"{_SIGNS.get(sign, sign)} {_number(limit)}" for sign, limit in tests)


def _number(value: Fraction) -> str:
    return f"{float(value):,.10g}"


def charts(paragraph: SpelledParagraph, program: Program) -> Iterator[b.Chart]:
    units = {each.target.name: each.unit for each in paragraph.declared}
    for figure in (each for each in paragraph.statements if isinstance(each, Figure)):
        curves = curves_of(figure, program)
        first = figure.first.operand if isinstance(figure.first, e.Unary) else figure.first
        x_unit = getattr(first, "unit", "") or str(curves.across.unit)
        y_unit = units.get(curves.target.name, str(curves.target.unit))
        x_scale, y_scale = (100 if unit == "%" else 1 for unit in (x_unit, y_unit))
        series = (
            (
                f"{_words(fixed)} {_number(value)} {fixed.unit}".removesuffix(" none"),
                tuple(None if y is None else float(y * y_scale) for y in curves.ys(fixed, value)),
            )
            for fixed, value in curves.lines
        )
        yield b.Chart(
            figure.title,
            f"{_words(curves.across)} ({x_unit})",
            f"{_words(curves.target)} ({y_unit})",
            tuple(_number(x * x_scale) for x in curves.xs),
            tuple(series),
        )


def _words(variable: Variable) -> str:
    first, *rest = re.split(r"(?<=[a-z])(?=[A-Z])", variable.name)
    return " ".join([first, *(word if word.isupper() else word.lower() for word in rest)])
