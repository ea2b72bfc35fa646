"""Runs a command, and turns whatever stops it into a message and an exit status."""

import atexit
import gc
import os
import sys
from copy import copy
from importlib import import_module
from keyword import iskeyword
from typing import Annotated

import typer

from hubspec.cli.console import prepare_streams
from hubspec.cli.output import COULD_NOT_RUN, say
from hubspec.cli.overview import ABOUT, COMMANDS, HELP_FLAGS
from hubspec.cli.wildcards import expanded
from hubspec.errors import HubspecError
from hubspec.version import VERSION

app = typer.Typer(
    help=ABOUT,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": HELP_FLAGS, "max_content_width": 100},
)
for _name, _summary in COMMANDS.items():
    _own = _name + "_" * iskeyword(_name)
    app.command(_name, short_help=_summary)(getattr(import_module(f"hubspec.cli.{_own}"), _own))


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


def _narrowed(arguments: list[str]) -> typer.Typer:
    """Typer prepares every flag of every command, which takes a tenth of a short run."""
    narrowed, commands = copy(app), app.registered_commands
    narrowed.registered_commands = [c for c in commands if c.name in arguments[:1]] or commands
    return narrowed


def run(arguments: list[str]) -> None:
    # A command makes many small objects and few cycles; sweeping for them costs a tenth of a run.
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)
    if arguments[:1] != ["dispatch"]:
        # Nothing else multiplies matrices, and NumPy's idle threads spin as it starts.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    prepare_streams()
    try:
        command = typer.main.get_command(_narrowed(arguments))
        command(expanded(arguments, command), prog_name="hubspec")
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
