"""A settlement's screen, and its JSON."""

from collections.abc import Sequence
from decimal import Decimal

import polars as pl

from hubspec.comparison.money import cents
from hubspec.errors import counted, listed
from hubspec.rendering import text
from hubspec.rendering.json_values import Json, document, fields
from hubspec.settlement.result import Charge, Settlement, changes

UNKNOWN = "unknown"
SIGN = "A charge to you is positive, and a payment by ERCOT is negative."
_MOST_DAYS, _MOST_PARTIES = 31, 20


def figure(amount: Decimal | float | None, signed: bool = False) -> str:
    return UNKNOWN if amount is None else f"{cents(amount):{'+' if signed and amount else ''},.2f}"


def days(result: Settlement) -> str:
    return " to ".join(dict.fromkeys(map(str, (result.first, result.last))))


def headline(result: Settlement) -> str:
    known = [each for each in result.charges if each.amount is not None]
    if result.total is None:
        return f"No charge type could be worked out in full for {days(result)}."
    who = "ERCOT pays" if result.total < 0 else "ERCOT charges"
    sentence = f"{who} ${abs(result.total):,.2f} for {days(result)}, over "
    sentence += f"{counted(len(known), 'charge type')}."
    if rest := len(result.charges) - len(known):
        sentence += f" That leaves out {rest} more, which could not be worked out in full."
    return sentence


def effect(result: Settlement, before: Settlement) -> str:
    """What the revisions do to the charge types that are known both before and after."""
    differences = [each.difference for each in changes(result, before)]
    known = [each for each in differences if each is not None]
    revisions, moved = listed(result.revisions), sum(known, Decimal(0))
    if not known:
        return f"The effect of {revisions} could not be worked out."
    does = f"{'costs' if moved > 0 else 'gains'} you ${abs(moved):,.2f}"
    sentence = f"{revisions} {does if moved else 'changes nothing on net'} for {days(result)}."
    if rest := len(differences) - len(known):
        sentence += f" Its effect on {counted(rest, 'charge type')} is unknown."
    return sentence


def shortfall(charge: Charge) -> str:
    """What a charge type lacks, and how much of it is known."""
    reasons = "; ".join(charge.lacks[:3]) or "it is undefined"
    if charge.known is None:
        return f"{reasons}."
    start = charge.lines.filter(pl.col("amount").is_null())["start"][0]
    return (
        f"{charge.unknown:,} of its {charge.lines.height:,} lines, from {start:%Y-%m-%d %H:%M}: "
        f"{reasons}. The other lines come to {figure(charge.known)}."
    )


def screen(result: Settlement, by: Sequence[str] = ()) -> str:
    """`by` names what to split each charge type by. By default, a few days or parties are shown."""
    before = result.before
    if before:
        lines = [text.wrapped(effect(result, before)), "", *_before_and_after(result, before)]
    else:
        lines = [text.wrapped(headline(result)), "", *_charges(result)]
    if by:
        lines += ["", *_split(result, by)]
    elif not before:
        lines += [
            *_totals_by(result, "party", _MOST_PARTIES),
            *_totals_by(result, "day", _MOST_DAYS),
        ]
    alike: dict[str, list[str]] = {}
    for side, when in ((result, ""), *([(before, " before")] if before else [])):
        for each in (each for each in side.charges if each.unknown):
            if each.symbol not in alike.setdefault(shortfall(each), []):
                alike[shortfall(each)].append(each.symbol + when)
    lines += [
        "",
        f"  {SIGN}",
        *text.bullets("Not worked out", (f"{listed(s)}: {why}" for why, s in alike.items())),
        *text.bullets("Left out", result.left_out),
        *text.bullets("Assumed", [*result.taken_as_none, *result.assumptions]),
        *text.bullets("Notes", result.notes),
        *text.not_used(result.unused),
    ]
    return text.joined(lines)


def _charges(result: Settlement) -> list[str]:
    rows = [(c.symbol, c.section, c.type.title, figure(c.amount)) for c in result.charges]
    total = ("Total", "", "" if result.complete else "of those known", figure(result.total))
    return text.table(("Charge type", "Section", "For", "Amount, $"), [*rows, total], [3])


def _before_and_after(result: Settlement, before: Settlement) -> list[str]:
    found = changes(result, before)
    rows = [
        (c.type.symbol, c.type.title, figure(c.before), figure(c.after), figure(c.difference, True))
        for c in found
    ]
    if pairs := [(c.before, c.after) for c in found if c.difference is not None]:
        old, new = (sum(filter(None, side), Decimal(0)) for side in zip(*pairs, strict=True))
        scope = "" if len(pairs) == len(found) else "of those known"
        rows.append(("Total", scope, figure(old), figure(new), figure(new - old, True)))
    return text.table(("Charge type", "For", "Before, $", "After, $", "Change"), rows, [2, 3, 4])


def _split(result: Settlement, by: Sequence[str]) -> list[str]:
    totals = result.totals(*by).with_columns(pl.col(pl.Datetime).dt.strftime(text.TIME))
    rows = [(*row[:-1], figure(row[-1])) for row in totals.rows()]
    header = ("Charge type", *totals.columns[1:-1], "Amount, $")
    return text.table(header, rows, [len(header) - 1])


def _totals_by(result: Settlement, by: str, most: int) -> list[str]:
    """The total of the known charge types for each day or party, if there are a few."""
    known = [each.symbol for each in result.charges if each.amount is not None]
    totals = result.totals(by).filter(pl.col("charge").is_in(known))
    totals = totals.group_by(by).agg(pl.sum("amount")).sort(by)
    if not 1 < totals.height <= most:
        return []
    rows = [(name, figure(amount)) for name, amount in totals.rows()]
    return ["", *text.table((by.title(), "Amount, $"), rows, [1])]


def as_dict(result: Settlement) -> Json:
    by_day: dict[str, list[Json]] = {}
    for symbol, day, party, amount in result.totals("day", "party").rows():
        entry = {"day": day, "party": party, "amount": None if amount is None else cents(amount)}
        by_day.setdefault(symbol, []).append(entry)
    charges = [
        fields(each, "symbol section amount known unknown lacks")
        | {"title": each.type.title, "lines": each.lines.height, "days": by_day[each.symbol]}
        for each in result.charges
    ]
    moved = changes(result, result.before) if result.before else ()
    return document(
        "hubspec.settle/1",
        result,
        "total complete first last revisions positions not_given left_out assumptions notes "
        "unused rules",
        used=[file.name for file in result.used],
        changes=[
            fields(each, "before after difference", symbol=each.type.symbol) for each in moved
        ],
        charges=charges,
    )
