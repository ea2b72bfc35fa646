"""The labelled values around a statement's lines: its period, its point and its totals."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

import polars as pl

from hubspec.statements.reading import wording
from hubspec.statements.reading.columns import Chosen
from hubspec.statements.reading.loose_rows import LooseRow
from hubspec.statements.reading.numbers import number, step_of
from hubspec.statements.reading.periods import Days, day_in, days_in
from hubspec.statements.reading.statement import DUE, LABELLED, PRICES, TOTAL, UNLABELLED, Role
from hubspec.statements.reading.wording import says
from hubspec.tables import vocabulary
from hubspec.tables.times import titles
from hubspec.tables.units import IN_MEGAWATTS, energy_unit, is_energy
from hubspec.tables.vocabulary import Points
from hubspec.tables.words import words

_UNIT = re.compile(r"(?i)(\$|usd|¢|cents?)?\s*(/|per )?\s*([kmg]wh?)?")
_IN_ONE_CELL = re.compile(r"([^:]*[A-Za-z)]) ?[:=] ?(\S.*)")


@dataclass(frozen=True)
class Fact:
    """A label and its value. `value` is in MWh, $/MWh or dollars, where the text is a number."""

    label: str
    text: str
    source: LooseRow
    role: Role = Role.UNKNOWN
    value: float | None = None
    step: float = 0.0

    @property
    def place(self) -> str:
        return f"{self.source.sheet}, row {self.source.row}"

    @property
    def may_be_money(self) -> bool:
        """Whether it has no known role, yet has decimals, as a count or an id would not."""
        size = abs(self.value or 0)
        return self.role is Role.UNKNOWN and size > 1 and size % 1 > 0 and self.step > 0

    @property
    def rank(self) -> int:
        """Of several amounts, what is due outranks a total, which outranks any other."""
        if self.role is Role.UNKNOWN:
            return UNLABELLED
        if says(self.label, "final"):
            return DUE
        return TOTAL if says(self.label, "total") else LABELLED


def facts_in(rows: Sequence[LooseRow], chosen: Chosen, mark: str) -> list[Fact]:
    """Each value with the label that stands beside it, or the heading above it."""
    facts: list[Fact] = []
    headings: LooseRow | None = None
    for before, row, after in zip([None, *rows], rows, [*rows[1:], None], strict=False):
        if not (before and before.sheet == row.sheet and before.row + 1 == row.row):
            headings = None
        if after and _heads(row, after):
            headings = row
        elif headings and (headings is before or _is_described(headings) or not _is_pair(row)):
            facts += _under_headings(row, headings)
        else:
            facts += _pairs(row)
    return [_valued(fact, chosen, mark) for fact in facts]


def _is_value(cell: str) -> bool:
    return bool(re.search(r"\d", cell)) and (
        number(cell) is not None or bool(day_in(cell) or days_in(cell))
    )


def _is_pair(row: LooseRow) -> bool:
    cells = [cell for cell in row.cells if cell]
    return len(cells) == 2 and not _is_value(cells[0])


def _is_described(headings: LooseRow) -> bool:
    """Whether the first column says what each row is, as under `Description`."""
    first = next(cell for cell in headings.cells if cell)
    return says(first, "description_column")


def _heads(row: LooseRow, below: LooseRow) -> bool:
    """Whether a row is headings, and not a label with its value."""
    pairs = [(name, cell) for name, cell in zip_longest(row.cells, below.cells) if name]
    if len(pairs) < 2 or any(_is_value(name) for name, _ in pairs) or below.row != row.row + 1:
        return False
    figures = [
        name
        for name, cell in pairs
        if wording.role_in(name) not in (Role.UNKNOWN, Role.OTHER)
        and number(cell or "") is not None
    ]
    is_over_a_sum = any(says(name, "final", "total") for name in figures)
    return bool(figures) and (is_over_a_sum or _is_described(row) or not _is_pair(below))


def _pairs(row: LooseRow) -> Iterator[Fact]:
    pending = [cell for cell in row.cells if cell]
    while pending:
        label = pending.pop(0)
        if inline := _IN_ONE_CELL.fullmatch(label):
            yield Fact(inline[1], inline[2], row)
        elif pending:
            text = pending.pop(0)
            if len(pending) == 1 and number(text) is None and number(pending[0]) is not None:
                label, text = f"{label} {text}", pending.pop()
            unit = pending.pop(0) if pending and _UNIT.fullmatch(pending[0]) else ""
            yield Fact(f"{label.rstrip(':')} {unit}".strip(), text, row)


def _under_headings(row: LooseRow, headings: LooseRow) -> Iterator[Fact]:
    """The facts of a row such as `Energy charge | 1,200 kWh | 0.05 | 60.00`."""
    cells = [(name, text) for name, text in zip(headings.cells, row.cells, strict=False) if name]
    is_described = _is_described(headings) or says(cells[0][1], "total", "final")
    what = cells.pop(0)[1] if is_described else ""
    is_other = wording.money_role(what) is Role.CHARGE
    for name, text in (pair for pair in cells if pair[1]):
        role = wording.role_in(name)
        if not what:
            yield Fact(name, text, row)
        elif len(cells) == 1 and wording.role_in(what) in (Role.VOLUME, *PRICES):
            yield Fact(what, text, row)
        elif role is Role.AMOUNT:
            yield Fact(what, text, row, wording.money_role(what))
        elif role is Role.PRICE and not is_other:
            yield Fact(f"{what} {name}", text, row, wording.price_role(what))
        elif not is_other:
            yield Fact(name, text, row)


def _valued(fact: Fact, chosen: Chosen, mark: str) -> Fact:
    value = number(fact.text, mark)
    if value is None or "date" in words(fact.label).split():
        return replace(fact, role=Role.UNKNOWN)
    # A unit may follow the number, and a dollar sign may come before it.
    heading = fact.label + " " + re.sub(r"[-\d.,()]", "", fact.text)
    role = chosen.get(words(fact.label)) or (
        wording.role_in(heading) if fact.role is Role.UNKNOWN else fact.role
    )
    factor: float = 1
    if role is Role.VOLUME:
        unit = energy_unit(heading) or "MWh"
        is_settled = is_energy(unit) and not says(heading, "other_volume")
        factor, role = IN_MEGAWATTS[unit], role if is_settled else Role.OTHER
    elif role in PRICES:
        factor = wording.price_factor(heading)
    step = step_of(pl.Series([value]), 1.0 if role is Role.VOLUME else 0.01) * factor
    return replace(fact, role=role, value=round(value * factor, 9), step=step)


def period_in(facts: Sequence[Fact], texts: Sequence[str]) -> Days | None:
    """The period that a statement says it is for."""
    periods, first = [], None
    for fact in (each for each in facts if not says(each.label, "not_the_period")):
        day = day_in(fact.text)
        if day and says(fact.label, "first_day"):
            first = day
        elif day and first and says(fact.label, "last_day"):
            periods.append((first, day))
        elif says(fact.label, "period"):
            is_month = day and day.day == 1 and "month" in words(fact.label)
            periods += filter(
                None, [titles.month_of(day) if day and is_month else days_in(fact.text)]
            )
    if known := [each for each in periods if each[0] <= each[1]]:
        return min(first for first, _ in known), max(last for _, last in known)
    headings = (line for line in texts if says(line, "statement", "period"))
    title = "\n".join(line for line in headings if not says(line, "not_the_period"))
    return titles.period_in(title)


def point_in(facts: Sequence[Fact], said: str, points: Points) -> str:
    """The one point that a statement names outside its lines."""
    labelled = set()
    for fact in (each for each in facts if says(each.label, "point_column") and each.value is None):
        named = (known := points.known(fact.text)) or points.named(fact.text)
        if (known or "_" in named.point) and not (named.bare or " " in named.point):
            labelled.add(named.point)
    if labelled:
        return labelled.pop() if len(labelled) == 1 else ""
    named_in_title = points.known(vocabulary.point_in(said, points))
    return named_in_title.point if named_in_title and not named_in_title.bare else ""


def reference_in(facts: Sequence[Fact]) -> str:
    """The number that a statement is filed under, such as `Invoice No. 1130`."""
    own = (fact for fact in facts if says(fact.label, "reference") and not day_in(fact.text))
    return next((f"{f.label} {f.text}"[:80] for f in own if re.search(r"\d", f.text)), "")


def payer_in(facts: Sequence[Fact]) -> int:
    """Who pays, where a line such as `Payable by: Seller` says so."""
    said = (f"{fact.label} {fact.text}" for fact in facts if fact.value is None)
    directions = (wording.direction_in(text) for text in said if says(text, "paying"))
    return next(filter(None, directions), 0)
