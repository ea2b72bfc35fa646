"""`validate` for ERCOT's Settlement Statements, and for tables of amounts by charge type."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

import polars as pl

from hubspec.clock.columns import days_of, local
from hubspec.comparison.keyed import MISMATCHED
from hubspec.comparison.money import Part, cents, total
from hubspec.errors import HubspecError
from hubspec.files.sources import Data
from hubspec.rulebook.rulebook import Rulebook
from hubspec.settlement.charge_types import ChargeType, charge_types, sums_of_charges
from hubspec.settlement.result import Settlement
from hubspec.settlement.run import NoPositionsError, settle
from hubspec.statements.ercot.finding import latest, read_statements
from hubspec.statements.ercot.judging import Judge, Ledger
from hubspec.statements.ercot.result import CAUSES, Dispute, ErcotMoney
from hubspec.statements.ercot.statement import PARTY, Statement
from hubspec.statements.verdict import validation_of_money
from hubspec.tables.vocabulary import Points
from hubspec.validation.options import Options
from hubspec.validation.result import Validation


def validate_ercot_statement(
    rulebook: Rulebook, published: Sequence[Data], against: Sequence[Data], options: Options
) -> Validation:
    """Checks the amounts against those that `settle` makes of the positions and prices given."""
    types = charge_types(rulebook)
    program = rulebook.only(*types).program()
    keys = {key for each in types.values() for key in each.keys if key != each.party}
    found = list(read_statements(published, sorted(keys), Points(program), options))
    statements, notes = latest([each for each in found if isinstance(each, Statement)])
    unchecked = [each for each in found if isinstance(each, str)]
    if not statements:
        raise HubspecError(
            "no statement was found", place="\n  ".join(unchecked), remedy="check --sheet"
        )
    first, last = _span(statements, options)
    settled: Settlement | None = None
    try:
        settled = settle(
            rulebook, against, first, last, engine=options.engine, progress=options.progress
        )
    except NoPositionsError as error:
        if not (first and last):
            raise
        unchecked.append(f"Give your positions beside ERCOT's prices: {error.message}.")
        notes += filter(None, error.place.split("\n  "))
    ledger = Ledger(
        types,
        sums_of_charges(program, types),
        {each.symbol: each for each in settled.charges} if settled else {},
        bool(settled and settled.left_out),
    )
    whole = (first or (settled and settled.first), last or (settled and settled.last))
    judges = [Judge(each, ledger, each.days or whole, options.allow_gaps) for each in statements]  # type: ignore[arg-type]
    lines = pl.concat(each.lines() for each in judges)
    wrong = lines.filter(status=MISMATCHED)
    parts = [
        Part(cause, cents(total(own["difference"])), own.height, message)
        for cause, message in CAUSES.items()
        if (own := wrong.filter(cause=cause)).height
    ]
    billed = sum((_billed(each, lines.filter(file=each.place)) for each in statements), Decimal(0))
    assumptions = [
        each for judge in judges for each in (*judge.statement.assumptions, *judge.assumptions)
    ]
    if settled:
        unchecked += settled.left_out
        assumptions += [*settled.taken_as_none, *settled.assumptions]
        notes += settled.notes
    unchecked += (
        each for judge in judges for each in (*judge.statement.unchecked, *judge.unchecked)
    )
    notes += (each for judge in judges for each in (*judge.statement.notes, *judge.notes))
    if lines.is_empty():
        unchecked.append("The statement has no amounts.")
    money = ErcotMoney(
        billed=billed,
        expected=billed - sum(part.amount for part in parts),
        parts=tuple(parts),
        lines=_labelled(lines),
        problems=tuple(problem for each in statements for problem in each.problems),
        unchecked=tuple(dict.fromkeys(unchecked)),
        assumptions=tuple(dict.fromkeys(assumptions)),
        notes=tuple(dict.fromkeys(notes)),
        we_pay=1,
        threshold=cents(options.threshold),
        disputes=tuple(_disputes(wrong, ledger, statements)),
    )
    files = tuple(dict.fromkeys(each.file for each in statements))
    used, unused = (settled.used, settled.unused) if settled else ((), {})
    return validation_of_money(money, files, used, unused, rulebook)


def _span(statements: Sequence[Statement], options: Options) -> tuple[date | None, date | None]:
    """The days to settle. A table with no dates is for those asked for, or all the positions'."""
    days = [day for each in statements for day in each.days or ()]
    if not all(each.days for each in statements):
        return options.first, options.last
    return min(days), max(days)


def _labelled(lines: pl.DataFrame) -> pl.DataFrame:
    """Each line's item with its point or path, and its party if there are several."""
    party = [PARTY] if lines[PARTY].n_unique() > 1 else []
    label = pl.concat_str("item", *party, "key", separator=" ", ignore_nulls=True)
    return lines.with_columns(charge="item", item=label.str.strip_chars())


def _billed(statement: Statement, lines: pl.DataFrame) -> Decimal:
    if statement.total is not None:
        return cents(statement.total)
    return cents(total(lines["billed"].drop_nulls()))


def _disputes(
    wrong: pl.DataFrame, ledger: Ledger, statements: Sequence[Statement]
) -> Iterator[Dispute]:
    numbers = {each.place: each.number or each.file.name for each in statements}
    month = local(pl.col("start")).dt.month_start().dt.date()
    for (party, code, _), lines in wrong.group_by(PARTY, "item", month, maintain_order=True):
        kinds: list[ChargeType] = [ledger.types[name] for name in ledger.terms(code)]
        settled = [ledger.charges[k.symbol] for k in kinds if k.symbol in ledger.charges]
        periods: list[tuple[int, int]] = []
        for start, end in lines.select("start", "end").unique().sort("start", "end").rows():
            if periods and start <= periods[-1][1]:
                start, end = periods[-1][0], max(end, periods.pop()[1])
            periods.append((start, end))
        yield Dispute(
            entity=party or "",
            days=tuple(days_of(pl.concat([lines["start"], lines["end"] - 1]))),
            charge_type=code,
            title="; ".join(kind.title for kind in kinds),
            sections=tuple(dict.fromkeys(section for each in settled for section in each.sections)),
            periods=tuple(periods),
            amount=cents(total(lines["difference"])),
            reasons=tuple(CAUSES[cause] for cause in lines["cause"].unique(maintain_order=True)),
            statements=tuple(numbers[place] for place in lines["file"].unique(maintain_order=True)),
        )
