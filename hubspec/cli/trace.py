"""`hubspec trace`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit

import hubspec
from hubspec.cli import flags, output
from hubspec.cli.flags import option
from hubspec.storage import write_whole


def trace(
    *,
    document: Annotated[Path, Argument(help="Protocol text or a revision request: Word or text.")],
    report: Annotated[
        Path | None, option("FILE", "Set the source beside the rules, as .html, .docx or .md.")
    ] = None,
    draft: Annotated[
        Path | None, option("FILE", "Write the revision that catches up, as .hub.")
    ] = None,
    everything: flags.Everything = False,
    json: flags.Json = False,
    rules: flags.Rules,
    engine: flags.IgnoredEngine = "",
) -> None:
    """Line a document up with the rulebook, formula by formula and row by row.

    Give an edition's day with --as-of. Exit status 1 means a difference that the rulebook does not
    declare.
    """
    from hubspec.rendering.outputs import checked_suffix
    from hubspec.rendering.pages.writers import PAGE_FORMATS
    from hubspec.rendering.traces.screen import screen

    rulebook = rules.load()
    for path, formats in ((draft, [".hub"]), (report, PAGE_FORMATS)):
        if path:
            checked_suffix(path, formats, [document, *rulebook.files])
    result = hubspec.trace(document, rules=rulebook)
    if report:
        result.write_report(report)
        output.say(f"Wrote {report}")
    if draft and result.ok:
        output.say("There is nothing to catch up with.")
    elif draft:
        write_whole(draft, result.draft().encode())
        output.say(f"Wrote {draft}")
    print(output.as_json(result.to_dict()) if json else screen(result, everything))
    raise Exit(output.DONE if result.ok else output.FOUND_A_FAULT)
