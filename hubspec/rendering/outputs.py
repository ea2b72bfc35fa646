"""Checks the name of a file that is to be written."""

from collections.abc import Collection, Iterable
from pathlib import Path

from hubspec.errors import HubspecError, listed
from hubspec.files.sources import File
from hubspec.storage import refuse_to_overwrite

Inputs = Iterable[Path | File | None]


def checked_suffix(path: Path, allowed: Collection[str], inputs: Inputs = ()) -> str:
    """The file's ending. It must be allowed, its folder must exist, and it must not be an input.

    Commands also call this before their work begins, so that a slip costs no time.
    """
    if (suffix := path.suffix.lower()) not in allowed:
        remedy = f"end its name with {listed(allowed, 'or')}"
        raise HubspecError("hubspec cannot write this kind of file", place=str(path), remedy=remedy)
    if not path.parent.is_dir():
        remedy = "create it first"
        raise HubspecError("there is no such folder", place=str(path.parent), remedy=remedy)
    paths = (each.path if isinstance(each, File) else each for each in inputs)
    refuse_to_overwrite(path, filter(None, paths))
    return suffix


def refuse_to_replace(path: Path, contents: str) -> None:
    """Protects a file that the user may have filled in since hubspec wrote it."""
    if path.exists():
        remedy = f"it may hold {contents}; give another name, or delete it first"
        raise HubspecError("this file already exists", place=str(path), remedy=remedy)
