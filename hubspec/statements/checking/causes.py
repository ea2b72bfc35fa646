"""Why each wrong line is wrong, and how many dollars each cause makes."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any

import polars as pl

from hubspec.comparison.tolerance import POSTED
from hubspec.statements.checking.ledger import DUPLICATE, MISSING, Ledger
from hubspec.statements.contracts.terms import HOURLY, Terms
from hubspec.statements.frames import looked_up, near

VOLUME, PRICE, ARITHMETIC = "volume", "price", "arithmetic"
# Each cause as the counterparty will read it.
CAUSES = {
    PRICE: "The price is not ERCOT's",
    VOLUME: "The volume is not the meter's",
    "fixed": "The fixed price is not the contract's",
    "adder": "The adder is not the contract's",
    "floor": "The price floor was not applied as agreed",
    "cap": "The price cap was not applied",
    "share": "The contract's share was not applied",
    "basis": "The basis was not applied",
    "block": "Hours outside the contract's block were billed",
    "period": "Days outside the contract's dates were billed",
    "mean-price": "Prices were averaged in a way that the contract does not provide",
    "sign": "The amount is charged to the wrong party",
    "rounding": "Amounts were rounded to the dollar",
    DUPLICATE: "A line is billed twice",
    MISSING: "Energy that was due has no line",
    ARITHMETIC: "The amount does not follow from the volume and the price",
    "summary": "The total is not the sum of the lines",
}
# What can be said of a line without the contract.
CERTAIN = (VOLUME, PRICE, ARITHMETIC, DUPLICATE, MISSING)
_BY_CHANCE = 4  # so many lines may share a pattern that means nothing
_SHARES = {"line": pl.UInt32, "cause": pl.String, "amount": pl.Float64}


def shares_of(wrong: pl.DataFrame, ledger: Ledger) -> pl.DataFrame:
    """The line, cause and amount of each part of the wrong lines' differences."""
    if wrong.is_empty():
        return pl.DataFrame(schema=_SHARES)
    # A price that is a mean may have been rounded before it was multiplied.
    of_a_mean = pl.when(pl.col("periods") > 1).then(POSTED * pl.col("quantity").abs()).otherwise(0)
    share = float(ledger.terms.numbers.get("share", 1))
    is_whole = near(pl.col("volume") * share, "metered", pl.col("volume_step") / 2) & (share < 1)
    wrong = wrong.with_columns(slack=pl.col("room") + of_a_mean, is_whole_meter=is_whole)
    # A line may fit several causes by chance, so the one that fits most lines comes first.
    fits = [*_other_terms(wrong, ledger), *_patterns(ledger)]
    fits.sort(key=lambda pair: -wrong.filter(pair[1]).height)
    wrong = wrong.with_columns(slip=pl.coalesce(pl.when(fit).then(pl.lit(c)) for c, fit in fits))
    shares = [share for line in wrong.to_dicts() for share in _shares(line, ledger.terms)]
    return pl.DataFrame(shares, _SHARES, orient="row")


def _other_terms(wrong: pl.DataFrame, ledger: Ledger) -> Iterator[tuple[str, pl.Expr]]:
    """Each term, and whether a line would be right with just that one changed."""
    terms, stated = ledger.terms, pl.col("stated")
    changes = [
        *((name, terms.setting(**{name: None})) for name in terms.numbers if name in CAUSES),
        ("basis", replace(terms, node="")),
        ("floor", terms if "floor" in terms.numbers else terms.setting(floor=Decimal(0))),
        ("block", replace(terms, block="")),
        ("period", replace(terms, first=None, last=None)),
        ("mean-price", replace(terms, average="" if terms.average == HOURLY else HOURLY)),
    ]
    tries = [(cause, changed, stated) for cause, changed in changes if changed != terms]
    if (wrong["periods"] > 1).any():
        even = pl.when("counts").then(stated.filter("counts").mean().over("line")).otherwise(0.0)
        tries.append(("mean-price", terms, even))
    for cause, changed, volume in tries:
        valued = looked_up(wrong, ledger.value(changed, volume, wrong.select("line")), "line")
        yield cause, pl.lit(valued.select(near("billed", "amount", pl.col("slack"))).to_series())


def _patterns(ledger: Ledger) -> Iterator[tuple[str, pl.Expr]]:
    """The causes that show in the amounts themselves."""
    billed, quantity, room = pl.col("billed"), pl.col("quantity"), pl.col("room")
    yield "sign", near(billed, -pl.col("at_volume"), room)
    is_whole = (billed == billed.round()).all() & (pl.len() > _BY_CHANCE)
    yield "rounding", is_whole & near(billed, "at_volume", 0.5)
    # Lines that are all off by one amount per MWh have another fixed price or adder.
    rates = ((billed - pl.col("at_volume")) / quantity).round(2)
    rate = rates.drop_nans().drop_nulls().mode().min()
    is_rate = (rate != 0) & near(billed, pl.col("at_volume") + rate * quantity, room)
    alike = quantity.filter(is_rate)
    is_common = (alike.n_unique() > _BY_CHANCE) | (alike.len() == ledger.lines.height)
    is_in_price = pl.col("wrong_price") & ~pl.col("shows_adder")
    term = "fixed" if "fixed" in ledger.terms.numbers else "adder"
    yield term, is_rate & is_common & ~is_in_price


def _shares(line: dict[str, Any], terms: Terms) -> Iterator[tuple[int, str, float]]:
    """Walks from the right amount to the billed one, a cause at a time, so the shares add up."""
    places = (2 if terms.places is None else terms.places) if line["is_rounded"] else 9
    *steps, (last, _) = _steps(line)
    at = line["expected"]
    for cause, amount in [*((c, round(a, places)) for c, a in steps), (last, line["billed"])]:
        if share := round(amount - at, 9):
            yield line["line"], cause, share
        at = amount


def _steps(line: dict[str, Any]) -> list[tuple[str, float]]:
    """Each cause, and what the line comes to with it and those before. The last takes the rest."""
    billed = line["billed"]

    def is_billed(*amounts: float | None, within: float = line["slack"]) -> bool:
        return any(each is not None and abs(billed - each) <= within + 1e-9 for each in amounts)

    if line["apart"]:
        return [(line["apart"], billed)]
    if not (line["in_term"] and line["in_block"]):
        return [("block" if line["in_term"] else "period", billed)]
    if line["breaks_own_figures"]:
        return [(ARITHMETIC, billed)]
    if is_billed(line["at_volume"], within=line["room"]):
        return [("share" if line["is_whole_meter"] else VOLUME, billed)]
    steps = [(VOLUME, line["at_volume"])] if line["wrong_volume"] else []
    if line["slip"]:
        return [*steps, (line["slip"], billed)]
    if line["wrong_price"] and not (line["price_tells"] or line["wrong_term"]):
        return [*steps, (PRICE, billed)]
    steps += [(PRICE, line["at_price"])] if line["wrong_price"] else []
    steps += [(line["wrong_term"], line["at_terms"])] if line["wrong_term"] else []
    if steps and is_billed(steps[-1][1], line["at_floating"] if line["wrong_price"] else None):
        return steps
    return [*steps, (ARITHMETIC, billed)]
