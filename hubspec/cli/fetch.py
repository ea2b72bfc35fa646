"""`hubspec fetch`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit

from hubspec.cli import flags, output
from hubspec.cli.flags import option
from hubspec.errors import HubspecError


def fetch(
    report: Annotated[
        list[str] | None,
        Argument(help="Such as rt-prices or NP6-905-CD. With none, they are listed."),
    ] = None,
    first: flags.First = None,
    last: flags.Last = None,
    out: Annotated[Path | None, option("DIR", "The folder to download into.")] = None,
    json: flags.Json = False,
) -> None:
    """Download ERCOT's files for some Operating Days. Running it again gets only what is absent.

    Old days need an account with ERCOT's Public API, in ERCOT_API_USERNAME, ERCOT_API_PASSWORD and
    ERCOT_API_SUBSCRIPTION_KEY (or gridstatus's ERCOT_PUBLIC_API_SUBSCRIPTION_KEY).
    Exit status: 0 complete, 2 could not run, 3 some days or reports are lacking.
    """
    from hubspec.fetching import reports, run
    from hubspec.rendering import downloads

    if not (report or first or last or out):
        print(output.as_json(downloads.catalogue_as_dict()) if json else downloads.catalogue())
        return
    try:
        wanted = reports.reports_named(report or [])
    except HubspecError:
        output.say(f"{downloads.catalogue()}\n")
        raise
    with output.progress_bars() as progress:
        fetched = run.fetch(wanted, *flags.days(first, last), out, progress)
    print(output.as_json(downloads.as_dict(fetched)) if json else downloads.screen(fetched))
    raise Exit(output.DONE if fetched.ok else output.INCOMPLETE)
