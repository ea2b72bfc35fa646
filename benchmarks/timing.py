"""Times whole processes in turn, so that a busy machine slows them all alike."""

import compileall
import os
import shutil
import subprocess
import sysconfig
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path
from statistics import median

HUBSPEC = shutil.which("hubspec", path=sysconfig.get_path("scripts")) or "hubspec"


def compile_hubspec() -> None:
    """As pip does for any installed package, and so did for pandas and Polars."""
    compileall.compile_dir(find_spec("hubspec").submodule_search_locations[0], quiet=1)


def median_seconds(
    commands: list[list[str]], rounds: int, again: int | None = None
) -> tuple[list[float], list[str]]:
    """Each command's median time and its output. A first round caches the rules, untimed.

    Only the command numbered `again` finds ERCOT's postings cached, by the one before it.
    """
    compile_hubspec()
    times: list[list[float]] = [[] for _ in commands]
    outputs = [""] * len(commands)
    with tempfile.TemporaryDirectory() as cache:
        os.environ["HUBSPEC_CACHE"] = cache
        for _ in range(1 + rounds):
            for number, command in enumerate(commands):
                if number != again:
                    shutil.rmtree(Path(cache, "postings"), ignore_errors=True)
                began = time.perf_counter()
                done = subprocess.run(command, capture_output=True, encoding="utf-8")
                times[number].append(time.perf_counter() - began)
                outputs[number] = done.stdout
    return [median(each[1:]) for each in times], outputs
