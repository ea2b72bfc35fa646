"""The part of the rulebook that checking prices needs."""

from hubspec.rulebook.rulebook import Rulebook
from hubspec.tables.layout import Market
from hubspec.tables.word_lists import vocabulary


def price_rules(rulebook: Rulebook, *symbols: str) -> Rulebook:
    """The rules for Settlement Point Prices and traded blocks, and for any other symbols given."""
    names = vocabulary("prices")
    prices = [market.symbol(kind) for market in Market for kind in ("", names["energy_weighted"])]
    blocks = [name for name in rulebook.symbols() if name.startswith(names["block"])]
    return rulebook.only(*prices, *names["run_symbols"], *blocks, *filter(None, symbols))
