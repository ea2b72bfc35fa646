"""What `settle` finds. A charge to the participant is positive, and a payment negative."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import takewhile

import polars as pl

from hubspec.comparison.money import cents
from hubspec.errors import HubspecError, did_you_mean, listed
from hubspec.files.sources import File
from hubspec.settlement.charge_types import ChargeType

_PLACES, _UNITS_A_DOLLAR = 9, 10**9
_PERIODS = {
    "month": pl.col("start").dt.strftime("%Y-%m"),
    "day": pl.col("start").dt.date(),
    "interval": pl.col("start"),
}


def exact_sum(amounts: pl.Expr) -> pl.Expr:
    """The sum of the known amounts, as a decimal, so that a half cent is never lost."""
    units = (amounts * _UNITS_A_DOLLAR).round().cast(pl.Int128).sum()
    return units.cast(pl.Decimal(38, 0)).cast(pl.Decimal(38, _PLACES)) / _UNITS_A_DOLLAR


@dataclass(frozen=True, eq=False)
class Charge:
    """`lines` has the `keys`, start, end, any operands, amount, lacks and assumes.

    An amount that could not be worked out is null, and `lacks` says why. `assumes` names the
    defaults that a known one rests on.
    """

    type: ChargeType
    sections: tuple[str, ...]
    keys: tuple[str, ...]
    lines: pl.DataFrame

    @property
    def symbol(self) -> str:
        return self.type.symbol

    @property
    def section(self) -> str:
        """The section that gives it, or the one that holds all those that do."""
        levels = zip(*(each.split(".") for each in self.sections), strict=False)
        shared = takewhile(lambda level: len(set(level)) == 1, levels)
        return ".".join(level[0] for level in shared) or self.sections[0]

    @property
    def unknown(self) -> int:
        """How many of its lines could not be worked out."""
        return self.lines["amount"].null_count()

    @cached_property
    def known(self) -> Decimal | None:
        """The sum of the lines that could be worked out, if they tell anything."""
        if self.unknown and not self.lines["amount"].abs().max():
            return None
        return cents(self.lines.select(exact_sum(pl.col("amount"))).item())

    @property
    def amount(self) -> Decimal | None:
        """The sum of all of its lines, or None unless all are known."""
        return None if self.unknown else self.known

    @cached_property
    def lacks(self) -> tuple[str, ...]:
        """Each distinct reason for an unknown line, such as "needs RTSPP"."""
        return tuple(self.lines["lacks"].drop_nulls().unique().sort())

    @cached_property
    def parties(self) -> list[str]:
        return (
            self.lines.select(self.column("party").unique().drop_nulls().sort())
            .to_series()
            .to_list()
        )

    @property
    def days(self) -> tuple[date, date]:
        """The first and the last day that it has lines for."""
        return self.lines["start"][0].date(), self.lines["start"][-1].date()

    def column(self, name: str) -> pl.Expr:
        """Its lines' period, party or key. A key that it does not have is null."""
        if name in _PERIODS:  # worked out once for each start, since local time is slow
            starts = self.lines.select(pl.col("start").unique())
            periods = starts.select(_PERIODS[name])
            return pl.col("start").replace_strict(starts["start"], periods["start"])
        key = self.type.party if name == "party" else name
        return pl.col(key) if key in self.keys else pl.lit(None, pl.String)


@dataclass(frozen=True, repr=False)
class Settlement:
    """The charge types that some positions touch.

    `positions` are the kinds that were given. Those `not_given` would add to these charges, and are
    taken as none. `left_out` names what may be a position and was not settled. `before` is the same
    book without the revisions that were asked for.
    """

    charges: tuple[Charge, ...]
    first: date
    last: date
    positions: tuple[str, ...]
    not_given: tuple[str, ...]
    left_out: tuple[str, ...]
    assumptions: tuple[str, ...]
    notes: tuple[str, ...]
    used: Sequence[File]
    unused: dict[str, str]
    rules: str
    revisions: tuple[str, ...] = ()
    before: "Settlement | None" = None

    @property
    def total(self) -> Decimal | None:
        """The sum of the charge types that are wholly known, or None if none is."""
        amounts = [each.amount for each in self.charges if each.amount is not None]
        return sum(amounts, Decimal(0)) if amounts else None

    @property
    def complete(self) -> bool:
        is_known = not self.left_out and not any(each.unknown for each in self.charges)
        return is_known and (self.before is None or self.before.complete)

    @property
    def taken_as_none(self) -> tuple[str, ...]:
        """The sentence that names the kinds of position that were not given, if there are any."""
        names = listed(self.not_given, most=100)
        return (
            (f"Any output, Load, trade or award that was not given is taken as none: {names}.",)
            if names
            else ()
        )

    def __getitem__(self, symbol: str) -> Charge:
        return {each.symbol: each for each in self.charges}[symbol]

    def lines(self) -> pl.DataFrame:
        """Every line in one table. A key that a charge type does not have is null."""
        keys = dict.fromkeys(key for each in self.charges for key in each.keys)
        frames = (each.lines.with_columns(charge=pl.lit(each.symbol)) for each in self.charges)
        rest = ("start", "end", "amount", "lacks", "assumes")
        return pl.concat(frames, how="diagonal").select("charge", *keys, *rest)

    def totals(self, *by: str) -> pl.DataFrame:
        """Each charge type's amount by month, day, interval, party or any key.

        An amount is null if any of its lines is.
        """
        known = [*_PERIODS, "party", *dict.fromkeys(k for each in self.charges for k in each.keys)]
        spellings = {name.casefold(): name for name in known}
        for name in (name for name in by if name.casefold() not in spellings):
            remedy = did_you_mean(name, known, f"write {listed(known, 'or')}")
            raise HubspecError(f"the amounts cannot be split by {name}", remedy=remedy)
        names, amount = (
            [*dict.fromkeys(spellings[name.casefold()] for name in by)],
            pl.col("amount"),
        )
        whole = pl.when(~amount.has_nulls()).then(exact_sum(amount).cast(pl.Float64))
        return pl.concat(
            each.lines.lazy()
            .with_columns(**{name: each.column(name) for name in names})
            .group_by(pl.lit(each.symbol).alias("charge"), *names)
            .agg(amount=whole)
            .sort("charge", *names)
            .collect()
            for each in self.charges
        )

    def __repr__(self) -> str:
        return f"Settlement({self.first} to {self.last}, total {self.total})"


@dataclass(frozen=True)
class Change:
    """A charge type before and after some revisions. One that a side lacks is 0 there."""

    type: ChargeType
    before: Decimal | None
    after: Decimal | None

    @property
    def difference(self) -> Decimal | None:
        return None if self.before is None or self.after is None else self.after - self.before


def changes(after: Settlement, before: Settlement) -> list[Change]:
    types = {each.symbol: each.type for each in (*after.charges, *before.charges)}
    old, new = ({each.symbol: each.amount for each in side.charges} for side in (before, after))
    return [Change(types[s], old.get(s, Decimal(0)), new.get(s, Decimal(0))) for s in types]
