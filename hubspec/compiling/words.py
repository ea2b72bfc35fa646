"""The Protocols' ways of wording things, from words.yaml."""

import re
from functools import cache
from pathlib import Path
from typing import Any

FILE = Path(__file__).with_name("words.yaml")


@cache
def table(name: str) -> Any:
    return _words()[name]


def says(name: str, text: str) -> bool:
    """Whether the text matches one of the file's patterns."""
    return bool(re.search(table(name), text, re.I))


def first_match(name: str, text: str) -> str:
    """The first key of a table whose pattern the text matches, or ""."""
    return next((key for key, each in table(name).items() if re.search(each, text, re.I)), "")


@cache
def _words() -> dict[str, Any]:
    import yaml

    words: dict[str, Any] = yaml.safe_load(FILE.read_text(encoding="utf-8"))
    return words
