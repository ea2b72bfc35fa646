"""Real-Time prices were given for Day-Ahead ones, or the reverse."""

from collections.abc import Iterator

from hubspec.validation.causes.case import Case, Hypothesis, other_market


def hypotheses(case: Case) -> Iterator[Hypothesis]:
    for market in case.markets:
        other, relabel = other_market(market)
        message = f"These are {other.title_name} prices, not {market.title_name}."
        yield from case.relabelled({message: relabel}, least=2)
