"""`hubspec explain`."""

from typing import Annotated

from typer import Argument, Exit, Option

import hubspec
from hubspec.cli import flags, output
from hubspec.cli.flags import option


def explain(
    *,
    symbol: Annotated[str, Argument(help="A variable of the rules, such as RTSPP.")],
    at: Annotated[str, option("TIME", "A moment of the interval, such as '2025-04-01 13:15'.")],
    more_data: flags.MoreData = None,
    point: Annotated[str | None, option("NAME", "The Settlement Point.")] = None,
    key: flags.Keys = None,
    from_data: flags.FromData = None,
    full: Annotated[bool, Option("--full", help="Show every step, however many.")] = False,
    fractions: Annotated[
        bool, Option("--fractions", help="Show exact fractions, not decimals.")
    ] = False,
    whole_market: flags.WholeMarket = False,
    json: flags.Json = False,
    rules: flags.Rules,
    engine: Annotated[
        str, flags.of_speed("NAME", "Makes no difference: it is always exact.")
    ] = "exact",
) -> None:
    """Say why a price or an amount is what it is, down to your files' rows.

    Exit status 3 means that the value is unknown. The tree names the input that is absent.
    """
    from hubspec.rendering import derivation, text

    inputs = [*(from_data or ()), *(more_data or ())]
    found = hubspec.explain(
        symbol,
        inputs,
        at=at,
        point=point,
        key=flags.keys(key),
        whole_market=whole_market,
        fractions=fractions,
        **vars(rules),
    )
    if json:
        print(output.as_json(found.to_dict()))
    else:
        print(derivation.screen(found, full))
        output.say("\n".join(text.not_used(found.unused)))
    raise Exit(output.DONE if found.complete else output.INCOMPLETE)
