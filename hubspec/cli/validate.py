"""`hubspec validate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from hubspec.cli import flags, output, reading_flags
from hubspec.errors import listed
from hubspec.storage import refuse_to_overwrite

_STATUS = {"pass": output.DONE, "fail": output.FOUND_A_FAULT, "incomplete": output.INCOMPLETE}


def _of_money(metavar: str, about: str) -> object:
    return Option(metavar=metavar, help=about, rich_help_panel="Statements and dollars")


def _of_rules(metavar: str, about: str) -> object:
    return Option(metavar=metavar, help=about, rich_help_panel=flags.RULES)


def validate(
    publication: Annotated[list[Path], Argument(help="The prices to check: files or folders.")],
    against: flags.Against = None,
    fetch: Annotated[
        bool, Option("--fetch", help="Download ERCOT's prices and corrections for these days.")
    ] = False,
    report: Annotated[
        Path | None, Option(metavar="FILE", help="Write a report: .html, .docx, .xlsx or .csv.")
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
    column: reading_flags.Columns = None,
    sheet: reading_flags.Sheets = None,
    market: reading_flags.MarketName = None,
    timezone: reading_flags.Timezone = None,
    label: reading_flags.Label = None,
    layout: reading_flags.LayoutFile = None,
    prices_as_of: Annotated[
        str | None, _of_rules("DAY", "Use only the corrections issued by this day.")
    ] = None,
    symbol: Annotated[
        str | None, _of_rules("NAME", "The prices are this index, defined by --with.")
    ] = None,
    as_of: flags.AsOf = None,
    with_: flags.With = None,
    reading: flags.Readings = None,
    rules: flags.Rules = None,
    engine: flags.EngineName = "columnar",
    workers: flags.Workers = None,
    scheduler: flags.Scheduler = None,
) -> None:
    """Check a third party's prices, or a statement, against ERCOT's files.

    Exit status: 0 pass, 1 fail, 2 could not run, 3 incomplete. --from, --to and --point say what
    was owed, so that a file cut short cannot pass.
    """
    from hubspec.api import arguments, load_rules
    from hubspec.api.verbs import validated
    from hubspec.executors import executor_for
    from hubspec.rendering import validation

    if report:
        from hubspec.rendering import reports, tables

        is_page = tables.format_of(report, reports.REPORT_FORMATS).startswith(".htm")
        refuse_to_overwrite(
            report, [*publication, *(against or ()), *([Path(volume)] if volume else ())]
        )
    with output.progress_bars() as progress, executor_for(workers, scheduler) as executor:
        options = arguments.options(
            market=market, point=point, timezone=timezone, label=label, start=first, end=last,
            layout=layout, allow_gaps=allow_gaps, volumes=volume, prices_as_of=prices_as_of,
            symbol=symbol, engine=engine, progress=progress, executor=executor,
            column=column, sheet=sheet, contract=contract, threshold=threshold,
        )  # fmt: skip
        rulebook = load_rules(rules, as_of=as_of, with_=with_, reading=reading)
        derive = bool(report) and is_page
        result = validated(rulebook, publication, against or [], options, fetch, derive)
    if report:
        output.say(f"Wrote {listed(map(str, reports.write_report(result, report)))}")
    if save_terms:
        from hubspec.api.contracts import write_terms

        write_terms(result, save_terms)
        output.say(f"Wrote {save_terms}. Compare it with the contract before you use it.")
    if json:
        output.print_json(validation.as_dict(result))
    else:
        print(validation.screen(result))
    raise Exit(_STATUS[result.verdict])
