"""`hubspec settle`."""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from hubspec.cli import flags, output
from hubspec.errors import HubspecError
from hubspec.storage import refuse_to_overwrite, write_whole


def settle(
    more_data: flags.MoreData = None,
    from_data: Annotated[
        list[Path] | None,
        Option("--from-data", metavar="PATH", help="Your positions, and ERCOT's prices."),
    ] = None,
    contract: Annotated[
        Path | None, Option(metavar="TERMS", help="Settle this contract instead of positions.")
    ] = None,
    volume: Annotated[
        str | None, Option(metavar="MW-or-FILE", help="The contract's flat MW, or its meter.")
    ] = None,
    first: flags.First = None,
    last: flags.Last = None,
    by: Annotated[
        list[str] | None,
        Option(
            metavar="NAME", help="Split the screen by day, interval, party or a key, like Sink."
        ),
    ] = None,
    out: Annotated[
        Path | None,
        Option(metavar="FILE", help="Write a workbook (.xlsx), or every line (.csv, .parquet)."),
    ] = None,
    json: flags.Json = False,
    starter: Annotated[
        Path | None, Option(metavar="FILE", help="Write a workbook to put your positions in.")
    ] = None,
    whole_market: flags.WholeMarket = False,
    as_of: flags.AsOf = None,
    with_: flags.With = None,
    reading: flags.Readings = None,
    rules: flags.Rules = None,
    engine: flags.EngineName = "columnar",
) -> None:
    """Work out what ERCOT bills for your positions. --with shows a revision's before and after.

    Exit status 3 means that a charge type lacks a price or a market total, or that a file of
    positions was not read. The screen says which.
    """
    from hubspec.api import contracts, load_rules, settling
    from hubspec.rendering import settlement, tables

    if starter:
        from hubspec.settlement.starter import starter_sheets

        tables.format_of(starter, (".xlsx",))
        if starter.exists():
            remedy = "it may hold your positions; give another name, or delete it first"
            raise HubspecError("this file already exists", place=str(starter), remedy=remedy)
        sheets = starter_sheets(load_rules(rules, as_of=as_of, with_=with_))
        write_whole(starter, tables.workbook(sheets))
        print(f"Wrote {starter}. Fill it in, and give it to --from-data beside ERCOT's prices.")
        return
    inputs = [*(from_data or ()), *(more_data or ())]
    if out:
        tables.format_of(out, tables.TABLE_FORMATS)
        refuse_to_overwrite(out, [*inputs, *(Path(each) for each in (contract, volume) if each)])
    result: settling.Settlement | contracts.ContractSettlement
    if contract:
        rulebook = load_rules(rules, as_of=as_of, with_=with_, reading=reading)
        result = contracts.settle_contract(
            contract, inputs, volume=volume, start=first, end=last, rules=rulebook
        )
        shown = str(result)
    elif volume:
        remedy = "give the contract's terms with --contract, or your positions with --from-data"
        raise HubspecError("--volume is for a contract", remedy=remedy)
    else:
        with output.progress_bars() as progress:
            result = settling.settle(
                inputs, start=first, end=last, whole_market=whole_market, operands=bool(out),
                rules=rules, as_of=as_of, with_=with_, reading=reading, engine=engine,
                progress=progress,
            )  # fmt: skip
        shown = "" if json else settlement.screen(result, by or ())
    if out:
        result.write(out)
        output.say(f"Wrote {out}")
    if json:
        output.print_json(result.to_dict())
    else:
        print(shown)
    raise Exit(output.DONE if result.complete else output.INCOMPLETE)
