"""The prices follow the rules of another day."""

from collections.abc import Iterator

from hubspec.computation.setting import Variant
from hubspec.computation.targets import every_version, targets_at
from hubspec.errors import listed
from hubspec.rulebook.program import Program
from hubspec.validation.causes.case import Case, Hypothesis, gives


def hypotheses(case: Case) -> Iterator[Hypothesis]:
    evidence = case.evidence
    if not case.has_inputs or gives(evidence.variant(None, case.days))(case.wrong).count() == 0:
        return
    points = case.wrong["point"].unique()

    def meaning(program: Program) -> frozenset[str]:
        targets = (
            t for market in case.markets for t in targets_at(program, market.symbol(), points)
        )
        return frozenset(target.variable.fingerprint for target in targets)

    own = evidence.rulebook.program(case.days[0])
    seen = {meaning(own)}
    nearest_first = sorted(
        every_version(evidence.rulebook), key=lambda p: len(set(p.revisions) ^ set(own.revisions))
    )
    for program in nearest_first:
        if meaning(program) not in seen:
            seen.add(meaning(program))
            early = [f"with {name}" for name in program.revisions if name not in own.revisions]
            late = [f"without {name}" for name in own.revisions if name not in program.revisions]
            reference = evidence.variant(Variant(program=program), case.days)
            yield Hypothesis(
                f"Prices follow the rules {listed([*early, *late])}.", gives(reference)
            )
