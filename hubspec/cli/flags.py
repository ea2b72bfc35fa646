"""The flags that several commands share."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from hubspec.errors import HubspecError

if TYPE_CHECKING:
    from hubspec.rulebook.rulebook import Rulebook


def panel(title: str) -> Callable[..., Any]:
    """Makes the options that `--help` lists under a title."""

    def option(metavar: str, about: str, *names: str) -> Any:
        return Option(*names, metavar=metavar, help=about, rich_help_panel=title)

    return option


option = panel("Options")
of_rules, of_speed = panel("Which rules"), panel("Speed")
_of_reading = panel("Where the file leaves something open")

EngineName = Annotated[
    str, of_speed("columnar|exact", "Polars, in bulk; or sympy, exact and slow.")
]
IgnoredEngine = Annotated[str, Option("--engine", hidden=True)]
Everything = Annotated[bool, Option("--all", help="Leave nothing off the screen.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object.")]
First = Annotated[str | None, option("DAY", "The first Operating Day wanted.", "--from")]
Last = Annotated[str | None, option("DAY", "The last Operating Day wanted.", "--to")]
Points = Annotated[list[str] | None, option("NAME", "A Settlement Point. May be repeated.")]
Keys = Annotated[
    list[str] | None,
    option(
        "NAME=VALUE", "Only this member of a key, as in QSE=QSE_A or Sink=HB_WEST. May be repeated."
    ),
]
WholeMarket = Annotated[
    bool,
    Option(
        "--whole-market",
        help="The positions are every participant's, so market totals are their sums.",
    ),
]
Against = Annotated[
    list[Path] | None, option("PATH", "ERCOT's files, or a folder of them. May be repeated.")
]
Protocols = Annotated[
    Path | None,
    option("PATH", "Your copy of the Protocols: a Word or text file, or a folder of them."),
]
Workers = Annotated[
    int | None, of_speed("N", "Days of bus prices to work on at once: one for each core.")
]
Scheduler = Annotated[str | None, of_speed("ADDRESS", "Work on those days on a Dask cluster.")]
FromData = Annotated[list[Path] | None, option("PATH", "Files or folders of inputs.")]
MoreData = Annotated[list[Path] | None, Argument(hidden=True, metavar="")]


# A command takes each of these classes as one parameter. `app.py` makes a flag of each field.
@dataclass(frozen=True)
class Rules:
    as_of: Annotated[str | None, of_rules("DAY", "Use one day's rules for all data.")] = None
    with_: Annotated[
        list[str] | None,
        of_rules("ID-or-FILE", "Apply a revision or a rule file. May be repeated.", "--with"),
    ] = None
    reading: Annotated[
        list[str] | None, of_rules("NAME", "Choose a reading of ambiguous text.")
    ] = None
    rules: Annotated[Path | None, of_rules("DIR", "Use your own rulebook.")] = None

    def load(self) -> "Rulebook":
        from hubspec.api.rules import load_rules

        return load_rules(**vars(self))


@dataclass(frozen=True)
class Reading:
    column: Annotated[
        list[str] | None,
        _of_reading(
            "NAME=ROLE-or-POINT",
            'What a column holds, as in "Load=other" or "RT Hub=HB_SOUTH". May be repeated.',
        ),
    ] = None
    sheet: Annotated[
        list[str] | None, _of_reading("NAME", "Read only this sheet or table. May be repeated.")
    ] = None
    market: Annotated[str | None, _of_reading("rt|da", "Real-Time or Day-Ahead.")] = None
    timezone: Annotated[str | None, _of_reading("ZONE", "CPT, CST, UTC or a zone's name.")] = None
    label: Annotated[
        str | None, _of_reading("beginning|ending", "Which end of its interval a time marks.")
    ] = None
    layout: Annotated[Path | None, _of_reading("FILE", "A YAML file that pins the format.")] = None


def days(first: str | None, last: str | None) -> tuple[date | None, date | None]:
    from hubspec.api.arguments import day

    return day(first, "--from"), day(last, "--to")


def keys(pairs: list[str] | None) -> dict[str, list[str]]:
    """The members that --key asks for, by the key's name."""
    found: dict[str, list[str]] = {}
    for pair in pairs or ():
        name, _, member = (part.strip() for part in pair.partition("="))
        if not (name and member):
            raise HubspecError(f"--key {pair} is not NAME=VALUE", remedy="write, say, QSE=QSE_A")
        found.setdefault(name, []).append(member)
    return found
