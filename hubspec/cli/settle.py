"""`hubspec settle`."""

from pathlib import Path
from typing import Annotated

from typer import Exit

import hubspec
from hubspec.cli import flags, output
from hubspec.cli.flags import option
from hubspec.errors import HubspecError
from hubspec.storage import write_whole


def settle(
    *,
    more_data: flags.MoreData = None,
    from_data: Annotated[
        list[Path] | None, option("PATH", "Your positions, and ERCOT's prices.")
    ] = None,
    contract: Annotated[
        Path | None, option("TERMS", "Settle this contract instead of positions.")
    ] = None,
    volume: Annotated[
        str | None, option("MW-or-FILE", "The contract's flat MW, or its meter.")
    ] = None,
    first: flags.First = None,
    last: flags.Last = None,
    by: Annotated[
        list[str] | None,
        option("NAME", "Split the screen by day, interval, party or a key, like Sink."),
    ] = None,
    out: Annotated[
        Path | None, option("FILE", "Write a workbook (.xlsx), or every line (.csv, .parquet).")
    ] = None,
    json: flags.Json = False,
    starter: Annotated[
        Path | None, option("FILE", "Write a workbook to put your positions in.")
    ] = None,
    whole_market: flags.WholeMarket = False,
    rules: flags.Rules,
    engine: flags.EngineName = "columnar",
) -> None:
    """Work out what ERCOT bills for your positions. --with shows a revision's before and after.

    Exit status 3 means that a charge type lacks a price or a market total, or that a file of
    positions was not read. The screen says which.
    """
    from hubspec.rendering import tables
    from hubspec.rendering.outputs import checked_suffix, refuse_to_replace
    from hubspec.rendering.settlement.screen import screen

    if starter:
        from hubspec.settlement.starter import starter_sheets

        checked_suffix(starter, [".xlsx"])
        refuse_to_replace(starter, "your positions")
        write_whole(starter, tables.workbook(starter_sheets(rules.load())))
        print(f"Wrote {starter}. Fill it in, and give it to --from-data beside ERCOT's prices.")
        return
    inputs = [*(from_data or ()), *(more_data or ())]
    if out:
        meter = Path(volume) if volume else None
        checked_suffix(out, tables.TABLE_FORMATS, [*inputs, contract, meter])
    result: hubspec.Settlement | hubspec.ContractSettlement
    if contract:
        result = hubspec.settle_contract(
            contract, inputs, volume=volume, start=first, end=last, rules=rules.load()
        )
        shown = str(result)
    elif volume:
        remedy = "give the contract's terms with --contract, or your positions with --from-data"
        raise HubspecError("--volume is for a contract", remedy=remedy)
    else:
        with output.progress_bars() as progress:
            result = hubspec.settle(
                inputs, start=first, end=last, whole_market=whole_market, operands=bool(out),
                engine=engine, progress=progress, **vars(rules),
            )  # fmt: skip
        shown = "" if json else screen(result, by or ())
    if out:
        result.write(out)
        output.say(f"Wrote {out}")
    print(output.as_json(result.to_dict()) if json else shown)
    raise Exit(output.DONE if result.complete else output.INCOMPLETE)
