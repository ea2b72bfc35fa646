"""`hubspec validate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import hubspec
from hubspec.cli import flags, output
from hubspec.cli.flags import option
from hubspec.errors import listed

_STATUS = {"pass": output.DONE, "fail": output.FOUND_A_FAULT, "incomplete": output.INCOMPLETE}
_of_money = flags.panel("Statements and dollars")


def validate(
    *,
    publication: Annotated[list[Path], Argument(help="The prices to check: files or folders.")],
    against: flags.Against = None,
    fetch: Annotated[
        bool, Option("--fetch", help="Download ERCOT's prices and corrections for these days.")
    ] = False,
    report: Annotated[
        Path | None, option("FILE", "Write a report: .html, .docx, .xlsx or .csv.")
    ] = None,
    json: flags.Json = False,
    point: flags.Points = None,
    first: flags.First = None,
    last: flags.Last = None,
    allow_gaps: Annotated[
        bool, Option("--allow-gaps", help="Let a publication with gaps pass.")
    ] = False,
    contract: Annotated[
        Path | None, _of_money("TERMS", "Check a statement by its contract's terms.")
    ] = None,
    volume: Annotated[
        str | None, _of_money("MW-or-FILE", "Your volumes: a flat MW, or a meter.")
    ] = None,
    threshold: Annotated[
        float, _of_money("DOLLARS", "Set apart a statement's smaller differences.")
    ] = 0.0,
    save_terms: Annotated[
        Path | None, _of_money("FILE", "Write the terms that a statement implies.")
    ] = None,
    how_to_read: flags.Reading,
    prices_as_of: Annotated[
        str | None, flags.of_rules("DAY", "Use only the corrections issued by this day.")
    ] = None,
    symbol: Annotated[
        str | None, flags.of_rules("NAME", "The prices are this index, defined by --with.")
    ] = None,
    rules: flags.Rules,
    engine: flags.EngineName = "columnar",
    workers: flags.Workers = None,
    scheduler: flags.Scheduler = None,
) -> None:
    """Check a third party's prices, or a statement, against ERCOT's files.

    Exit status: 0 pass, 1 fail, 2 could not run, 3 incomplete. --from, --to and --point say what
    was owed, so that a file cut short cannot pass.
    """
    from hubspec.rendering.outputs import checked_suffix

    is_html = False
    if report:
        from hubspec.rendering.validation.report import REPORT_FORMATS

        inputs = [*publication, *(against or ()), Path(volume) if volume else None]
        is_html = checked_suffix(report, REPORT_FORMATS, inputs).startswith(".htm")
    with output.progress_bars() as progress:
        result = hubspec.validate(
            publication, against or (), fetch=fetch, point=point, start=first, end=last,
            allow_gaps=allow_gaps, contract=contract, volume=volume, threshold=threshold,
            prices_as_of=prices_as_of, symbol=symbol, engine=engine, workers=workers,
            scheduler=scheduler, derivations=is_html, progress=progress,
            **vars(how_to_read), **vars(rules),
        )  # fmt: skip
    if report:
        output.say(f"Wrote {listed(map(str, result.write_report(report)))}")
    if save_terms:
        from hubspec.api.contracts import write_terms

        write_terms(result, save_terms)
        output.say(f"Wrote {save_terms}. Compare it with the contract before you use it.")
    print(output.as_json(result.to_dict()) if json else result)
    raise Exit(_STATUS[result.verdict])
