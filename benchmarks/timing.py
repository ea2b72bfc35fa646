"""Times whole processes in turn, so that a busy machine slows them all alike."""

import compileall
import shutil
import subprocess
import sysconfig
import time
from importlib.util import find_spec
from statistics import median

HUBSPEC = shutil.which("hubspec", path=sysconfig.get_path("scripts")) or "hubspec"


def compile_hubspec() -> None:
    """As pip does for any installed package, and so did for pandas and Polars."""
    compileall.compile_dir(find_spec("hubspec").submodule_search_locations[0], quiet=1)


def median_seconds(commands: list[list[str]], rounds: int) -> tuple[list[float], list[str]]:
    """Each command's median time and its output. A first round warms the caches, untimed."""
    compile_hubspec()
    outputs = [subprocess.run(c, capture_output=True, encoding="utf-8").stdout for c in commands]
    times: list[list[float]] = [[] for _ in commands]
    for _ in range(rounds):
        for command, taken in zip(commands, times, strict=True):
            began = time.perf_counter()
            subprocess.run(command, capture_output=True)
            taken.append(time.perf_counter() - began)
    return [median(each) for each in times], outputs
