"""Keeps output working where the console is not UTF-8, the pipe is closed or the disk is full."""

import codecs
import errno
import io
import os
import sys
from typing import Any

from hubspec.storage import unwritable

# The first four are the rule language's own other spellings, so printed rules still parse.
_PLAINER = {"Σ": "Sum", "≠": "!=", "≤": "<=", "≥": ">=", "∑": "Sum", "∈": "in", "×": "x"}
_PLAINER |= {"−": "-", "–": "-", "—": "--", "“": '"', "”": '"', "‘": "'", "’": "'", "…": "..."}
_PLAINER |= {"→": "->", "\xa0": " "}


class _Redirected(io.FileIO):
    """Standard output, when it is a pipe or a file. After one failure it drops all it is given."""

    _has_failed = False

    def write(self, content: Any) -> int:
        try:
            return len(content) if self._has_failed else super().write(content)
        except OSError as error:
            self._has_failed = True
            # A reader such as `head` has had enough, and the verdict's exit status must stand.
            if error.errno in (errno.EPIPE, errno.EINVAL):  # the second is Windows'
                return len(content)
            raise unwritable("standard output", error) from error


def prepare_streams() -> None:
    codecs.register_error("plainer", _plainer)
    if sys.stdout is sys.__stdout__ and sys.stdout and not sys.stdout.isatty():
        raw = _Redirected(sys.stdout.fileno(), "w", closefd=False)
        sys.stdout = io.TextIOWrapper(io.BufferedWriter(raw), sys.stdout.encoding)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write `> section.md` in its own code page, which has no Σ.
            is_file = not stream.isatty() and not os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding="utf-8" if is_file else None, errors="plainer")


def _plainer(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end]
    return "".join(_PLAINER.get(each, "?") for each in lacking), error.end
