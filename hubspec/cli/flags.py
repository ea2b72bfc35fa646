"""The flags that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from hubspec.errors import HubspecError

RULES, SPEED = "Which rules", "Speed"  # panels of --help

AsOf = Annotated[
    str | None,
    Option(
        "--as-of", metavar="DAY", help="Use one day's rules for all data.", rich_help_panel=RULES
    ),
]
With = Annotated[
    list[str] | None,
    Option(
        "--with",
        metavar="ID-or-FILE",
        help="Apply a revision or a rule file. May be repeated.",
        rich_help_panel=RULES,
    ),
]
Readings = Annotated[
    list[str] | None,
    Option(
        "--reading",
        metavar="NAME",
        help="Choose a reading of ambiguous text.",
        rich_help_panel=RULES,
    ),
]
Rules = Annotated[
    Path | None,
    Option("--rules", metavar="DIR", help="Use your own rulebook.", rich_help_panel=RULES),
]
EngineName = Annotated[
    str,
    Option(
        "--engine",
        metavar="columnar|exact",
        help="Polars, in bulk; or sympy, exact and slow.",
        rich_help_panel=SPEED,
    ),
]
IgnoredEngine = Annotated[str, Option("--engine", hidden=True)]
Everything = Annotated[bool, Option("--all", help="Leave nothing off the screen.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object.")]
First = Annotated[
    str | None, Option("--from", metavar="DAY", help="The first Operating Day wanted.")
]
Last = Annotated[str | None, Option("--to", metavar="DAY", help="The last Operating Day wanted.")]
Points = Annotated[
    list[str] | None, Option("--point", metavar="NAME", help="A Settlement Point. May be repeated.")
]
Keys = Annotated[
    list[str] | None,
    Option(
        "--key",
        metavar="NAME=VALUE",
        help="Only this member of a key, as in QSE=QSE_A or Sink=HB_WEST. May be repeated.",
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
    list[Path] | None,
    Option(
        "--against", metavar="PATH", help="ERCOT's files, or a folder of them. May be repeated."
    ),
]
FromData = Annotated[
    list[Path] | None, Option("--from-data", metavar="PATH", help="Files or folders of inputs.")
]
MoreData = Annotated[list[Path] | None, Argument(hidden=True, metavar="")]
MarketName = Annotated[
    str | None, Option("--market", metavar="rt|da", help="Real-Time or Day-Ahead.")
]
Timezone = Annotated[
    str | None, Option("--timezone", metavar="ZONE", help="CPT, CST, UTC or a zone's name.")
]
Label = Annotated[
    str | None,
    Option("--label", metavar="beginning|ending", help="Which end of its interval a time marks."),
]
LayoutFile = Annotated[
    Path | None, Option("--layout", metavar="FILE", help="A YAML file that pins the format.")
]
Workers = Annotated[
    int | None,
    Option(
        "--workers",
        metavar="N",
        help="Days of bus prices to work on at once: one for each core.",
        rich_help_panel=SPEED,
    ),
]
Scheduler = Annotated[
    str | None,
    Option(
        "--scheduler",
        metavar="ADDRESS",
        help="Work on those days on a Dask cluster.",
        rich_help_panel=SPEED,
    ),
]


def keys(pairs: list[str] | None) -> dict[str, list[str]]:
    """The members that --key asks for, by the key's name."""
    found: dict[str, list[str]] = {}
    for pair in pairs or ():
        name, _, member = (part.strip() for part in pair.partition("="))
        if not (name and member):
            raise HubspecError(f"--key {pair} is not NAME=VALUE", remedy="write, say, QSE=QSE_A")
        found.setdefault(name, []).append(member)
    return found
