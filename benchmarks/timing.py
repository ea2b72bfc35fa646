"""Measures whole processes in turn, so that a busy machine slows them all alike.

The variable ROUNDS overrides every benchmark's number of rounds. Linux and macOS only.
"""

import compileall
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import time
from collections.abc import Container, Sequence
from importlib.util import find_spec
from pathlib import Path
from statistics import median
from typing import NamedTuple

HUBSPEC = shutil.which("hubspec", path=sysconfig.get_path("scripts")) or "hubspec"
Command = Sequence[object]


class Run(NamedTuple):
    seconds: float
    cpu: float
    mebibytes: float
    output: str


def script(name: str, *arguments: object) -> Command:
    """The command that runs another file of this folder."""
    return [sys.executable, Path(__file__).with_name(name), *arguments]


def compile_hubspec() -> None:
    """Writes hubspec's bytecode, as pip does for any installed package."""
    compileall.compile_dir(find_spec("hubspec").submodule_search_locations[0], quiet=1)


def run(command: Command) -> Run:
    """Runs a command once. A child inherits this process's peak of memory, so keep that small."""
    began = time.perf_counter()
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read()
        _, _, usage = os.wait4(process.pid, 0)
    peak = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Run(time.perf_counter() - began, usage.ru_utime + usage.ru_stime, peak, output)


def medians(commands: dict[str, Command], rounds: int, warm: Container[str] = ()) -> dict[str, Run]:
    """Each command's median cost, after an untimed round that caches the rules.

    Only the commands named in `warm` find prices cached, by the command before them.
    """
    compile_hubspec()
    runs: dict[str, list[Run]] = {name: [] for name in commands}
    with tempfile.TemporaryDirectory() as cache:
        os.environ["HUBSPEC_CACHE"] = cache
        for _ in range(1 + int(os.environ.get("ROUNDS", rounds))):
            for name, command in commands.items():
                for prices in () if name in warm else ("postings", "buses"):
                    shutil.rmtree(Path(cache, prices), ignore_errors=True)
                runs[name].append(run(command))
    return {name: _median(each[1:]) for name, each in runs.items()}


def _median(runs: list[Run]) -> Run:
    *costs, outputs = zip(*runs, strict=True)
    return Run(*map(median, costs), outputs[-1])


def expect(done: Run, text: str) -> None:
    """Stops unless a program gave the right answer."""
    if text not in done.output:
        sys.exit(f"Expected {text!r}, and got\n{done.output}")


def print_costs(runs: dict[str, Run]) -> None:
    print(f"{'':44}{'seconds':>9}{'CPU':>9}{'MiB':>9}")
    for name, each in runs.items():
        print(f"{name:44}{each.seconds:9.2f}{each.cpu:9.2f}{each.mebibytes:9.0f}")


def ratio(above: Run, below: Run) -> str:
    return f"{above.seconds / below.seconds:.2f} ({above.cpu / below.cpu:.2f} in CPU)"
