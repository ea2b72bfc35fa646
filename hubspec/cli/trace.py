"""`hubspec trace`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from hubspec.cli import flags, output
from hubspec.storage import refuse_to_overwrite, write_whole


def trace(
    document: Annotated[Path, Argument(help="Protocol text or a revision request: Word or text.")],
    report: Annotated[
        Path | None,
        Option(metavar="FILE", help="Set the source beside the rules, as .html, .docx or .md."),
    ] = None,
    draft: Annotated[
        Path | None, Option(metavar="FILE", help="Write the revision that catches up, as .hub.")
    ] = None,
    everything: flags.Everything = False,
    json: flags.Json = False,
    as_of: flags.AsOf = None,
    with_: flags.With = None,
    reading: flags.Readings = None,
    rules: flags.Rules = None,
    engine: flags.IgnoredEngine = "",
) -> None:
    """Line a document up with the rulebook, formula by formula and row by row.

    Give an edition's day with --as-of. Exit status 1 means a difference that the rulebook does not
    declare.
    """
    from hubspec.api import load_rules
    from hubspec.rendering import tables, trace_page, traces
    from hubspec.rendering.pages.writers import PAGE_FORMATS
    from hubspec.tracing import catching_up
    from hubspec.tracing import trace as tracing

    rulebook = load_rules(rules, as_of=as_of, with_=with_, reading=reading)
    for path, formats in ((draft, (".hub",)), (report, tuple(PAGE_FORMATS))):
        if path:
            tables.format_of(path, formats)
            refuse_to_overwrite(path, [document, *rulebook.files])
    result = tracing.trace(rulebook, document)
    if report:
        trace_page.write_report(result, report)
        output.say(f"Wrote {report}")
    if draft and not result.ok:
        write_whole(draft, catching_up.draft(result).encode())
    if draft:
        output.say("There is nothing to catch up with." if result.ok else f"Wrote {draft}")
    if json:
        output.print_json(traces.as_dict(result))
    else:
        print(traces.screen(result, everything))
    raise Exit(output.DONE if result.ok else output.FOUND_A_FAULT)
