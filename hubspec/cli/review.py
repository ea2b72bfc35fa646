"""`hubspec review`."""

import os
import shlex
import subprocess
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from hubspec.cli import flags, output
from hubspec.storage import refuse_to_overwrite

ProtocolsPath = Annotated[
    Path | None,
    Option(
        "--protocols",
        metavar="PATH",
        help="Your copy of the Protocols: a Word or text file, or a folder of them.",
    ),
]


def review(
    subject: Annotated[
        str,
        Argument(
            metavar="DOCUMENT-or-FOLDER",
            help="A Word or text file, a folder of filings, a revision file, or a revision's id.",
        ),
    ],
    protocols: ProtocolsPath = None,
    since: Annotated[
        Path | None,
        Option(metavar="DOCUMENT", help="Show only what is new since this earlier filing."),
    ] = None,
    mapping: Annotated[
        Path | None,
        Option(metavar="PATH", help="ERCOT's bus mapping, to check a new hub's stations."),
    ] = None,
    against: Annotated[
        list[Path] | None,
        Option(metavar="PATH", help="Backtest on your tables and ERCOT's files. May be repeated."),
    ] = None,
    first: flags.First = None,
    last: flags.Last = None,
    whole_market: flags.WholeMarket = False,
    report: Annotated[
        Path | None, Option(metavar="FILE", help="Write a report: .html, .md or .docx.")
    ] = None,
    counterexamples: Annotated[
        Path | None,
        Option(metavar="DIR", help="Write each counterexample as tables for `compute`."),
    ] = None,
    everything: flags.Everything = False,
    json: flags.Json = False,
    as_of: flags.AsOf = None,
    with_: flags.With = None,
    reading: flags.Readings = None,
    rules: flags.Rules = None,
    engine: flags.EngineName = "columnar",
    workers: flags.Workers = None,
    scheduler: flags.Scheduler = None,
) -> None:
    """Say what an NPRR does to money, what it changes, and what is wrong with it.

    Exit status 1 means that it introduces an error, and 3 that a change could not be followed.
    """
    from hubspec.api import arguments, load_rules
    from hubspec.engine.evaluator import Engine
    from hubspec.executors import executor_for
    from hubspec.rendering import tables
    from hubspec.rendering.pages.writers import PAGE_FORMATS
    from hubspec.rendering.reviews import fields, terminal
    from hubspec.rendering.reviews import report as reports
    from hubspec.rendering.reviews.counterexamples import write_counterexamples
    from hubspec.reviewing import run
    from hubspec.reviewing.backtest import Evidence
    from hubspec.reviewing.request import Request

    if report:
        tables.format_of(report, tuple(PAGE_FORMATS))
        refuse_to_overwrite(report, [Path(subject), *filter(None, [since])])
    with output.progress_bars() as progress, executor_for(workers, scheduler) as executor:
        days = arguments.day(first, "--from"), arguments.day(last, "--to")
        chosen = arguments.choice(Engine, engine, "--engine")
        evidence = Evidence(against or (), *days, chosen, progress, executor, whole_market)
        rulebook = load_rules(rules, as_of=as_of, with_=with_, reading=reading)
        request = Request(rulebook, since, protocols, mapping, evidence, bool(counterexamples))
        result = run.review(request, subject)
    if report:
        reports.write_report(result, report)
        output.say(f"Wrote {report}")
    if counterexamples:
        given = (("--rules", [rules] if rules else []), ("--with", with_), ("--reading", reading))
        words = [word for flag, values in given for x in values or () for word in (flag, str(x))]
        commands = write_counterexamples(result, counterexamples, words)
        quoted = subprocess.list2cmdline if os.name == "nt" else shlex.join
        output.say(
            "\n  ".join(["To replay each, before and after:", *map(quoted, commands)])
            if commands
            else "There is no counterexample to write."
        )
    if json:
        output.print_json(fields.as_dict(result))
    else:
        print(terminal.screen(result, everything))
    passed = output.DONE if result.is_complete else output.INCOMPLETE
    raise Exit(passed if result.ok else output.FOUND_A_FAULT)
