"""A statement's tables and summary, put together as one Statement."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import PurePath

import polars as pl

from hubspec.clock.periods import HOUR
from hubspec.errors import HubspecError, listed
from hubspec.files.sources import File
from hubspec.files.table import ROW
from hubspec.statements.frames import days_spanned
from hubspec.statements.reading import summary, wording
from hubspec.statements.reading.columns import chosen_roles, has_figures
from hubspec.statements.reading.details import Detail
from hubspec.statements.reading.loose_rows import MOST_ROWS, loose_rows
from hubspec.statements.reading.periods import Clock, Days, cycle_sentence, span_of
from hubspec.statements.reading.statement import (
    FIGURES,
    LABELLED,
    LEGS,
    LINES,
    PRICES,
    SUBTOTAL,
    UNLABELLED,
    Role,
    Statement,
    Total,
)
from hubspec.statements.reading.summary import Fact
from hubspec.tables.finding import tables_in
from hubspec.tables.times.timing import STANDARD, UTC, ZONE_WORDS
from hubspec.tables.vocabulary import Points
from hubspec.tables.words import market_in

_OF_A_BILL = (Role.AMOUNT, Role.VOLUME, *PRICES, *LEGS)
_MOST_LOOSE_ROWS = 2000
_LONGEST_DAY = 25 * HOUR


class StatementReader:
    """Reads a statement by any clock. `columns` and `sheets` are as in a validation's options."""

    def __init__(
        self,
        files: Sequence[File],
        points: Points,
        columns: Sequence[tuple[str, str]] = (),
        sheets: Sequence[str] = (),
    ) -> None:
        self._files, self._points, self._chosen = tuple(files), points, chosen_roles(columns)
        self._open: set[str] = set()
        tables = [table for file in files for table in tables_in(file)]
        tabs, wanted = {table.tab.casefold() for table in tables}, set(map(str.casefold, sheets))
        if absent := sorted(wanted - tabs):
            remedy = f"its sheets are {listed(dict.fromkeys(table.tab for table in tables))}"
            raise files[0].fault(f"it has no sheet {absent[0]}", remedy)
        self._tables = [table for table in tables if table.tab.casefold() in (wanted or tabs)]

    def other_clocks(self, clock: Clock) -> list[Clock]:
        """The other ways to read the times that the statement was found to leave open."""
        labels = ["", "ending"] if "label" in self._open else [clock.label]
        zones = ["", UTC, STANDARD] if "timezone" in self._open else [clock.timezone]
        cycles = ["both", "first", "last"] if "cycle" in self._open else [clock.cycle]
        return [Clock(z, label, c) for z in zones for label in labels for c in cycles][1:]

    def read(self, clock: Clock) -> Statement:
        details, faults = self._details(clock)
        of_lines = [each.table for each in details]
        too_long = [t for t in self._tables if t not in of_lines and t.frame.height > MOST_ROWS]
        taken = {each.table: each.rows_read for each in details}
        taken |= {table: set(table.frame[ROW]) for table in too_long}
        rows = [row for file in self._files for row in loose_rows(file, self._tables, taken)]
        if len(rows) > _MOST_LOOSE_ROWS:
            message = f"over {_MOST_LOOSE_ROWS:,} of its rows are not in a table of lines"
            raise self._files[0].fault(message, "name the sheets of the statement with --sheet")
        mark = "," if any(each.roles.mark == "," for each in details) else ""
        facts, texts = summary.facts_in(rows, self._chosen, mark), [row.text for row in rows]
        period = summary.period_in(facts, texts)
        if details:
            self._open |= {name for each in details for name in each.times.open}
            statement = _of_details(self._files, details, facts, period)
        elif period and _is_one_bill(facts):
            self._open.add("cycle")
            statement = _of_one_line(self._files, facts, period, clock)
        else:
            remedy = "a statement needs a line for each period, or a billing period and an amount"
            raise faults[0] if faults else self._files[0].fault("no lines were found in it", remedy)
        said = "\n".join([*texts, *(name for table in of_lines for name in table.header)])
        stems = (PurePath(file.name).stem for file in self._files)
        names = [*texts, *(each.roles.amount for each in details), *stems]
        has_terms = statement.figures["role"].is_in([Role.FIXED.value, Role.ADDER.value]).any()
        in_lines = set(statement.lines["point"]) - {""}
        point = (
            in_lines.pop() if len(in_lines) == 1 else summary.point_in(facts, said, self._points)
        )
        unread = (
            f"{t.name} is neither lines nor a summary, and was not checked." for t in too_long
        )
        zones = [f"Times are read as {ZONE_WORDS.get(clock.timezone, clock.timezone)}."]
        return replace(
            statement,
            columns=tuple(column for each in details for column in each.columns),
            point=point,
            reference=summary.reference_in(facts),
            market=market_in(said),
            says_it_is_one=has_terms or any(wording.says(name, "statement") for name in names),
            unread=(*statement.unread, *unread),
            assumptions=(*statement.assumptions, *(zones if clock.timezone else ())),
        )

    def _details(self, clock: Clock) -> tuple[list[Detail], list[HubspecError]]:
        """The tables of lines, and why each other table with figures is not one."""
        details: list[Detail] = []
        faults = []
        for table in (each for each in self._tables if has_figures(each, self._chosen)):
            count = sum(each.table.frame.height for each in details)
            try:
                details.append(Detail(table, self._chosen, self._points, clock, count))
            except HubspecError as error:
                if table.frame.height > MOST_ROWS and not details:
                    raise
                faults.append(error)
        return [each for each in details if each.lines.height and each.has_figures], faults


def _of_details(
    files: tuple[File, ...], details: list[Detail], facts: list[Fact], period: Days | None
) -> Statement:
    """A statement whose lines are those of its finest tables. Coarser ones give their totals."""
    own: list[Detail] = []
    coarser, unread = [], []
    for detail in sorted(details, key=lambda each: (not each.has_amounts, each.length)):
        first, last = detail.lines["start"].min(), detail.lines["end"].max()
        overlaps = (pl.col("start") < last) & (pl.col("end") > first)
        within = [each for each in own if each.lines.filter(overlaps).height]
        if any(each.length < detail.length for each in within):
            coarser.append(detail)
        elif within and not detail.has_amounts:
            unread.append(f"{detail.table.name} has no amounts, and was not checked.")
        else:
            own.append(detail)
    main = own[0]
    if not main.has_amounts and not any(each.role is Role.AMOUNT for each in facts):
        remedy = "head their column `Amount`, or name it with --column NAME=amount"
        raise main.table.file.fault("no amounts were found in it", remedy)
    lines = pl.concat(
        each.lines.with_columns(pl.col("billed") * (each.direction * main.direction or 1))
        for each in own
    )
    if coarser and not period:
        period = days_spanned(pl.concat(each.lines for each in coarser))
    totals = [total for each in own for total in each.totals]
    totals += [total for each in coarser for total in _subtotals(each, lines)]
    on_signs = (line for line in main.table.remarks.split("\n") if "positive" in line.lower())
    return Statement(
        files=files,
        lines=lines,
        figures=pl.concat(each.figures for each in own),
        totals=(*totals, *_totals(facts, own, lines)),
        period=period,
        direction=main.direction or wording.direction_in(next(on_signs, "")),
        has_amounts=any(each.roles.amount for each in own),
        has_lost_rows=any(each.has_lost_rows for each in own),
        volume_is=wording.volume_basis(main.table.heading(main.roles.volume)),
        volume_step=max(each.volume_step for each in own),
        is_in_mw=main.is_in_mw,
        other_charges=(*(c for each in details for c in each.other_charges), *_charges(facts)),
        assumptions=tuple(sentence for each in own for sentence in each.assumptions),
        notes=tuple(note for each in own for note in each.notes),
        unread=(*unread, *(sentence for each in (*own, *coarser) for sentence in each.unread)),
    )


def _subtotals(detail: Detail, lines: pl.DataFrame) -> Iterator[Total]:
    """Each row of a daily or monthly table, as totals of the lines in its period."""
    roles, figures = detail.roles, detail.figures.partition_by("line", as_dict=True)
    rank = LABELLED if detail.length > _LONGEST_DAY or detail.lines.height == 1 else SUBTOTAL
    for row in detail.lines.filter(block="").iter_rows(named=True):
        inside = lines.filter(pl.col("start").is_between(row["start"], row["end"], "left"))
        inside = inside.filter(item=row["item"]) if row["item"] in inside["item"] else inside
        where = f"{row['file']}, row {row['row']}", (inside["line"],)
        if row["billed"] is not None:
            yield Total(
                roles.amount, Role.AMOUNT, row["billed"], 0.01, *where, rank, detail.direction
            )
        if row["volume"] is not None and not detail.is_in_mw:
            yield Total(roles.volume, Role.VOLUME, row["volume"], detail.volume_step, *where)
        for _, name, role, value, step in figures.get((row["line"],), pl.DataFrame()).rows():
            yield Total(name, Role(role), value, step, *where)
    for total in detail.totals:
        yield replace(total, scopes=(lines["line"],), direction=total.direction or detail.direction)


def _totals(facts: list[Fact], own: list[Detail], lines: pl.DataFrame) -> Iterator[Total]:
    """A summary's figures, each for the lines of its own sheet, or of its file, or for all."""
    payer = summary.payer_in(facts)
    for fact in facts:
        if fact.value is not None and (fact.role in _OF_A_BILL or fact.may_be_money):
            in_file = [each for each in own if each.table.file is fact.source.file]
            in_sheet = [each for each in in_file if each.table.tab == fact.source.tab]
            near = (
                pl.concat(d.lines["line"] for d in group) for group in (in_sheet, in_file) if group
            )
            direction = wording.direction_in(fact.label) or (payer if fact.value > 0 else 0)
            role = Role.AMOUNT if fact.may_be_money else fact.role
            yield Total(
                fact.label, role, fact.value, fact.step, fact.place, (*near, lines["line"]),
                fact.rank, direction,
            )  # fmt: skip


def _charges(facts: list[Fact]) -> list[tuple[str, float]]:
    return [(each.label, each.value) for each in facts if each.role is Role.CHARGE and each.value]


def _is_one_bill(facts: list[Fact]) -> bool:
    """Whether each label has one figure. Several would be lines that could not be dated."""
    figures = {(f.label, f.value) for f in facts if f.role in _OF_A_BILL}
    return len(figures) == len({label for label, _ in figures})


def _of_one_line(
    files: tuple[File, ...], facts: list[Fact], period: Days, clock: Clock
) -> Statement:
    """A bill that has only a summary."""
    by_role = {role: [each for each in facts if each.role is role] for role in Role}
    legs = [by_role[role][0] for role in LEGS if by_role[role]]
    amounts = by_role[Role.AMOUNT] or ([] if len(legs) == 2 else by_role[Role.FLOATING_AMOUNT])
    # Beside taxes and fees, the total is more than the contract's own amount.
    pick = min if _charges(facts) else max
    amount = pick(amounts, key=lambda each: each.rank, default=None)
    volumes = by_role[Role.VOLUME]
    volume = max(
        volumes, key=lambda each: wording.volume_basis(each.label) == "share", default=None
    )
    if not amount and len(legs) < 2:
        remedy = "label it `Amount Due`, or name its label with --column LABEL=amount"
        raise files[0].fault("no amount was found in it", remedy)
    fact = amount or legs[0]
    line = (
        *(0, "", "", "", *span_of(period, clock), False),
        *(volume and volume.value, amount and amount.value, fact.source.sheet, fact.source.row),
    )
    lines = pl.DataFrame([line], LINES, orient="row")
    shown = [each for each in facts if each.role in (*PRICES, *LEGS) and each is not amount]
    figures = [(0, each.label, each.role.value, each.value, each.step) for each in shown]
    others = [each for each in by_role[Role.AMOUNT] if each is not amount]
    others += [each for each in facts if each.may_be_money]
    payer = summary.payer_in(facts) if fact.value and fact.value > 0 else 0
    return Statement(
        files=files,
        lines=lines,
        figures=pl.DataFrame(figures, FIGURES, orient="row").unique("column", maintain_order=True),
        totals=tuple(replace(each, rank=UNLABELLED) for each in _totals(others, [], lines)),
        direction=wording.direction_in(fact.label) or payer,
        has_amounts=amount is not None,
        volume_is=wording.volume_basis(volume.label) if volume else "",
        volume_step=volume.step if volume else 0.0,
        other_charges=tuple(_charges(facts)),
        assumptions=cycle_sentence(clock),
    )
