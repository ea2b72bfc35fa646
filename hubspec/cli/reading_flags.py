"""The flags by which `validate` and `read` are told how to read a file."""

from pathlib import Path
from typing import Annotated

from typer import Option

_PANEL = "Where the file leaves something open"

Columns = Annotated[
    list[str] | None,
    Option(
        "--column",
        metavar="NAME=ROLE-or-POINT",
        help='What a column holds, as in "Load=other" or "RT Hub=HB_SOUTH". May be repeated.',
        rich_help_panel=_PANEL,
    ),
]
Sheets = Annotated[
    list[str] | None,
    Option(
        "--sheet",
        metavar="NAME",
        help="Read only this sheet or table. May be repeated.",
        rich_help_panel=_PANEL,
    ),
]
MarketName = Annotated[
    str | None,
    Option("--market", metavar="rt|da", help="Real-Time or Day-Ahead.", rich_help_panel=_PANEL),
]
Timezone = Annotated[
    str | None,
    Option(
        "--timezone", metavar="ZONE", help="CPT, CST, UTC or a zone's name.", rich_help_panel=_PANEL
    ),
]
Label = Annotated[
    str | None,
    Option(
        "--label",
        metavar="beginning|ending",
        help="Which end of its interval a time marks.",
        rich_help_panel=_PANEL,
    ),
]
LayoutFile = Annotated[
    Path | None,
    Option(
        "--layout", metavar="FILE", help="A YAML file that pins the format.", rich_help_panel=_PANEL
    ),
]
