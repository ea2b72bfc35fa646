"""`hubspec import`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from hubspec.cli import flags, output
from hubspec.errors import counted, listed


def import_(
    document: Annotated[Path, Argument(help="A Word or text file.")],
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Write a .hub file, instead of printing.")
    ] = None,
    as_of: flags.AsOf = None,
    with_: flags.With = None,
    reading: flags.Readings = None,
    rules: flags.Rules = None,
    engine: flags.IgnoredEngine = "",
) -> None:
    """Turn a document into a revision file. What needs a person is marked in it."""
    from hubspec.api import load_rules
    from hubspec.rendering import text
    from hubspec.tracing.importing import import_document

    imported = import_document(
        load_rules(rules, as_of=as_of, with_=with_, reading=reading), document, out
    )
    if not out:
        print(imported.text, end="")
    summary = f"{imported.revision} changes {listed(imported.sections)}." + f" Wrote {out}" * bool(
        out
    )
    marks = text.bullets(
        f"{counted(len(imported.marks), 'thing')} for a person to settle", imported.marks[:10]
    )
    (print if out else output.say)(text.printable("\n".join([text.wrapped(summary), *marks])))
