"""The command line: one file for each command, listed in `commands.py`."""

import sys


def main() -> None:
    from hubspec.cli.app import run

    run(sys.argv[1:])
