"""What a review says of money, on its screen and on its page."""

from dataclasses import replace
from typing import Any

import polars as pl

from hubspec.documents.text import plain, shortened
from hubspec.errors import counted, listed
from hubspec.rendering.text import ALL, Cells
from hubspec.reviewing.effects import Verdict
from hubspec.reviewing.money.amounts import ADDED, AFFECTED, REMOVED, REWRITTEN, Amount
from hubspec.reviewing.money.backtest import FIGURES, AmountBacktest
from hubspec.reviewing.money.formulas import FormulaChange
from hubspec.reviewing.result import Review
from hubspec.reviewing.rules.replay import Counterexample

_UNDONE = {ADDED: "no longer removed", REMOVED: "no longer added"}
_VERBS = {
    ADDED: "adds",
    REMOVED: "removes",
    REWRITTEN: "rewrites",
    _UNDONE[ADDED]: "no longer removes",
    _UNDONE[REMOVED]: "no longer adds",
}
_MOST_GIVENS = 8


def change_of(amount: Amount) -> str:
    return _UNDONE[amount.change] if amount.undoes else amount.change


def headline(review: Review) -> str:
    """Such as "It adds 8 charge types and reaches 12 other dollar amounts.", or else empty."""
    charges = [change_of(each) for each in review.amounts if each.is_charge]
    done = [
        f"{verb} {counted(charges.count(change), 'charge type')}"
        for change, verb in _VERBS.items()
        if change in charges
    ]
    if others := len(review.amounts) - sum(change != AFFECTED for change in charges):
        noun = "other dollar amount" if done else "dollar amount"
        done.append(f"reaches {counted(others, noun)}")
    return f"It {listed(done)}." if done else ""


def sentences(review: Review, most: int = ALL) -> list[str]:
    """The amounts that change, charge types first. Those reached by one path share a sentence."""
    said = []
    for is_charge, noun in ((True, "Charge types"), (False, "Other amounts")):
        for change in _VERBS:
            own = [a for a in review.amounts if (change_of(a), a.is_charge) == (change, is_charge)]
            if own:
                said.append(f"{noun} {change}: {_named(own, ALL if is_charge else most)}.")
    paths: dict[tuple[str, ...], list[Amount]] = {}
    for amount in sorted(review.amounts, key=lambda each: (len(each.through), not each.is_charge)):
        if amount.change == AFFECTED:
            paths.setdefault(amount.through, []).append(amount)
    reached = [" → ".join([*path, _named(own, most)]) for path, own in paths.items()]
    left = sum(len(own) for own in list(paths.values())[most:])
    rest = [f"--all or --report gives the paths to {counted(left, 'more amount')}."] if left else []
    return [*said, *reached[:most], *rest]


def no_amounts(review: Review) -> list[str]:
    """Says that the formulas were looked at, where a document changes and no amount does."""
    if review.amounts or not (review.formulas and review.changes) or not review.is_complete:
        return []
    return [
        "No change in a formula reaches a dollar amount. Changes in words alone are not traced."
    ]


def _named(amounts: list[Amount], most: int) -> str:
    sections: dict[str, list[str]] = {}
    for amount in amounts:
        sections.setdefault(amount.symbol, []).append(amount.section)
    return listed((f"{name} ({', '.join(own)})" for name, own in sections.items()), most=most)


def formula_sentences(review: Review) -> list[str]:
    """How each formula changes. One change to a paragraph and in its grey box is said once."""
    places: dict[tuple[str, str], list[str]] = {}
    for change in review.formula_changes:
        if change.verdict not in (Verdict.ADDED, Verdict.REMOVED):
            places.setdefault((change.symbol, fate_of(change)), []).append(str(change.place))
    said = [
        f"{name} in {listed(dict.fromkeys(at), most=3)}: it {fate}."
        for (name, fate), at in places.items()
    ]
    amounts = {each.symbol for each in review.amounts}
    for verdict in (Verdict.ADDED, Verdict.REMOVED):
        own = (each.symbol for each in review.formula_changes if each.verdict is verdict)
        if names := listed(dict.fromkeys(x for x in own if x not in amounts), most=20):
            said.append(f"Other formulas {verdict}: {names}.")
    return said


def fate_of(change: FormulaChange) -> str:
    if change.formerly:
        return f"was named {change.formerly}; it {fate_of(replace(change, formerly=''))}"
    if change.verdict is Verdict.EQUAL:
        return "is shown by algebra to keep its value"
    if change.verdict is Verdict.UNDECIDED:
        return change.difference or "changes, in a way that could not be followed"
    words = change.difference or "can take another value"
    return f"{words}. For example, {case_words(change.case)}" if change.case else words


def case_words(case: Counterexample) -> str:
    was, now = ("undefined" if v is None else f"{v:,.10g}" for v in (case.before, case.after))
    given = [line.removeprefix("given ") for line in case.lines if line.startswith("given ")]
    if len(given) > _MOST_GIVENS:
        others = [each for each in given if not each.endswith(" = 0")]
        given = [*others[:_MOST_GIVENS], "…" if others[_MOST_GIVENS:] else "the rest 0"]
    at = f" at {case.point}" if case.point else ""
    at += f" for {listed(map(' '.join, case.keys.items()))}" if case.keys else ""
    return f"{was} becomes {now}{at}" + (f", given {'; '.join(given)}" if given else "")


def figure_sentences(review: Review) -> list[str]:
    return [
        f"{each.figure} is new, in {each.place}: “{shortened(plain(each.words), 130)}”"
        for each in review.new_figures
    ]


def totals(tested: AmountBacktest) -> Cells:
    """A row for each amount."""
    tables = tested.tables.items()
    rows = [[symbol, *_figures(table.select(FIGURES).sum().row(0))] for symbol, table in tables]
    return Cells(["amount", *FIGURES], rows, range(1, 1 + len(FIGURES)))


def by_key(table: pl.DataFrame, most: int = ALL) -> Cells:
    """One amount's rows. Where only so many are wanted, they are those that move most."""
    if table.height > most:
        table = table.sort(pl.col("difference").abs(), descending=True, maintain_order=True)
    at = table.width - len(FIGURES)
    rows = [[*map(str, row[:at]), *_figures(row[at:])] for row in table.head(most).rows()]
    return Cells(table.columns, rows, range(at, table.width))


def _figures(row: tuple[Any, ...]) -> list[str]:
    periods, unknown, before, after, difference = row
    counts = [f"{periods:,}", f"{unknown:,}"]
    return [*counts, f"{before:,.2f}", f"{after:,.2f}", f"{difference:+,.2f}"]
