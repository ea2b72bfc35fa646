"""Exit statuses, and where things are written: results to standard output, all else to error."""

import json
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from hubspec.progress import Progress
from hubspec.rendering.text import printable

DONE, FOUND_A_FAULT, COULD_NOT_RUN, INCOMPLETE = range(4)
_PATIENCE = 0.7  # seconds of work before a bar is worth drawing


def say(message: str) -> None:
    if message:
        print(printable(message), file=sys.stderr)


def as_json(document: dict[str, Any]) -> str:
    return json.dumps(document, indent=1, allow_nan=False)


@contextmanager
def progress_bars() -> Iterator[Progress | None]:
    if not sys.stderr.isatty():
        yield None
        return
    began = time.monotonic()
    shown: list[Any] = []
    with ExitStack() as stack:

        def report(task: str, done: int, total: int) -> None:
            if not shown and time.monotonic() - began > _PATIENCE:
                from rich.console import Console
                from rich.progress import Progress as Bars

                bars = stack.enter_context(Bars(console=Console(stderr=True), transient=True))
                shown.extend([bars, bars.add_task(task)])
            if shown:
                shown[0].update(
                    shown[1], description=task, completed=done, total=total, refresh=done == 0
                )

        yield report
