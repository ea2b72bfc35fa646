"""`compute`: one symbol's values for every period that the files cover."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from hubspec.computation.evaluation import evaluate
from hubspec.computation.evaluation.results import Computation
from hubspec.computation.keys import POINT, Keys
from hubspec.engine.evaluator import Engine
from hubspec.errors import listed
from hubspec.executors import Executor
from hubspec.files.sources import Data
from hubspec.progress import Progress
from hubspec.rulebook.rulebook import Rulebook


def compute(
    rulebook: Rulebook,
    symbol: str,
    inputs: Sequence[Data],
    points: Sequence[str] = (),
    first: date | None = None,
    last: date | None = None,
    engine: Engine = Engine.COLUMNAR,
    progress: Progress | None = None,
    least_unknowns: bool = False,
    executor: Executor | None = None,
    *,
    keys: Keys | None = None,
    whole_market: bool = False,
) -> Computation:
    """As `evaluate`, but it is an error that the files give no value at all."""
    keys = dict(keys or {})
    keys[POINT] = [*keys.get(POINT, ()), *points]
    evaluation = evaluate(
        rulebook, [symbol], inputs, keys=keys, first=first, last=last, engine=engine,
        whole_market=whole_market, least_unknowns=least_unknowns, progress=progress,
        executor=executor,
    )  # fmt: skip
    (found,) = evaluation.results.values()
    if found.why_none:
        raise found.why_none
    if absent := evaluation.not_given:
        taken = f"Not given, and so taken as none: {listed(absent, most=40)}."
        return replace(found, assumptions=(*found.assumptions, taken))
    return found
