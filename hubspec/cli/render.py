"""`hubspec render`."""

import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from hubspec.cli import flags, output
from hubspec.errors import HubspecError


def _filing(metavar: str, help_: str) -> Any:
    return Option(metavar=metavar, help=help_, rich_help_panel="Text to file")


def _rare(metavar: str, help_: str) -> Any:
    return Option(metavar=metavar, help=help_, rich_help_panel="Tables and templates")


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
        str | None, _filing("REVISION", "Show a revision as tracked changes.")
    ] = None,
    into: Annotated[
        Path | None, _filing("DOCUMENT", "Make the changes in a copy of your own Word file.")
    ] = None,
    author: Annotated[str, _filing("NAME", "Whose changes they are, such as “Acme 013026”.")] = "",
    form: Annotated[str, _filing("request|comments", "Which of ERCOT's forms is the cover.")] = "",
    wording: Annotated[
        Path | None, _filing("DOCUMENT", "Take the prose from your copy of the Protocols.")
    ] = None,
    as_of: flags.AsOf = None,
    with_: flags.With = None,
    reading: flags.Readings = None,
    rules: flags.Rules = None,
    table: Annotated[str, _rare("NAME", "buses, variables, constants or history.")] = "",
    templates: Annotated[Path | None, _rare("DIR", "Your own Jinja templates.")] = None,
    engine: flags.IgnoredEngine = "",
) -> None:
    """Set the rules of any day as protocol sections, a redline, tables or a site."""
    from hubspec.api.verbs import load_rules
    from hubspec.rendering import text
    from hubspec.rendering.protocol import run

    kind = format_.lower() or ("docx" if into else "")
    if not out and kind in ("docx", "xlsx"):
        raise HubspecError(f"a file in {kind} cannot be printed", remedy=f"add --out FILE.{kind}")
    request = run.Request(
        sections or (), format_, out, redline, wording, table, templates, into, author, form
    )
    made = run.render(load_rules(rules, as_of=as_of, with_=with_, reading=reading), request)
    if out:
        output.say(f"Wrote {out / 'index.html' if made.files and made.format == 'html' else out}")
    else:
        sys.stdout.buffer.write(made.content)
    output.say("\n".join(text.bullets("Notes", made.notes)))
