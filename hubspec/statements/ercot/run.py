"""`validate` for ERCOT's Settlement Statements, and for tables of amounts by charge type."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

import polars as pl

from hubspec.clock.columns import days_of, local
from hubspec.comparison.keyed import MISMATCHED
from hubspec.comparison.money import Part, cents, total
from hubspec.errors import HubspecError, counted
from hubspec.files.sources import Data, File
from hubspec.rulebook.rulebook import Rulebook
from hubspec.settlement.charge_types import ChargeType, charge_types, sums_of_charges
from hubspec.settlement.run import NoPositionsError, settle
from hubspec.statements.ercot.finding import latest, read_statements
from hubspec.statements.ercot.judging import Judge, Settled, due_on
from hubspec.statements.ercot.restating import with_restated
from hubspec.statements.ercot.result import CAUSES, Dispute, ErcotMoney
from hubspec.statements.ercot.statement import PARTY, RESTATES, Statement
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
    unchecked, assumptions = [each for each in found if isinstance(each, str)], []
    if not statements:
        place = "\n  ".join(unchecked)
        raise HubspecError("no statement was found", place=place, remedy="check --sheet")
    settled = Settled(types, sums_of_charges(program, types))
    statements = with_restated(statements, settled.terms)
    first, last = _span(statements, options)
    wanted = {
        name for each in statements for item in each.items for name in settled.terms(item.code)
    }
    try:
        result = settle(
            rulebook, against, first, last,
            among=wanted.union(*(due_on(each, types) for each in statements)),
            prices_as_of=options.prices_as_of, engine=options.engine, progress=options.progress,
        )  # fmt: skip
    except NoPositionsError as error:
        if not (first and last):
            raise
        days, used, unused = (first, last), list[File](), dict[str, str]()
        unchecked.append("Give your positions beside ERCOT's prices: none fits these charges.")
        notes += filter(None, error.place.split("\n  "))
    else:
        days = first or result.first, last or result.last
        used, unused = [*result.used], result.unused
        charges = {each.symbol: each for each in result.charges}
        settled = replace(settled, charges=charges, is_doubtful=bool(result.left_out))
        unchecked += result.left_out
        assumptions += [*result.taken_as_none, *result.assumptions]
        notes += result.notes
    judges = [Judge(each, settled, each.days or days, options.allow_gaps) for each in statements]
    money = _money(judges, settled)
    money = replace(
        money,
        unchecked=tuple(dict.fromkeys([*unchecked, *money.unchecked])),
        assumptions=tuple(dict.fromkeys([*money.assumptions, *assumptions])),
        notes=tuple(dict.fromkeys([*money.notes, *notes])),
        threshold=cents(options.threshold),
    )
    files = tuple(dict.fromkeys(each.file for each in statements))
    return validation_of_money(money, files, used, unused, rulebook)


def _money(judges: Sequence[Judge], settled: Settled) -> ErcotMoney:
    statements, lines = [each.statement for each in judges], pl.concat(j.lines() for j in judges)
    restated, lines = lines.filter(RESTATES), lines.filter(~pl.col(RESTATES)).drop(RESTATES)
    wrong = lines.filter(status=MISMATCHED)
    parts = tuple(
        Part(cause, cents(total(own["difference"])), own.height, message)
        for cause, message in CAUSES.items()
        if (own := wrong.filter(cause=cause)).height
    )
    billed = sum((_billed(each, lines.filter(file=each.place)) for each in statements), Decimal(0))
    remarks: list[Statement | Judge] = [*statements, *judges]
    unchecked = tuple(sentence for each in remarks for sentence in each.unchecked)
    return ErcotMoney(
        billed=billed,
        expected=billed - sum(part.amount for part in parts),
        parts=parts,
        lines=_labelled(lines),
        problems=(*(p for each in statements for p in each.problems), *_wrong_restated(restated)),
        unchecked=unchecked if lines.height else ("The statement has no amounts.",),
        assumptions=tuple(sentence for each in remarks for sentence in each.assumptions),
        notes=tuple(sentence for each in remarks for sentence in each.notes),
        we_pay=1,
        disputes=tuple(_disputes(wrong, settled, statements)),
    )


def _wrong_restated(lines: pl.DataFrame) -> Iterator[str]:
    for (code,), wrong in lines.filter(status=MISMATCHED).group_by("item", maintain_order=True):
        yield (
            f"{code or 'The total'} is off by {cents(total(wrong['difference'])):+,} on "
            f"{counted(wrong.height, 'line')} of {wrong['file'][0]}. It restates other lines, so "
            "this adds nothing to the difference."
        )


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
    """Its total, or else the sum of its lines. It is 0 if all of them restate another table's."""
    if statement.total is not None and (lines.height or not statement.items):
        return cents(statement.total)
    return cents(total(lines["billed"].drop_nulls()))


def _disputes(
    wrong: pl.DataFrame, settled: Settled, statements: Sequence[Statement]
) -> Iterator[Dispute]:
    numbers = {each.place: each.number or each.file.name for each in statements}
    month = local(pl.col("start")).dt.month_start().dt.date()
    for (party, code, _), lines in wrong.group_by(PARTY, "item", month, maintain_order=True):
        kinds: list[ChargeType] = [settled.types[name] for name in settled.terms(code)]
        charges = [settled.charges[k.symbol] for k in kinds if k.symbol in settled.charges]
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
            sections=tuple(dict.fromkeys(section for each in charges for section in each.sections)),
            periods=tuple(periods),
            amount=cents(total(lines["difference"])),
            reasons=tuple(CAUSES[cause] for cause in lines["cause"].unique(maintain_order=True)),
            statements=tuple(numbers[place] for place in lines["file"].unique(maintain_order=True)),
        )
