"""`hubspec review`."""

import os
import shlex
import subprocess
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from hubspec.cli import flags, output
from hubspec.storage import refuse_to_overwrite


def review(
    subject: Annotated[
        str,
        Argument(
            metavar="DOCUMENT-or-REVISION",
            help="A Word or text file, a revision file, or a revision's id.",
        ),
    ],
    since: Annotated[
        Path | None,
        Option(metavar="DOCUMENT", help="Show only what is new since this earlier filing."),
    ] = None,
    against: flags.Against = None,
    first: flags.First = None,
    last: flags.Last = None,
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
    """Say what an NPRR changes, what is wrong with it, and what it does to prices.

    With --against, it is backtested on ERCOT's files. Exit status 1 means that it introduces an
    error, and 3 that it may change a rule in a way that could not be followed.
    """
    from hubspec.api import arguments, load_rules
    from hubspec.engine.evaluator import Engine
    from hubspec.executors import executor_for
    from hubspec.rendering import tables
    from hubspec.rendering.pages.writers import PAGE_FORMATS
    from hubspec.rendering.reviews import fields, terminal
    from hubspec.rendering.reviews import report as reports
    from hubspec.reviewing import run
    from hubspec.reviewing.backtest import Evidence

    if report:
        tables.format_of(report, tuple(PAGE_FORMATS))
        refuse_to_overwrite(report, [Path(subject), *filter(None, [since])])
    with output.progress_bars() as progress, executor_for(workers, scheduler) as executor:
        days = arguments.day(first, "--from"), arguments.day(last, "--to")
        evidence = Evidence(
            against or (), *days, arguments.choice(Engine, engine, "--engine"), progress, executor
        )
        rulebook = load_rules(rules, as_of=as_of, with_=with_, reading=reading)
        result = run.review(rulebook, subject, since, evidence)
    if report:
        reports.write_report(result, report)
        output.say(f"Wrote {report}")
    if counterexamples:
        given = (("--rules", [rules] * bool(rules)), ("--with", with_), ("--reading", reading))
        chosen = [
            word for flag, values in given for each in values or () for word in (flag, str(each))
        ]
        commands = reports.write_counterexamples(result, counterexamples, chosen)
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
