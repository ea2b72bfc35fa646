"""Fuzzes hubspec's own parsers with atheris, which the `fuzz` extra installs on Linux and macOS.

    python scripts/fuzz.py [rules|printed|mtef|layouts ...] [--seconds 180] [--out build/fuzz]

It goes on past a crash or a hang, keeps the shortest input for each, and then exits with 1.
"""

import argparse
import re
import signal
import subprocess
import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from random import Random

import atheris

# The code whose branches guide each target. Watching any more only slows it.
WATCHED = {
    "rules": ("language", "rulebook"),
    "printed": ("documents",),
    "mtef": ("documents",),
    "layouts": ("market",),
}
HANG_SECONDS = 5  # of processor time, so that a busy machine does not look like a hang
_WORD = re.compile(rb"[\w\x80-\xff]+|\s+|.", re.DOTALL)
_EDGES = [b"0", b"-1", b"25", b"9" * 18, b"9" * 40, b"1e999", b"0001-01-01", b"9999-12-31", b"nan"]
_EDGES += [each.encode() for each in ("²", "٣", "İ", "\ufeff", "\r", "\0", "^x$", "*", '""')]


class HangError(BaseException):
    """Not an Exception, which a parser might catch."""


def _interrupt(*_: object) -> None:
    raise HangError


def _recording(target: Callable[[bytes], bool], folder: Path) -> Callable[[bytes], None]:
    signal.signal(signal.SIGVTALRM, _interrupt)

    def attempt(data: bytes) -> None:
        signal.setitimer(signal.ITIMER_VIRTUAL, HANG_SECONDS)
        try:
            target(data)
        except KeyboardInterrupt:
            raise
        except BaseException as error:  # a panic in Polars is no Exception either
            frames = traceback.extract_tb(error.__traceback__)
            ours = [each for each in frames if "hubspec" in Path(each.filename).parts] or frames
            name = f"{type(error).__name__}-{Path(ours[-1].filename).stem}-{ours[-1].lineno}"
            kept = folder / f"found-{name}"
            if not kept.exists() or len(data) < kept.stat().st_size:
                kept.write_bytes(data)
                (folder / f"trace-{name}").write_text(traceback.format_exc(), encoding="utf-8")
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)

    return attempt


def _by_words(seeds: list[bytes]) -> Callable[[bytes, int, int], bytes]:
    """Changed bytes seldom get past a grammar, so most changes are of whole words and lines."""
    words = sorted({word for seed in seeds for word in _WORD.findall(seed)})
    lines = sorted({line for seed in seeds for line in seed.splitlines(keepends=True)})

    def mutated(data: bytes, longest: int, seed: int) -> bytes:
        random = Random(seed)
        if not data or random.random() < 0.2:
            return atheris.Mutate(data, longest)
        by_line = random.random() < 0.3
        parts = data.splitlines(keepends=True) if by_line else _WORD.findall(data)
        at = random.randrange(len(parts))
        new = random.choice(random.choice([parts, lines] if by_line else [parts, words, _EDGES]))
        repeated = parts[at : at + random.randint(1, 6)] * random.choice((2, 2, 30, 400))
        parts[at : at + 1] = random.choice([[], [new], [new], [new, parts[at]], repeated])
        return b"".join(parts)[:longest]

    return mutated


def _fuzz(name: str, seconds: int, folder: Path) -> None:
    with atheris.instrument_imports(include=[f"hubspec.{each}" for each in WATCHED[name]]):
        from fuzz_targets import TARGETS
    target, seeds = TARGETS[name][0], TARGETS[name][1]()
    (corpus := folder / "corpus").mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds):
        target(seed)  # which also does the slow first imports
        (corpus / f"seed-{number}").write_bytes(seed)
    longest = 800 if name == "layouts" else 4096  # a long table only takes longer
    flags = [f"-max_total_time={seconds}", f"-max_len={longest}", "-seed=1", "-timeout=120"]
    flags += [f"-artifact_prefix={folder}/found-", "-report_slow_units=120", str(corpus)]
    mutator = None if name == "mtef" else _by_words(seeds)
    atheris.Setup([name, *flags], _recording(target, folder), custom_mutator=mutator)
    atheris.Fuzz()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("targets", nargs="*", default=WATCHED, help=", ".join(WATCHED))
    parser.add_argument("--seconds", type=int, default=180, help="for each target")
    parser.add_argument("--out", type=Path, default=Path("build", "fuzz"))
    parser.add_argument("--here", action="store_true", help=argparse.SUPPRESS)
    asked = parser.parse_args()
    if asked.here:
        _fuzz(asked.targets[0], asked.seconds, asked.out / asked.targets[0])
    failed = False
    for name in asked.targets:
        for old in (asked.out / name).glob("*-*"):
            old.unlink()
        # libFuzzer ends the process that it runs in.
        command = [sys.executable, __file__, name, "--here", f"--seconds={asked.seconds}"]
        done = subprocess.run([*command, f"--out={asked.out}"], capture_output=True)
        log = done.stderr.decode(errors="replace")
        runs = re.search(r"Done (\d+) runs", log)
        found = sorted((asked.out / name).glob("found-*"))
        summary = f"{int(runs[1]):,} inputs, {len(found)} faults" if runs else log[-2000:]
        print(f"{name}: {summary}", *found, sep="\n  ", flush=True)
        failed |= bool(found) or not runs
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
