"""The Protocols' ways of wording things, from layouts/vocabulary/protocols.yaml."""

import re
from typing import Any

from hubspec.tables.word_lists import vocabulary


def table(name: str) -> Any:
    return vocabulary("protocols")[name]


def says(name: str, text: str) -> bool:
    """Whether the text matches one of the file's patterns."""
    return bool(re.search(table(name), text, re.I))


def first_match(name: str, text: str) -> str:
    """The first key of a table whose pattern the text matches, or ""."""
    return next((key for key, each in table(name).items() if re.search(each, text, re.I)), "")
