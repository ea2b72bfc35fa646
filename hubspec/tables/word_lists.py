"""Loads the files in layouts/vocabulary/, which hold the market's words and spellings."""

from functools import cache
from typing import Any

from hubspec.storage import shipped

FOLDER = "vocabulary"


@cache
def vocabulary(name: str) -> Any:
    """The content of one file, with every value as text."""
    import yaml

    text = (shipped("layouts") / FOLDER / f"{name}.yaml").read_text(encoding="utf-8")
    return yaml.load(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))


@cache
def entry(name: str) -> Any:
    """One list or setting by which names are read, from whichever file has it."""
    files = map(vocabulary, ("columns", "times", "points"))
    return next(each[name] for each in files if name in each)
