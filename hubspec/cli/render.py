"""`hubspec render`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from hubspec.cli import flags, output
from hubspec.errors import HubspecError


def render(
    sections: Annotated[
        list[str] | None, Argument(help="Section numbers or hubs. All, by default.")
    ] = None,
    format_: Annotated[
        str, Option("--format", metavar="md|html|docx|csv|xlsx", help="By default, that of --out.")
    ] = "",
    out: Annotated[
        Path | None,
        Option(metavar="PATH", help="A file; or a folder, for a site or for every CSV table."),
    ] = None,
    redline: Annotated[
        str | None, Option(metavar="REVISION", help="Show a revision as tracked changes.")
    ] = None,
    wording: Annotated[
        Path | None,
        Option(metavar="DOCUMENT", help="Take the prose from your copy of the Protocols."),
    ] = None,
    table: Annotated[
        str, Option(metavar="NAME", help="buses, variables, constants or history.")
    ] = "",
    templates: Annotated[
        Path | None, Option(metavar="DIR", help="Your own Jinja templates.")
    ] = None,
    as_of: flags.AsOf = None,
    with_: flags.With = None,
    reading: flags.Readings = None,
    rules: flags.Rules = None,
    engine: flags.IgnoredEngine = "",
) -> None:
    """Set the rules of any day as protocol sections, a redline, tables or a site."""
    from hubspec.api import load_rules
    from hubspec.rendering.protocol import run

    if not out and format_.lower() in ("docx", "xlsx"):
        raise HubspecError(
            f"a file in {format_} cannot be printed", remedy=f"add --out FILE.{format_}"
        )
    request = run.Request(sections or (), format_, out, redline, wording, table, templates)
    made = run.render(load_rules(rules, as_of=as_of, with_=with_, reading=reading), request)
    if out:
        output.say(f"Wrote {out / 'index.html' if made.files and made.format == 'html' else out}")
    else:
        sys.stdout.buffer.write(made.content)
