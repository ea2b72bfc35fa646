"""Sums of unlike units. Time is left out: the Protocols write ¼ and 3600 with no unit."""

from collections.abc import Iterator
from dataclasses import dataclass

from hubspec.checks.finding import Severity
from hubspec.documents.sections import Text
from hubspec.documents.tables import VariableRow
from hubspec.language import expressions as e
from hubspec.language.units import NONE, Unit
from hubspec.reviewing.finding import Finding, at

_TIMELESS = {"none": "none", "%": "none", "second": "none", "hour": "none", "$": "$",
             "mw": "MW", "mwh": "MW", "mmbtu": "MMBtu"}  # fmt: skip


class _UnlikeError(Exception):
    """Two terms have unlike units. `has_none`: one has none, as tables say of many factors."""

    def __init__(self, message: str, has_none: bool) -> None:
        super().__init__(message)
        self.has_none = has_none


def check(text: Text) -> Iterator[Finding]:
    for formula, definition, rows in text.parsed():
        try:
            _Units(rows).alike((definition.target, definition.value))
        except _UnlikeError as unlike:
            message = f"The formula of {formula.symbol} mixes units: {unlike}."
            severity = Severity.NOTE if unlike.has_none else Severity.WARNING
            yield at(formula, "unit-mismatch", severity, formula.symbol, message)


@dataclass(frozen=True)
class _Units:
    """Works out units by a table's rows. None is an unknown unit or a bare number, and fits any."""

    rows: dict[str, VariableRow]

    def alike(self, terms: tuple[e.Expr, ...]) -> Unit | None:
        known = [(unit, term) for term in terms if (unit := self._of(term)) is not None]
        for unit, term in known[1:]:
            if unit != known[0][0]:
                message = f"{self._said(*known[0])}, but {self._said(unit, term)}"
                raise _UnlikeError(message, NONE in (unit, known[0][0]))
        return known[0][0] if known else None

    def _said(self, unit: Unit, term: e.Expr) -> str:
        if isinstance(term, e.Ref):
            return f"{term.name} is in {self.rows[term.name].unit}"
        return f"another term is in {unit}, leaving time aside"

    def _of(self, node: e.Expr) -> Unit | None:
        match node:
            case e.Ref(name) if name in self.rows:
                words = self.rows[name].unit.casefold().replace(" per ", "/").split("/")
                known = [_TIMELESS.get(word.strip()) for word in words]
                return Unit.parse("/".join(filter(None, known))) if all(known) else None
            case e.Unary("-", operand) | e.Aggregate("Σ" | "Max" | "Min", _, _, (operand,)):
                return self._of(operand)
            case e.Binary("+" | "-", left, right):
                return self.alike((left, right))
            case e.Binary("*" | "/" as sign, left, right):
                first, second = (NONE if _is_figure(x) else self._of(x) for x in (left, right))
                if first is None or second is None or (_is_figure(left) and _is_figure(right)):
                    return None
                return first.times(second, 1 if sign == "*" else -1)
            case e.Call("Max" | "Min" | "Abs", arguments):
                return self.alike(arguments)
            case e.Call("IF", (_, *branches)):
                return self.alike(tuple(branches))
        return None


def _is_figure(node: e.Expr) -> bool:
    if isinstance(node, e.Unary | e.Binary):
        return all(map(_is_figure, e.operands(node)))
    return isinstance(node, e.Number) and node.unit in ("", "%")
