"""Expands `*.csv` and `~` in the names of files, which Windows' shells leave to the program.

Typer's own way would read `prices[1].csv` as a pattern, and would hand all but the first file of
`--against *.csv` to the command as prices to check.
"""

import os
from glob import glob
from pathlib import Path
from typing import Any

_FILES = ("PATH", "FILE", "ID-or-FILE")


def expanded(arguments: list[str], group: Any) -> list[str]:
    command = group.commands.get(arguments[0]) if arguments else None
    if command is None:
        return arguments
    options = {
        flag: each
        for each in command.params
        for flag in each.opts
        if flag.startswith("-") and not each.is_flag
    }
    found, rest = arguments[:1], iter(arguments[1:])
    for word in rest:
        if word == "--":
            return [*found, word, *(name for each in rest for name in _matches(each))]
        flag, equals, value = word.partition("=")
        if flag not in options:
            found += [word] if word.startswith("-") else _matches(word)
        elif (given := value if equals else next(rest, None)) is None:
            found.append(word)
        elif options[flag].multiple and options[flag].metavar in _FILES:
            found += [part for name in _matches(given) for part in (flag, name)]
        else:
            found += [flag, _from_home(given)]
    return found


def _from_home(word: str) -> str:
    return os.path.expanduser(word) if word[:2] in ("~/", "~\\") else word  # noqa: PTH111


def _matches(word: str) -> list[str]:
    word = _from_home(word)
    if not {"*", "?"} & set(word) or os.path.lexists(word):
        return [word]
    names = sorted(glob(word.replace("[", "[[]"), recursive=True))  # noqa: PTH207
    # Office keeps a ~$ file beside each that is open.
    return [name for name in names if not Path(name).name.startswith("~$")] or [word]
