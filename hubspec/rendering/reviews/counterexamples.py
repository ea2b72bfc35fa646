"""A review's counterexamples as folders of tables, with the commands that replay them."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from hubspec.reviewing.result import Review
from hubspec.reviewing.rules.replay import Counterexample
from hubspec.rulebook.files import SUFFIX
from hubspec.storage import write_folder


@dataclass(frozen=True)
class _Replay:
    """`before` and `after` are the flags that choose each side's rules, which `files` may hold."""

    name: str
    case: Counterexample
    before: list[str]
    after: list[str]
    files: dict[str, str]


def write_counterexamples(review: Review, folder: Path, flags: list[str]) -> list[list[str]]:
    """Writes a folder for each, and gives its two commands. `flags` chose the review's rules."""
    files, commands = dict[str, str](), list[list[str]]()
    for replay in (*_of_formulas(review, folder), *_of_rules(review, folder)):
        case = replay.case
        files |= replay.files | {f"{replay.name}/{name}": t for name, t in case.tables.items()}
        command = ["hubspec", "compute", case.symbol]
        command += ["--point", case.point] if case.point else []
        command += (word for pair in case.keys.items() for word in ("--key", "=".join(pair)))
        command += ["--from-data", str(folder / replay.name), "--whole-market", *flags]
        commands += [[*command, *replay.before], [*command, *replay.after]]
    if commands:
        write_folder(folder, {name: text.encode() for name, text in files.items()})
    return commands


def _of_formulas(review: Review, folder: Path) -> Iterator[_Replay]:
    changes = (each for each in review.formula_changes if each.case and each.case.tables)
    for number, change in enumerate(changes, 1):
        assert change.case
        name = f"{number}-{change.case.symbol}"
        files = [f"{name}-{side}{SUFFIX}" for side in ("before", "after")]
        before, after = (["--with", str(folder / file)] for file in files)
        yield _Replay(name, change.case, before, after, dict(zip(files, change.rules, strict=True)))


def _of_rules(review: Review, folder: Path) -> Iterator[_Replay]:
    if not review.meaning:
        return
    files = {f"revision{SUFFIX}": review.imported} if review.imported else {}
    revision = review.source if review.source.lower().endswith(SUFFIX) else review.revision
    revision = next((str(folder / name) for name in files), revision)
    day = ["--as-of", str(review.meaning.day)]
    for effect in review.meaning.effects:
        if (case := effect.counterexample) and case.tables:
            name = effect.symbol + ("-downstream" if effect.is_downstream else "")
            yield _Replay(name, case, day, [*day, "--with", revision], files)
