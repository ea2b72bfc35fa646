"""`hubspec render`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument

from hubspec.cli import flags, output
from hubspec.cli.flags import option
from hubspec.errors import HubspecError

_filing, _rare = flags.panel("Text to file"), flags.panel("Tables and templates")


def render(
    *,
    sections: Annotated[
        list[str] | None, Argument(help="Section numbers or hubs. All, by default.")
    ] = None,
    format_: Annotated[
        str, option("md|html|docx|csv|xlsx", "By default, that of --out.", "--format")
    ] = "",
    out: Annotated[
        Path | None, option("PATH", "A file; or a folder, for a site or for every CSV table.")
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
    rules: flags.Rules,
    table: Annotated[str, _rare("NAME", "buses, variables, constants or history.")] = "",
    templates: Annotated[Path | None, _rare("DIR", "Your own Jinja templates.")] = None,
    engine: flags.IgnoredEngine = "",
) -> None:
    """Set the rules of any day as protocol sections, a redline, tables or a site."""
    from hubspec.rendering import text
    from hubspec.rendering.protocol import run

    kind = format_.lower() or ("docx" if into else "")
    if not out and kind in ("docx", "xlsx"):
        raise HubspecError(f"a file in {kind} cannot be printed", remedy=f"add --out FILE.{kind}")
    request = run.Request(
        sections or (), format_, out, redline, wording, table, templates, into, author, form
    )
    made = run.render(rules.load(), request)
    if out:
        output.say(f"Wrote {out / 'index.html' if made.files and made.format == 'html' else out}")
    else:
        sys.stdout.buffer.write(made.content)
    output.say("\n".join(text.bullets("Notes", made.notes)))
