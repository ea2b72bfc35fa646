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
    before: Annotated[
        bool, Option("--before", help="Take the text with its tracked changes rejected.")
    ] = False,
    as_of: flags.AsOf = None,
    with_: flags.With = None,
    reading: flags.Readings = None,
    rules: flags.Rules = None,
    engine: flags.IgnoredEngine = "",
) -> None:
    """Turn a document into rules that `check` and `compute --with` accept.

    What is inferred, and what needs a person, is marked at its place.
    """
    from hubspec.api import load_rules
    from hubspec.documents.text import shortened
    from hubspec.rendering import text
    from hubspec.tracing.importing.run import import_document

    rulebook = load_rules(rules, as_of=as_of, with_=with_, reading=reading)
    found = import_document(rulebook, document, out, before)
    if not out:
        print(found.text, end="")
    summary = [f"{found.revision} changes {listed(found.edits)}."] if found.edits else []
    if found.formulas:
        summary.append(f"{found.compiled:,} of {counted(found.formulas, 'formula')} compiled.")
    if out:
        summary.append(f"Wrote {out}")
    marks = text.bullets(
        f"{counted(len(found.marks), 'thing')} for a person to settle",
        (shortened(each, 300) for each in found.marks[:10]),
    )
    (print if out else output.say)(
        text.printable("\n".join([text.wrapped(" ".join(summary)), *marks]))
    )
