"""`hubspec compute`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit

from hubspec.cli import flags, output
from hubspec.cli.flags import option
from hubspec.storage import write_whole


def compute(
    *,
    symbol: Annotated[
        str, Argument(help="A variable of the rules, such as RTSPP, HUBLMP or DAESAMT.")
    ],
    more_data: flags.MoreData = None,
    from_data: flags.FromData = None,
    point: flags.Points = None,
    key: flags.Keys = None,
    out: Annotated[
        Path | None, option("FILE", "Write .csv, .parquet or .xlsx, instead of printing CSV.")
    ] = None,
    first: flags.First = None,
    last: flags.Last = None,
    whole_market: flags.WholeMarket = False,
    rules: flags.Rules,
    engine: flags.EngineName = "columnar",
    workers: flags.Workers = None,
    scheduler: flags.Scheduler = None,
) -> None:
    """Work out a symbol from your files, by each day's rules.

    Exit status 3 means that some values could not be computed; the column `lacks` says why.
    """
    from hubspec.api import arguments
    from hubspec.computation import values
    from hubspec.executors import executor_for
    from hubspec.rendering import computation, tables
    from hubspec.rendering.outputs import checked_suffix

    inputs = [*(from_data or ()), *(more_data or ())]
    if out:
        checked_suffix(out, tables.TABLE_FORMATS, inputs)
    with output.progress_bars() as progress, executor_for(workers, scheduler) as executor:
        found = values.compute(
            rules.load(),
            symbol,
            inputs,
            point or (),
            *flags.days(first, last),
            arguments.engine(engine),
            progress,
            executor=executor,
            keys=flags.keys(key),
            whole_market=whole_market,
        )
    if out:
        suffix = checked_suffix(out, tables.TABLE_FORMATS, found.used)
        about = {"About": computation.about(found)}
        write_whole(out, tables.table_bytes(found.values, suffix, about))
        print(computation.summary(found, str(out)))
    else:
        print(tables.csv_text(found.values), end="")
        output.say(computation.summary(found))
    raise Exit(output.DONE if found.complete else output.INCOMPLETE)
