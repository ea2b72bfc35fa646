"""Compares one statement's lines and totals with the settled amounts."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

import polars as pl

from hubspec.clock.columns import period_end, period_start
from hubspec.clock.periods import day_end, day_start
from hubspec.comparison.keyed import MATCHED, MISMATCHED, compare, status
from hubspec.comparison.money import CENT, LINES, cents, total
from hubspec.comparison.tolerance import POSTED
from hubspec.errors import HubspecError, counted, listed
from hubspec.settlement.charge_types import ChargeType
from hubspec.settlement.result import Charge
from hubspec.statements.ercot.statement import PARTY, RESTATES, Item, Statement
from hubspec.statements.frames import first_reason, whole_sum
from hubspec.tables.layout import squashed
from hubspec.tables.plain_tables import UNNAMED
from hubspec.tables.word_lists import vocabulary

COLUMNS = LINES | {PARTY: pl.String, "key": pl.String, RESTATES: pl.Boolean}
_JUDGED = COLUMNS | {"unread": pl.Boolean, "unrounded": pl.Float64}
_NO_LINES = {"start": pl.Int64, "value": pl.Float64, "row": pl.UInt32, RESTATES: pl.Boolean}
_DUE = {"start": pl.Int64, "value": pl.Float64, "lacks": pl.String, "assumes": pl.String}
_HALF_A_CENT = CENT / 2


@dataclass(frozen=True)
class Settled:
    """The settled charges, and what each code of a statement adds up.

    With `is_doubtful`, some positions may not have been read, so no line is called wrong.
    """

    types: dict[str, ChargeType]
    totals: dict[str, dict[str, int]]
    charges: dict[str, Charge] = field(default_factory=dict)
    is_doubtful: bool = False

    def terms(self, code: str) -> dict[str, int]:
        """The charge types that a code stands for, as `totals` has them. Empty if unknown."""
        words = vocabulary("settlement")
        name = code.upper().replace(words["billed"], "")
        for each in (code.upper(), name, re.sub(words["total_ending"], "", name)):
            if each in self.totals:
                return self.totals[each]
        return {}


def due_on(statement: Statement, types: dict[str, ChargeType]) -> set[str]:
    """The charge types that belong on a whole statement of its market."""
    markets = vocabulary("settlement")["statements"]
    numbers = (
        each for name in markets if statement.market.startswith(name) for each in markets[name]
    )
    sections = tuple(f"{each}." for each in numbers)
    return {n for n, each in types.items() if f"{each.citations[0].section}.".startswith(sections)}


@dataclass
class Judge:
    """Checks one statement. `days` are its own, or else those that were settled."""

    statement: Statement
    settled: Settled
    days: tuple[date, date]
    allow_gaps: bool
    unchecked: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def lines(self) -> pl.DataFrame:
        """Every line, with one more for each total that is not the sum of its own."""
        statement, frames, billed = self.statement, [pl.DataFrame(schema=_JUDGED)], Decimal(0)
        seen: set[tuple[str, int]] = set()
        for item in (*statement.items, *self._absent()):
            lines, terms = self._judged(item), {*self.settled.terms(item.code).items()}
            is_repeat = statement.market and terms and terms <= seen
            frames.append(lines := _as_repeats(lines) if is_repeat else lines)
            seen |= terms
            frames += self._against_total(item.code, item.total, lines)
            amounts = lines.filter(~pl.col(RESTATES))["billed"].drop_nulls()
            billed += total(amounts) if item.total is None else item.total
        if statement.total is not None and abs(statement.total - billed) > _HALF_A_CENT:
            # The total leaves out the lines that restate others, unless all of them do.
            is_summed = pl.col(RESTATES) == pl.col(RESTATES).all()
            summed = pl.concat(frames, how="diagonal_relaxed").filter(is_summed)
            frames += self._against_total("", statement.total, summed)
        lines = pl.concat(frames, how="diagonal_relaxed").select(*COLUMNS)
        return lines.with_columns(
            pl.col(PARTY).fill_null(statement.participant), file=pl.lit(statement.place)
        ).cast(pl.Schema(COLUMNS))

    def _absent(self) -> Iterator[Item]:
        """The charge types that a whole statement should have and has not."""
        settled, statement = self.settled, self.statement
        stated = {name for item in statement.items for name in settled.terms(item.code)}
        parties = {settled.types[name].party for name in stated}
        for name in sorted(due_on(statement, settled.types) & settled.charges.keys() - stated):
            charge = settled.charges[name]
            if parties and charge.type.party not in parties:
                continue
            if charge.known is None:
                self.notes.append(f"{statement.place} has no {name}, which the positions touch.")
            else:
                yield Item(name, charge.type.grain, (), pl.DataFrame(schema=_NO_LINES))

    def _judged(self, item: Item) -> pl.DataFrame:
        terms = self.settled.terms(item.code)
        charges = [self.settled.charges[name] for name in terms if name in self.settled.charges]
        grain = min([item.grain, *(self.settled.types[name].grain for name in terms)])
        keys = [k for k in item.keys if k == PARTY or all(k in each.keys for each in charges)]
        first, end = day_start(self.days[0]), day_end(self.days[1])
        start = period_start(pl.col("start"), grain) if grain else pl.lit(first, pl.Int64)
        periods = item.lines.with_columns(start=start).group_by(*keys, "start", maintain_order=True)
        claimed = periods.agg(
            whole_sum("value"),
            pl.first("row", RESTATES),
            rows=pl.len(),
        )
        due = [self._due(each, terms[each.symbol], item, keys) for each in charges]
        owed = pl.concat(due or [pl.DataFrame(schema=dict.fromkeys(keys, pl.String) | _DUE)])
        rows = compare(claimed, _summed(owed, keys, start), [*keys, "start"], sparse=True)
        rows = rows.with_columns(end=period_end(pl.col("start"), grain) if grain else end)
        rows = rows.with_columns(why=self._why_unchecked(terms, charges, keys))
        rows = rows.filter(pl.col("rows").is_not_null() | pl.col("expected").ne_missing(0))
        for why, count in rows["why"].drop_nulls().value_counts().sort("why").rows():
            if why:
                self.unchecked.append(f"{item.code}, {counted(count, 'line')}: {why}.")
        named = [key for key in keys if key != PARTY]
        separator = " to " if "Sink" in keys else ", "
        return _verdicts(rows.filter(pl.col("why").ne_missing(""))).with_columns(
            pl.col(RESTATES).fill_null(item.lines[RESTATES].any()),
            item=pl.lit(item.code),
            key=pl.concat_str(named, separator=separator) if named else None,
        )

    def _due(self, charge: Charge, sign: int, item: Item, keys: list[str]) -> pl.DataFrame:
        """A charge type's lines for this statement's days and party."""
        party, amount = charge.column(PARTY), pl.col("amount")
        lines = charge.lines.filter(pl.col("start").dt.date().is_between(*self.days))
        if PARTY in keys:
            stated = item.lines[PARTY].drop_nulls().unique().to_list()
            names = {own: name for name in stated for own in self._parties(name, charge, stated)}
            lines, party = lines.filter(party.is_in(list(names))), party.replace(names)
        elif name := self.statement.participant:
            lines = lines.filter(party.is_in(self._parties(name, charge, [name])))
        return lines.select(
            *(party.alias(PARTY) if key == PARTY else key for key in keys),
            pl.col("start").dt.epoch("s"),
            value=(amount * sign).clip(0) * sign if sign else amount,
            lacks="lacks",
            assumes="assumes",
        )

    def _parties(self, name: str, charge: Charge, stated: list[str]) -> list[str]:
        """The parties of the positions that a statement's name for one stands for."""
        own, everyone = (
            charge.parties,
            {p for c in self.settled.charges.values() for p in c.parties},
        )
        if len(stated) > 1 or any(squashed(name) == squashed(each) for each in everyone):
            return [each for each in own if squashed(each) == squashed(name)]
        if len(own) > 1:
            message = f"it is for {name}, and the positions are those of {listed(own)}"
            remedy = f"call your positions' {charge.type.party} {name}, or give only that party's"
            raise HubspecError(message, place=self.statement.place, remedy=remedy)
        if own and own != [UNNAMED]:
            self.assumptions.append(f"The positions of {own[0]} are taken for those of {name}.")
        return own

    def _why_unchecked(
        self, terms: dict[str, int], charges: list[Charge], keys: list[str]
    ) -> pl.Expr:
        """Why a row cannot be judged: null if it can be, and "" if it is of no concern."""
        if not terms:
            return pl.lit("the rules do not hold this charge type")
        is_billed, start = pl.col("rows").is_not_null(), pl.col("start")
        days = [day for each in charges for day in each.days] or self.days
        is_due = pl.col("rounded").is_not_null()
        is_held = is_due.any().over(PARTY) if PARTY in keys else is_due.any()
        is_held &= (pl.col("end") > day_start(min(days))) & (start < day_end(max(days)))
        # A table may be an excerpt, so only a hole among its own keys and times is a missing line.
        is_covered = is_billed.any().over(keys or pl.lit(0)) & start.is_between(
            start.filter(is_billed).min(), start.filter(is_billed).max()
        )
        is_gap = ~is_billed & ~(is_covered.fill_null(False) | bool(self.statement.market))
        inputs = (v.name for name in terms for v in self.settled.types[name].positions if v.kind)
        none = f"no {listed(dict.fromkeys(inputs), 'or', most=6)} was given for this party and day"
        gap = "" if self.allow_gaps else "the positions have them, and the table has not"
        return (
            pl.when(is_gap)
            .then(pl.lit(gap))
            .when(pl.col("claimed").is_null())
            .then(pl.lit("the amount is not a number"))
            .when(pl.col("expected").is_null())
            .then(pl.col("lacks").fill_null("the rules give no value"))
            .when(~is_held & (pl.col("claimed") != 0))
            .then(pl.lit(none))
            .when(~_agrees() & self.settled.is_doubtful)
            .then(pl.lit("they differ, but some positions were not read"))
            .when(~_agrees() & pl.col("assumes").is_not_null())
            .then(pl.format("they differ, but {} was not given, and is assumed", "assumes"))
        )

    def _against_total(
        self, code: str, stated: Decimal | None, lines: pl.DataFrame
    ) -> list[pl.DataFrame]:
        """A line for the part of a stated total that its lines do not explain, if there is one.

        A total may be the sum of the lines as they are shown, or of their unrounded values.
        """
        if stated is None or lines["unread"].any():
            return []
        shown = total(lines["billed"].drop_nulls())
        unrounded = total(lines["unrounded"].fill_null(lines["billed"]).drop_nulls())
        slack = _HALF_A_CENT * (1 + lines.filter(pl.col("status") != MATCHED).height)
        if abs(stated - shown) <= _HALF_A_CENT or abs(stated - unrounded) <= slack:
            return []
        excess = float(cents(stated - shown))
        line = {
            "item": code,
            "start": day_start(self.days[0]),
            "end": day_end(self.days[1]),
            "key": "total",
            "billed": excess,
            "unrounded": excess,
            "expected": 0.0,
            "difference": excess,
            "status": MISMATCHED,
            "cause": "summary",
            "unread": False,
            RESTATES: lines.height > 0 and lines[RESTATES].all(),
        }
        return [pl.DataFrame([line])]


def _as_repeats(lines: pl.DataFrame) -> pl.DataFrame:
    """The lines of a charge type that the statement has already billed. Nothing more is due."""
    return lines.filter(pl.col("billed") != 0).with_columns(
        expected=0.0, difference="billed", status=pl.lit(MISMATCHED), cause=pl.lit("duplicate")
    )


def _rounded(amount: pl.Expr) -> pl.Expr:
    return (amount * 100).round(6).round(mode="half_away_from_zero") / 100


def _summed(owed: pl.DataFrame, keys: list[str], start: pl.Expr) -> pl.DataFrame:
    """What each period is due: exactly, as the sum of rounded lines, and of rounded intervals."""
    value = pl.col("value")
    sums = whole_sum(value), pl.col("lacks", "assumes").drop_nulls().first()
    rounded = _rounded(value).sum()
    by_interval = owed.group_by(*keys, "start").agg(*sums, rounded=rounded)
    by_period = by_interval.group_by(*keys, start.alias("start"))
    return by_period.agg(*sums, pl.sum("rounded"), by_interval=rounded).sort("start", *keys)


def _is_near(claimed: pl.Expr) -> pl.Expr:
    """Whether it is the amount due, by any of the ways in which that may have been rounded."""
    allowed = POSTED * pl.col("rows").fill_null(1)
    sums = (pl.col(name).fill_null(0) for name in ("expected", "rounded", "by_interval"))
    return pl.any_horizontal(((claimed - each).abs() - allowed).round(6) <= 0 for each in sums)


def _agrees() -> pl.Expr:
    return _is_near(pl.col("claimed"))


def _verdicts(rows: pl.DataFrame) -> pl.DataFrame:
    claimed, is_known = pl.col("claimed"), pl.col("why").is_null()
    is_wrong = is_known & ~_agrees()
    causes = {
        "missing": pl.col("rows").is_null() | (claimed == 0),
        "no-position": pl.col("rounded").is_null(),
        "sign": _is_near(-claimed),
        "duplicate": (pl.col("rows") > 1) & _is_near(claimed / pl.col("rows")),
    }
    expected = pl.when(is_wrong).then(_rounded(pl.col("expected"))).when(is_known).then(claimed)
    return rows.with_columns(
        billed=pl.when(pl.col("rows").is_not_null()).then(claimed),
        unread=claimed.is_null(),
        unrounded=pl.when(is_known & ~is_wrong).then("expected"),
        expected=expected,
        difference=(claimed - expected).round(9),
        status=status(pl.when(is_known).then(_agrees())),
        cause=pl.when(is_wrong).then(first_reason(causes, "amount")),
    ).sort("start", maintain_order=True)
