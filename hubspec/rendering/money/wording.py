"""Sums, lines and terms in the words that both parties to a statement use."""

from datetime import date, datetime, timedelta
from decimal import Decimal

import polars as pl

from hubspec.clock.periods import HOUR
from hubspec.comparison.keyed import MISMATCHED
from hubspec.comparison.money import Money, cents, total
from hubspec.errors import counted
from hubspec.market.postings import ENERGY_WEIGHTED
from hubspec.rendering.text import capitalized
from hubspec.statements.checking.result import ContractMoney
from hubspec.statements.contracts.formula import price_text
from hubspec.statements.contracts.kinds import kinds
from hubspec.statements.contracts.terms import BUYER, HOURLY, SELLER, Terms

_NUMBERS = {
    "fixed": "Fixed price",
    "floor": "Price floor",
    "cap": "Price cap",
    "adder": "Adder",
    "basis": "Basis",
    "share": "Share of the volume",
    "basis_share": "Share of the basis",
}


def usd(amount: float | Decimal | None, signed: bool = False) -> str:
    """To the cent: $1,234.50 or -$1,234.50."""
    if amount is None:
        return ""
    rounded = cents(amount)
    return f"{'-' if rounded < 0 else '+' if signed and rounded else ''}${abs(rounded):,}"


def mwh(volume: float | None) -> str:
    return "" if volume is None else f"{volume:,.3f}"


def days_text(first: date, last: date) -> str:
    """March 1 to March 31, 2024."""
    start = f"{first:%B} {first.day}" + (f", {first.year}" if first.year != last.year else "")
    end = f"{last:%B} {last.day}, {last.year}"
    return end if first == last else f"{start} to {end}"


def period_text(start: datetime, end: datetime) -> str:
    """Mar 3, 14:00 to 14:15; or whole days, Mar 3 to Mar 31. A repeated hour gives its zone."""
    first, last = (f"{each:%b} {each.day}" for each in (start, end - timedelta(seconds=1)))
    if end.timestamp() - start.timestamp() > HOUR:
        return first if first == last else f"{first} to {last}"
    is_repeated = start.replace(fold=0).utcoffset() != start.replace(fold=1).utcoffset()
    return f"{first}, {start:%H:%M} to {end:%H:%M}" + (f" {start:%Z}" if is_repeated else "")


def party(terms: Terms, side: str) -> str:
    """The buyer's or the seller's name, or else `the buyer`."""
    return (terms.buyer if side == BUYER else terms.seller) or f"the {side}"


def payer(money: ContractMoney, amount: Decimal) -> str:
    """The side that pays an amount of the statement's own sign."""
    return BUYER if amount * money.buyer_pays >= 0 else SELLER


def other(side: str) -> str:
    return SELLER if side == BUYER else BUYER


def answer(money: Money) -> str:
    """Billed X, should be Y, you are owed Z."""
    sums = f"Billed {usd(money.billed)}, should be {usd(money.expected)}."
    size = usd(abs(money.difference))
    if not money.difference:
        if money.parts:
            return f"Billed {usd(money.billed)}. Some lines are wrong, but they cancel out."
        return f"Billed {usd(money.billed)}. No amount was found wrong, but other figures are."
    if money.we_pay and money.billed * money.expected < 0:
        does, should = ("bills", "pay") if money.billed * money.we_pay > 0 else ("pays", "bill")
        billed, expected = usd(abs(money.billed)), usd(abs(money.expected))
        sums = f"It {does} you {billed}, and should {should} you {expected}."
    if money.we_pay:
        is_ours = money.difference * money.we_pay > 0
        return f"{sums} You are owed {size}." if is_ours else f"{sums} You owe {size}."
    if isinstance(money, ContractMoney):
        creditor = party(money.terms, payer(money, money.difference))
        return f"{sums} {capitalized(creditor)} is owed {size}."
    return f"{sums} The difference is {size}."


def terms_rows(terms: Terms) -> list[tuple[str, str]]:
    """Each term that is set, with its value."""
    kind = kinds()[terms.kind]
    kind_of_price = ", energy-weighted" if terms.zone_type == ENERGY_WEIGHTED else ""
    numbers = {
        _NUMBERS.get(term, capitalized(term.replace("_", " "))): (
            f"{(100 * value).normalize():f}%" if unit == "%" else f"{price_text(value)}/MWh"
        )
        for term, unit in kind.units.items()
        if (value := terms.numbers.get(term)) is not None
    }
    rows = {
        "Kind": kind.title,
        "Price": f"ERCOT's {terms.market.title_name} price at {terms.point}{kind_of_price}",
        "Node": terms.node,
        **dict(sorted(numbers.items(), key=lambda pair: pair[0] != _NUMBERS["fixed"])),
        "Volume": f"{terms.mw.normalize():f} MW" if terms.mw else "",
        "Hours": terms.block,
        "First day": days_text(terms.first, terms.first) if terms.first else "",
        "Last day": days_text(terms.last, terms.last) if terms.last else "",
        "Averaging": "by the hour" if terms.average == HOURLY else "",
        "Price rounding": "to the cent" if terms.rounded_price else "",
        "Line rounding": "" if terms.places is None else f"to {counted(terms.places, 'decimal')}",
    }
    return [(label, value) for label, value in rows.items() if value]


def wrong_lines(money: Money) -> pl.DataFrame:
    """The wrong lines, largest difference first, with `is_small` for those under the threshold."""
    size = pl.col("difference").abs()
    wrong = money.lines.filter(status=MISMATCHED).sort(size, descending=True, maintain_order=True)
    return wrong.with_columns(is_small=size.round(9) < float(money.threshold))


def small_differences(money: Money) -> list[str]:
    """A sentence on the lines that the threshold sets apart, if there are any."""
    small = wrong_lines(money).filter("is_small")
    if small.is_empty():
        return []
    net = cents(total(small["difference"]))
    return [
        f"Of the difference, {usd(net, signed=True)} is on {counted(small.height, 'line')} that "
        f"{'is' if small.height == 1 else 'are each'} off by less than {usd(money.threshold)}. The "
        f"rest is {usd(money.difference - net, signed=True)}."
    ]


def causes_in_words(money: Money) -> pl.Expr:
    """A line's causes, as the counterparty will read them."""
    words = {part.cause: part.message for part in money.parts}
    return pl.col("cause").str.split(", ").list.eval(pl.element().replace(words)).list.join("; ")
