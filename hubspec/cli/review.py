"""`hubspec review`."""

import os
import shlex
import subprocess
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit

from hubspec.cli import flags, output
from hubspec.cli.flags import option


def review(
    *,
    subject: Annotated[
        str,
        Argument(
            metavar="DOCUMENT-or-FOLDER",
            help="A Word or text file, a folder of filings, a revision file, or a revision's id.",
        ),
    ],
    protocols: flags.Protocols = None,
    since: Annotated[
        Path | None, option("DOCUMENT", "Show only what is new since this earlier filing.")
    ] = None,
    mapping: Annotated[
        Path | None, option("PATH", "ERCOT's bus mapping, to check a new hub's stations.")
    ] = None,
    against: Annotated[
        list[Path] | None,
        option("PATH", "Backtest on your tables and ERCOT's files. May be repeated."),
    ] = None,
    first: flags.First = None,
    last: flags.Last = None,
    whole_market: flags.WholeMarket = False,
    report: Annotated[Path | None, option("FILE", "Write a report: .html, .md or .docx.")] = None,
    counterexamples: Annotated[
        Path | None, option("DIR", "Write each counterexample as tables for `compute`.")
    ] = None,
    everything: flags.Everything = False,
    json: flags.Json = False,
    rules: flags.Rules,
    engine: flags.EngineName = "columnar",
    workers: flags.Workers = None,
    scheduler: flags.Scheduler = None,
) -> None:
    """Say what an NPRR does to money, what it changes, and what is wrong with it.

    Exit status 1 means that it introduces an error, and 3 that a change could not be followed.
    """
    from hubspec.api import arguments
    from hubspec.executors import executor_for
    from hubspec.rendering.outputs import checked_suffix
    from hubspec.rendering.pages.writers import PAGE_FORMATS
    from hubspec.rendering.reviews import fields, page, screen
    from hubspec.rendering.reviews.counterexamples import write_counterexamples
    from hubspec.reviewing import run
    from hubspec.reviewing.backtest import Evidence
    from hubspec.reviewing.request import Request

    if report:
        checked_suffix(report, PAGE_FORMATS, [Path(subject), since])
    days, chosen = flags.days(first, last), arguments.engine(engine)
    with output.progress_bars() as progress, executor_for(workers, scheduler) as executor:
        evidence = Evidence(against or (), *days, chosen, progress, executor, whole_market)
        request = Request(rules.load(), since, protocols, mapping, evidence, bool(counterexamples))
        result = run.review(request, subject)
    if report:
        page.write_report(result, report)
        output.say(f"Wrote {report}")
    if counterexamples:
        _say_how_to_replay(write_counterexamples(result, counterexamples, _as_typed(rules)))
    print(output.as_json(fields.as_dict(result)) if json else screen.screen(result, everything))
    passed = output.DONE if result.is_complete else output.INCOMPLETE
    raise Exit(passed if result.ok else output.FOUND_A_FAULT)


def _as_typed(chosen: flags.Rules) -> list[str]:
    """The flags that choose the same rules again. Each counterexample gives its own day."""
    folder = [str(chosen.rules)] if chosen.rules else []
    given = {"--rules": folder, "--with": chosen.with_, "--reading": chosen.reading}
    return [
        word for flag, values in given.items() for each in values or () for word in (flag, each)
    ]


def _say_how_to_replay(commands: list[list[str]]) -> None:
    quoted = subprocess.list2cmdline if os.name == "nt" else shlex.join
    lines = ["To replay each, before and after:", *map(quoted, commands)]
    output.say("\n  ".join(lines) if commands else "There is no counterexample to write.")
