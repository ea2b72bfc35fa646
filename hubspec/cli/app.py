"""Runs a command, and turns whatever stops it into a message and an exit status."""

import atexit
import gc
import os
import sys
from importlib import import_module
from keyword import iskeyword
from typing import Annotated

import typer

from hubspec.cli.commands import GROUPS
from hubspec.cli.console import prepare_streams
from hubspec.cli.output import COULD_NOT_RUN, say
from hubspec.cli.wildcards import expanded
from hubspec.errors import HubspecError
from hubspec.storage import DISK_FULL, cache_folder, is_shared, unwritable
from hubspec.version import VERSION

app = typer.Typer(
    help="ERCOT's pricing rules as code. Start with `hubspec demo`.",
    no_args_is_help=True,
    rich_markup_mode="markdown",
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _group, _commands in GROUPS.items():
    for _name, _summary in _commands.items():
        _own = f"{_name}_" if iskeyword(_name) else _name
        _function = getattr(import_module(f"hubspec.cli.{_own}"), _own)
        app.command(_name, short_help=_summary, rich_help_panel=_group)(_function)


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


def run(arguments: list[str]) -> None:
    # A command makes many small objects and few cycles; sweeping for them costs a tenth of a run.
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)
    if arguments[:1] != ["dispatch"]:
        # Nothing else multiplies matrices, and NumPy's idle threads spin as it starts.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    prepare_streams()
    try:
        if is_shared(folder := cache_folder()):
            say(f"note: the cache in {folder} is not used, because other users can write to it")
        command = typer.main.get_command(app)
        # Other systems' shells have done this already, and what they leave was quoted on purpose.
        arguments = expanded(arguments, command) if os.name == "nt" else arguments
        try:
            command(arguments, prog_name="hubspec")
        finally:
            print(end="", flush=True)  # while a full disk can still be reported
    except HubspecError as error:
        say(str(error))
        sys.exit(COULD_NOT_RUN)
    except Exception as error:
        if isinstance(error, OSError) and error.errno in DISK_FULL:
            say(str(unwritable(str(error.filename or ""), error)))
            sys.exit(COULD_NOT_RUN)
        # Python's own exit status, 1, would read as a verdict.
        if os.environ.get("HUBSPEC_DEBUG"):
            raise
        remedy = (
            "this is a fault in hubspec; set HUBSPEC_DEBUG=1 to see where, and please report it"
        )
        say(str(HubspecError(f"{type(error).__name__}: {error}", remedy=remedy)))
        sys.exit(COULD_NOT_RUN)
