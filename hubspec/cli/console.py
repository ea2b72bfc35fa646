"""Keeps output readable where the console or the locale is not UTF-8, as on Windows."""

import codecs
import io
import os
import sys

# The first four are the rule language's own other spellings, so printed rules still parse.
_PLAINER = {"Σ": "Sum", "≠": "!=", "≤": "<=", "≥": ">=", "∑": "Sum", "∈": "in", "×": "x"}
_PLAINER |= {"−": "-", "–": "-", "—": "--", "“": '"', "”": '"', "‘": "'", "’": "'", "…": "..."}
_PLAINER |= {"→": "->", "\xa0": " "}


def prepare_streams() -> None:
    codecs.register_error("plainer", _plainer)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write `> section.md` in its own code page, which has no Σ.
            is_file = not stream.isatty() and not os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding="utf-8" if is_file else None, errors="plainer")


def _plainer(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end]
    return "".join(_PLAINER.get(each, "?") for each in lacking), error.end
