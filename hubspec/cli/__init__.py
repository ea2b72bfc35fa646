"""The command line: one file for each command, listed in `overview.py`.

Importing Typer takes longer than `hubspec --help` may, so this file imports next to nothing.
"""

import os
import sys

from hubspec.cli.overview import HELP_FLAGS, overview
from hubspec.version import VERSION


def main() -> None:
    arguments = sys.argv[1:]
    if len(arguments) == 1 and "_HUBSPEC_COMPLETE" not in os.environ:
        if arguments[0] in HELP_FLAGS:
            return print(overview())
        if arguments[0] == "--version":
            return print(f"hubspec {VERSION}")
    from hubspec.cli.app import run

    run(arguments)
