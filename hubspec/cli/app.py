"""Runs a command, and turns whatever stops it into a message and an exit status."""

import atexit
import gc
import os
import sys
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from importlib import import_module
from inspect import Parameter, Signature, signature
from keyword import iskeyword
from typing import Annotated, Any

import typer

from hubspec.cli.commands import COMMANDS, GROUPS
from hubspec.cli.console import prepare_streams
from hubspec.cli.output import COULD_NOT_RUN, say
from hubspec.cli.wildcards import expanded
from hubspec.errors import HubspecError
from hubspec.storage import DISK_FULL, cache_folder, is_shared, unwritable
from hubspec.version import VERSION


def application(asked: str = "") -> Any:
    """The command line. If `asked` is a command, the others are left out, to start sooner."""
    app = typer.Typer(
        help="ERCOT's pricing rules as code. Start with `hubspec demo`.",
        no_args_is_help=True,
        rich_markup_mode="markdown",
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
        callback=_before_any_command,
    )
    for group, commands in GROUPS.items():
        for name, summary in commands.items():
            if name == asked or asked not in COMMANDS:
                own = f"{name}_" if iskeyword(name) else name
                function = _with_groups_spread(getattr(import_module(f"hubspec.cli.{own}"), own))
                app.command(name, short_help=summary, rich_help_panel=group)(function)
    return typer.main.get_command(app)


def _with_groups_spread(command: Callable[..., None]) -> Callable[..., None]:
    """The command as Typer needs it. A parameter that is a dataclass becomes a flag per field."""
    parameters = signature(command).parameters
    kinds: dict[str, Any] = {name: each.annotation for name, each in parameters.items()}
    groups = {name: kinds[name] for name in kinds if is_dataclass(kinds[name])}
    flags: list[Parameter] = []
    for name, parameter in parameters.items():
        flags += signature(groups[name]).parameters.values() if name in groups else [parameter]

    def spread(**given: Any) -> None:
        gathered = {
            name: group(**{each.name: given.pop(each.name) for each in fields(group)})
            for name, group in groups.items()
        }
        command(**given, **gathered)

    spread.__doc__ = command.__doc__
    spread.__annotations__ = {each.name: each.annotation for each in flags}
    vars(spread)["__signature__"] = Signature([x.replace(kind=x.KEYWORD_ONLY) for x in flags])
    return spread


def _show_version(asked: bool) -> None:
    if asked:
        print(f"hubspec {VERSION}")
        raise typer.Exit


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
        command = application(arguments[0] if arguments else "")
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
