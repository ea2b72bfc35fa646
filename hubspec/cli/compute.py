"""`hubspec compute`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from hubspec.cli import flags, output
from hubspec.storage import refuse_to_overwrite, write_whole


def compute(
    symbol: Annotated[
        str, Argument(help="A variable of the rules, such as RTSPP, HUBLMP or DAESAMT.")
    ],
    more_data: flags.MoreData = None,
    from_data: flags.FromData = None,
    point: flags.Points = None,
    key: flags.Keys = None,
    out: Annotated[
        Path | None,
        Option(metavar="FILE", help="Write .csv, .parquet or .xlsx, instead of printing CSV."),
    ] = None,
    first: flags.First = None,
    last: flags.Last = None,
    whole_market: flags.WholeMarket = False,
    as_of: flags.AsOf = None,
    with_: flags.With = None,
    reading: flags.Readings = None,
    rules: flags.Rules = None,
    engine: flags.EngineName = "columnar",
    workers: flags.Workers = None,
    scheduler: flags.Scheduler = None,
) -> None:
    """Work out a symbol from your files, by each day's rules.

    Exit status 3 means that some values could not be computed; the column `lacks` says why.
    """
    from hubspec.api import arguments, load_rules
    from hubspec.computation import values
    from hubspec.engine.evaluator import Engine
    from hubspec.executors import executor_for
    from hubspec.rendering import computation, tables

    suffix = tables.format_of(out, tables.TABLE_FORMATS) if out else ""
    inputs = [*(from_data or ()), *(more_data or ())]
    with output.progress_bars() as progress, executor_for(workers, scheduler) as executor:
        found = values.compute(
            load_rules(rules, as_of=as_of, with_=with_, reading=reading),
            symbol,
            inputs,
            point or (),
            arguments.day(first, "--from"),
            arguments.day(last, "--to"),
            arguments.choice(Engine, engine, "--engine"),
            progress,
            executor=executor,
            keys=flags.keys(key),
            whole_market=whole_market,
        )
    if out:
        refuse_to_overwrite(out, [*inputs, *(file.path for file in found.used if file.path)])
        write_whole(
            out, tables.table_bytes(found.values, suffix, {"About": computation.about(found)})
        )
        print(computation.summary(found, str(out)))
    else:
        print(tables.csv_text(found.values), end="")
        output.say(computation.summary(found))
    raise Exit(output.DONE if found.complete else output.INCOMPLETE)
