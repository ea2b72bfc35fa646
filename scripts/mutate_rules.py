"""Makes one slip at a time in rules/, and says which no example, check or source text catches.

    python scripts/mutate_rules.py [--only PATTERN] [--sample N] [--resume FILE] [--no-proofs]

Source texts are read from HUBSPEC_REAL_DATA. It exits with 1 if fewer than 95% are caught.
"""

import argparse
import gc
import json
import os
import re
import sys
from collections import Counter
from contextlib import suppress
from datetime import date, timedelta
from functools import cache
from pathlib import Path
from random import Random
from unittest.mock import patch

import yaml
from mutants import Mutant, mutants

from hubspec.checks import examples
from hubspec.checks.finding import Finding, Severity
from hubspec.checks.run import undeclared
from hubspec.checks.sections import CHEAP_CHECKS, PROVING_CHECKS
from hubspec.checks.trials import Trial, trials
from hubspec.errors import HubspecError
from hubspec.language import revisions as r
from hubspec.language import statements as s
from hubspec.language.expressions import Ref
from hubspec.language.nodes import walk
from hubspec.rulebook.model import Variable
from hubspec.rulebook.program import Program
from hubspec.rulebook.rulebook import Rulebook, load_rulebook
from hubspec.tracing.items import count_differing
from hubspec.tracing.parts import rule_section
from hubspec.tracing.trace import Trace, trace
from hubspec.tracing.versions import Baseline

GOAL = 0.95
EDITION = date(2025, 4, 1)
SAME_MEANING = Path(__file__).with_name("same_meaning.yaml")
CAUGHT = ("example", "text", "check")
SURVIVED, CANNOT_RUN, SAME = "survived", "cannot run", "same meaning"


class Judge:
    def __init__(self, original: Rulebook, texts: list[Path], proving: bool) -> None:
        self._original, self._proving = original, PROVING_CHECKS * proving
        self._trials = list(trials(original))
        self._traces = sorted(map(self._traced, texts), key=lambda each: each.revisions)

    def verdict(self, mutant: Mutant) -> str:
        """What catches it first."""
        with patch("hubspec.rulebook.caching.keep_sealed"):  # no mutant is worth keeping on disk
            return self._verdict(mutant)

    def _verdict(self, mutant: Mutant) -> str:
        for rulebook in mutant.rulebooks(self._original):
            try:
                program = self._home(mutant, rulebook)
            except HubspecError:
                continue
            if len(program.problems) > len(self._home(mutant, self._original).problems):
                continue
            if self._fails_an_example(mutant, rulebook):
                return "example"
            if self._differs_from_a_text(mutant, rulebook):
                return "text"
            return "check" if self._fails_a_check(mutant, rulebook, program) else SURVIVED
        return CANNOT_RUN

    def _chosen(self, mutant: Mutant, rulebook: Rulebook) -> Rulebook:
        revision = rulebook.revisions.get(mutant.revision)
        applied = [revision.id] if revision and revision.status != "in force" else []
        readings = [each.name for each in mutant.path if isinstance(each, s.Reading)]
        is_default = any(isinstance(each, s.Reading) and each.default for each in mutant.path)
        return rulebook.choosing(applied, [] if is_default else readings)

    def _home(self, mutant: Mutant, rulebook: Rulebook) -> Program:
        """A version that has the mutated text."""
        chosen = self._chosen(mutant, rulebook)
        if not mutant.revision:
            return (chosen.only(*mutant.symbols) if mutant.symbols else chosen).as_written()
        first, day = rulebook.revisions[mutant.revision].bounds or (None, None)
        for block in (each for each in mutant.path if isinstance(each, r.Dated)):
            day = (block.day or first) - timedelta(days=block.before)
        return next(chosen.unchecked_versions(day))

    def _fails_an_example(self, mutant: Mutant, rulebook: Rulebook) -> bool:
        file = mutant.path[0].span.source.name

        def distance(trial: Trial) -> tuple:
            span = trial.example.span
            line = mutant.path[-1].span.line
            lines = span.line - line if span.source.name == file else 0
            return trial.revision != mutant.revision, span.source.name != file, lines < 0, lines

        for trial in sorted(self._trials, key=distance):
            expected = _expected(trial, self._original)
            narrowed = _for_example(trial, rulebook)
            sources = {v.span.source.name for each in expected for v in each.closure}
            if trial.example.span.source.name != file and file not in sources:
                continue
            try:
                program = trial.program(narrowed)
            except HubspecError:
                continue  # another revision's edit no longer matches, which tests no meaning
            held = {variable.fingerprint for variable in program.variables}
            is_touched = any(each.fingerprint not in held for each in expected)
            if (is_touched or not expected) and not program.problems and _fails(trial, program):
                assert not _fails_unmutated(trial, self._original), trial.example.title
                return True
        return False

    def _traced(self, path: Path) -> Trace:
        as_of = EDITION if path.name.startswith("protocols") else None
        traced = trace(self._original.choosing(as_of=as_of), path)
        assert traced.ok, f"{path} differs from the unmutated rules"
        return traced

    def _differs_from_a_text(self, mutant: Mutant, rulebook: Rulebook) -> bool:
        """As `trace` would say, but reading only the sections that can have the mutated text."""
        # A revision's sections may be renumbered, and a section's methods used under it.
        titles = [each.title for each in mutant.path if isinstance(each, s.Section)]
        number = getattr(mutant.path[0], "number", None)
        for traced in self._traces:
            if mutant.revision and mutant.revision not in traced.revisions:
                continue
            chosen = rulebook.choosing(traced.revisions, as_of=traced.day)
            baseline = Baseline(chosen, traced.baseline.is_plain)
            for printed in (each for each in traced.filing.after.sections if not each.boxes):
                own = rule_section(printed, traced.baseline.program)
                if own and (
                    own.number.startswith(number) if number else titles in ([], [own.title])
                ):
                    # Another revision's edit may no longer match, which tests no meaning.
                    with suppress(HubspecError):
                        if count_differing(baseline.items(printed)):
                            assert not count_differing(traced.baseline.items(printed))
                            return True
        return False

    def _fails_a_check(self, mutant: Mutant, rulebook: Rulebook, program: Program) -> bool:
        chosen = self._chosen(mutant, rulebook)
        # A proof that is merely undecided catches nothing.
        return any(undeclared(program, chosen, check) for check in CHEAP_CHECKS) or any(
            finding.severity is Severity.ERROR
            for check in self._proving
            for finding in undeclared(program, chosen, check)
        )


def _for_example(trial: Trial, rulebook: Rulebook) -> Rulebook:
    """Only the rules that the example names, which are quicker to assemble."""
    return rulebook.only(*(node.name for node in walk(trial.example) if isinstance(node, Ref)))


@cache
def _expected(trial: Trial, rulebook: Rulebook) -> list[Variable]:
    program = trial.program(_for_example(trial, rulebook))
    setting = examples.Setting(trial.example, trial.citation, program)
    lines = (item for item in trial.example.items if isinstance(item, s.Expect))
    return [variable for line in lines for variable in setting.expected(line)]


def _fails(trial: Trial, program: Program) -> bool:
    results = examples.run_as_declared(trial.example, trial.citation, program)
    return any(isinstance(each, Finding) and each.severity is Severity.ERROR for each in results)


@cache
def _fails_unmutated(trial: Trial, rulebook: Rulebook) -> bool:
    return _fails(trial, trial.program(_for_example(trial, rulebook)))


def source_texts(folder: Path) -> list[Path]:
    found = sorted(folder.glob("*.txt"))
    return [path for path in found if "excerpt" not in path.name]  # which has no formula


def same_meaning() -> set[str]:
    """The mutants that are left out, each under its reason."""
    reasons = yaml.safe_load(SAME_MEANING.read_text(encoding="utf-8"))
    return {name for names in reasons.values() for name in names}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("--only", default="", help="the mutants whose names fit this pattern")
    parser.add_argument("--sample", type=int, help="so many of them, always the same ones")
    parser.add_argument("--resume", type=Path, help="keep verdicts here; retry only survivors")
    parser.add_argument("--no-proofs", action="store_true", help="leave out the slow checks")
    asked = parser.parse_args()
    gc.set_threshold(500_000)
    original = load_rulebook()
    everything = list(mutants(original))
    chosen = [each for each in everything if re.search(asked.only, each.name)]
    chosen = Random(0).sample(chosen, min(asked.sample, len(chosen))) if asked.sample else chosen
    kept = json.loads(asked.resume.read_bytes()) if asked.resume and asked.resume.exists() else {}
    if not (real := os.environ.get("HUBSPEC_REAL_DATA")):
        print("HUBSPEC_REAL_DATA is not set, so no text will catch a lost bus.", file=sys.stderr)
    texts = source_texts(Path(real, "documents", "text")) if real else []
    judge, excluded = Judge(original, texts, not asked.no_proofs), same_meaning()
    counts: Counter[tuple[str, str]] = Counter()
    for mutant in chosen:
        if kept.get(mutant.name, SURVIVED) == SURVIVED:
            kept[mutant.name] = SAME if mutant.name in excluded else judge.verdict(mutant)
            if asked.resume:
                asked.resume.write_text(json.dumps(kept, indent=0), encoding="utf-8")
        counts[mutant.kind, kept[mutant.name]] += 1
        if kept[mutant.name] == SURVIVED:
            print(f"survived  {mutant.name}", flush=True)
    return 0 if _summed_up(counts) >= GOAL else 1


def _summed_up(counts: Counter[tuple[str, str]]) -> float:
    columns = (*CAUGHT, SURVIVED, SAME, CANNOT_RUN)
    print(f"\n{'':10}" + "".join(f"{column:>14}" for column in columns))
    for kind in sorted({kind for kind, _ in counts}):
        print(f"{kind:10}" + "".join(f"{counts[kind, column]:14}" for column in columns))
    caught = sum(n for (_, verdict), n in counts.items() if verdict in CAUGHT)
    counted = caught + sum(n for (_, verdict), n in counts.items() if verdict == SURVIVED)
    share = caught / counted if counted else 0
    print(
        f"\n{caught:,} of {counted:,} mutants that run and change meaning are caught: {share:.1%}"
    )
    return share


if __name__ == "__main__":
    sys.stdout.reconfigure(errors="replace")
    sys.exit(main())
