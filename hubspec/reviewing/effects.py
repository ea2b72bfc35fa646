"""For each symbol that a revision touches: proved equal, shown to differ, or undecided."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum

from hubspec.language.expressions import Binary
from hubspec.language.nodes import Node, rewrite
from hubspec.progress import Progress, tracked
from hubspec.proofs.claims import Outcome, prove
from hubspec.reviewing.rules.counterexamples import Search, Witness
from hubspec.reviewing.rules.replay import Counterexample, replayable
from hubspec.reviewing.tree_diff import Pair, changed_variables
from hubspec.rulebook.model import SCED_RUN, Use, Variable
from hubspec.rulebook.program import Program

_QUICK_TRIES = 6


class Verdict(StrEnum):
    DIFFERS = "differs"
    UNDECIDED = "undecided"
    EQUAL = "proved equal"
    ADDED = "added"
    REMOVED = "removed"


@dataclass(frozen=True)
class Effect:
    """One symbol, for all the hubs or kinds of point at which it fares alike."""

    symbol: str
    verdict: Verdict
    is_downstream: bool
    variables: tuple[Variable, ...]
    counterexample: Counterexample | None = None

    @property
    def sections(self) -> list[str]:
        return list(dict.fromkeys(each.citation.section for each in self.variables))


def effects_of(before: Program, after: Program, progress: Progress | None) -> list[Effect]:
    pairs, added, removed = changed_variables(before, after)
    effects: dict[object, Effect] = {}

    def note(variable: Variable, verdict: Verdict, is_downstream: bool = False) -> object:
        key = (variable.name, verdict, is_downstream)
        known = effects.get(key) or Effect(variable.name, verdict, is_downstream, ())
        effects[key] = replace(known, variables=(*known.variables, variable))
        return key

    # A paragraph's inner symbols matter downstream only through the results that read them.
    wanted = [pair for pair in pairs if pair.is_rewritten or pair.after.suppliable]
    comparable = [each for each in wanted if _is_comparable(each)]
    decided = dict(_verdicts(comparable, progress))
    for pair in comparable:
        verdict, found = decided[pair]
        key = note(pair.after, verdict, not pair.is_rewritten)
        if found and not effects[key].counterexample:
            smallest = Search(pair.before, pair.after).smallest(found)
            example = replayable(smallest, (pair.before, pair.after), after)
            effects[key] = replace(effects[key], counterexample=example)
    for pair in (each for each in wanted if each.is_rewritten and not _is_comparable(each)):
        note(pair.after, Verdict.UNDECIDED)
    for variables, verdict in ((added, Verdict.ADDED), (removed, Verdict.REMOVED)):
        for variable in variables:
            note(variable, verdict)
    order = list(Verdict)
    return sorted(
        effects.values(), key=lambda each: (order.index(each.verdict), each.is_downstream)
    )


def _is_comparable(pair: Pair) -> bool:
    """A weight for each Hub Bus has nothing to be compared with where the Hub Buses differ."""
    old, new = ([repr(replace(i, name="")) for i in v.indices] for v in (pair.before, pair.after))
    return old == new


def _verdicts(
    pairs: list[Pair], progress: Progress | None
) -> Iterator[tuple[Pair, tuple[Verdict, Witness | None]]]:
    """Upstream first, since a proof far downstream can take minutes and is seldom needed."""
    equal: dict[Variable, Variable] = {}
    unequal: set[Variable] = set()
    ordered = sorted(pairs, key=lambda each: len(each.after.closure))
    for pair in tracked(ordered, "Comparing", progress):
        decision: tuple[Verdict, Witness | None] = Verdict.EQUAL, None
        if _as_before(pair.after, equal).fingerprint != pair.before.fingerprint:
            is_hopeless = not pair.is_rewritten and not unequal.isdisjoint(pair.after.closure)
            decision = _decided(pair, is_hopeless)
        if decision[0] is Verdict.EQUAL:
            equal[pair.after] = pair.before
        elif pair.after.suppliable and (pair.after.grain or SCED_RUN in pair.after.table[1]):
            unequal.add(pair.after)
        yield pair, decision


def _as_before(variable: Variable, equal: dict[Variable, Variable]) -> Variable:
    """With the earlier version of each variable that is proved to keep its value."""
    known = dict(equal)

    def swapped(node: Node) -> Node:
        return replace(node, variable=earlier(node.variable)) if isinstance(node, Use) else node

    def earlier(each: Variable) -> Variable:
        if each not in known:
            is_touched = not equal.keys().isdisjoint(each.closure)
            body = each.body if is_touched else None
            known[each] = replace(each, body=rewrite(body, swapped)) if body else each
        return known[each]

    return earlier(variable)


def _decided(pair: Pair, is_hopeless: bool) -> tuple[Verdict, Witness | None]:
    """A proof is hopeless for what only reads a result that may change."""
    search = Search(pair.before, pair.after)
    if found := search.first() if search.is_quick else search.first(_QUICK_TRIES):
        return Verdict.DIFFERS, found
    if is_hopeless:
        return Verdict.UNDECIDED, None
    # A claim need hold only where its left side is defined, so it is proved both ways.
    claims = (Binary("=", *search.formulas), Binary("=", *reversed(search.formulas)))
    if all(
        prove(c, None, pair.after.indices, refute=False).outcome is Outcome.PROVED for c in claims
    ):
        return Verdict.EQUAL, None
    found = None if search.is_quick else search.first()  # a quick one was searched in full above
    return Verdict.DIFFERS if found else Verdict.UNDECIDED, found
