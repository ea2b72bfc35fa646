"""`hubspec import`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from hubspec.cli import flags, output
from hubspec.cli.flags import option
from hubspec.errors import counted, listed


def import_(
    *,
    document: Annotated[Path, Argument(help="A Word or text file.")],
    out: Annotated[Path | None, option("FILE", "Write a .hub file, instead of printing.")] = None,
    before: Annotated[
        bool, Option("--before", help="Take the text with its tracked changes rejected.")
    ] = False,
    rules: flags.Rules,
    engine: flags.IgnoredEngine = "",
) -> None:
    """Turn a document into rules that `check` and `compute --with` accept.

    What is inferred, and what needs a person, is marked at its place.
    """
    from hubspec.documents.text import shortened
    from hubspec.rendering import text
    from hubspec.tracing.importing.run import import_document

    found = import_document(rules.load(), document, out, before)
    if not out:
        print(found.text, end="")
    summary = [f"{found.revision} changes {listed(found.edits)}."] if found.edits else []
    if found.formulas:
        summary.append(f"{found.compiled:,} of {counted(found.formulas, 'formula')} compiled.")
    if out:
        summary.append(f"Wrote {out}")
    title = f"{counted(len(found.marks), 'thing')} for a person to settle"
    marks = text.bullets(title, (shortened(each, 300) for each in found.marks[:10]))
    show = print if out else output.say
    show(text.joined([text.wrapped(" ".join(summary)), *marks]))
