"""The command line: one file for each command. Each imports its job only when it runs."""

import atexit
import gc
import os
import sys
from typing import Annotated

import typer

from hubspec.cli import (
    check,
    compute,
    demo,
    dispatch,
    explain,
    fetch,
    fmt,
    hubs,
    import_,
    read,
    render,
    review,
    trace,
    validate,
)
from hubspec.cli.output import COULD_NOT_RUN, say
from hubspec.errors import HubspecError
from hubspec.version import VERSION

app = typer.Typer(
    help="ERCOT's pricing rules as code. Start with `hubspec demo`.",
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in (
    demo.demo,
    validate.validate,
    fetch.fetch,
    read.read,
    compute.compute,
    explain.explain,
    hubs.hubs,
    review.review,
    import_.import_,
    render.render,
    trace.trace,
    dispatch.dispatch,
    check.check,
    fmt.fmt,
):
    app.command(command.__name__.rstrip("_"))(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"hubspec {VERSION}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def main() -> None:
    # A command makes many small objects and few cycles; sweeping for them costs a tenth of a run.
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        # A Windows console may have no Σ.
        getattr(stream, "reconfigure", lambda **_: None)(errors="replace")
    try:
        app(prog_name="hubspec")
    except HubspecError as error:
        say(str(error))
        sys.exit(COULD_NOT_RUN)
    except Exception as error:
        # Python's own exit status, 1, would read as a verdict.
        if os.environ.get("HUBSPEC_DEBUG"):
            raise
        remedy = (
            "this is a fault in hubspec; set HUBSPEC_DEBUG=1 to see where, and please report it"
        )
        say(str(HubspecError(f"{type(error).__name__}: {error}", remedy=remedy)))
        sys.exit(COULD_NOT_RUN)
