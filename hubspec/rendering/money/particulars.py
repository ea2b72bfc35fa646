"""The figures behind a contract's wrong lines, so that the counterparty can find each fault."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from hubspec.clock.periods import operating_day
from hubspec.comparison.money import Money, Part
from hubspec.rendering.money.wording import days_text, mwh, usd, wrong_lines
from hubspec.statements.checking.result import ContractMoney
from hubspec.statements.contracts.terms import Terms


def of_cause(money: Money, part: Part) -> str:
    """A cause with its days and its figures."""
    if (lines := _lines_of(money, part)).is_empty():
        return part.message
    first, last = lines.select(pl.min("start"), pl.max("end") - 1).row(0)
    days = days_text(operating_day(first), operating_day(last))
    return f"{part.message} ({days}). {figures_of(money, part)}".strip()


def figures_of(money: Money, part: Part) -> str:
    """The wrong figure beside the right one, if all of a cause's lines have the same."""
    if not isinstance(money, ContractMoney):
        return ""
    lines = _lines_of(money, part).iter_rows(named=True)
    figures = {_wrong_figure(part.cause, line, money.terms) for line in lines} - {""}
    return figures.pop() if len(figures) == 1 else ""


def _lines_of(money: Money, part: Part) -> pl.DataFrame:
    return wrong_lines(money).filter(pl.col("cause").str.split(", ").list.contains(part.cause))


def of_line(line: dict[str, Any], terms: Terms) -> Iterator[str]:
    """The figure that is wrong, and the energy and the price that the line should have."""
    causes = line["cause"].split(", ")
    yield from filter(None, (_wrong_figure(cause, line, terms) for cause in causes))
    if "duplicate" in causes:
        return
    shown = _energy_at(line["volume"], line["price"])
    right = _energy_at(line["quantity"], line["floating_price"])
    if shown and shown != right and not {"fixed", "adder", "mean-price"} >= set(causes):
        yield f"Shown: {shown}."
    if right:
        yield f"Right: {right}."


def _wrong_figure(cause: str, line: dict[str, Any], terms: Terms) -> str:
    if cause in ("fixed", "adder") and line["own_term"] is not None:
        agreed = usd(terms.numbers.get(cause, 0.0))
        return f"The statement uses {usd(line['own_term'])}; the contract says {agreed}."
    if cause == "mean-price" and usd(line["mean_price"]) != usd(line["floating_price"]):
        plain, weighted = usd(line["mean_price"]), usd(line["floating_price"])
        return f"The plain mean price is {plain}; weighted by the volumes it is {weighted}."
    return ""


def _energy_at(energy: float | None, price: float | None) -> str:
    if energy is None:
        return ""
    return f"{mwh(energy)} MWh" + (f" at {usd(price)}" if price is not None and energy else "")
