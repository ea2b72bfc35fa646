import hubspec
from tests.made_up import Market, local
from tests.tools import write


def test_a_statement_is_checked_on_the_prices_that_are_fetched_for_it(ercot, empty_cache, tmp_path):
    market = Market()
    ercot.post_da_prices(market)
    prices = {start: price for (point, start), price in market.da.items() if point == "HB_WEST"}
    rows = (f"{local(start).isoformat()},2,{2 * price}" for start, price in prices.items())
    bill = write(tmp_path / "bill.csv", "Interval Start,MWh,Amount", *rows)
    terms = write(tmp_path / "terms.yaml", "kind: index", "point: HB_WEST", "market: da")
    assert hubspec.validate(bill, contract=terms).verdict == "incomplete"
    assert hubspec.validate(bill, contract=terms, fetch=True).verdict == "pass"
