"""For each symbol that a revision touches: proved equal, shown to differ, or undecided."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum

from hubspec.compiling import algebra
from hubspec.compiling.glossary import DOLLARS
from hubspec.language.expressions import Binary
from hubspec.language.nodes import Node, rewrite
from hubspec.progress import Progress, tracked
from hubspec.proofs.claims import Outcome, prove
from hubspec.reviewing.rules.counterexamples import Search, Witness
from hubspec.reviewing.rules.replay import Counterexample, smallest_case
from hubspec.reviewing.tree_diff import Pair, changed_variables
from hubspec.rulebook.model import SCED_RUN, Cases, Use, Variable, written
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
    difference: str = ""  # as algebra, such as "rises by X * price"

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
    comparable = [each for each in wanted if is_comparable(each.before, each.after)]
    verdicts = dict(_verdicts(comparable, progress))
    for pair in (each for each in comparable if each in verdicts):
        verdict, found = verdicts[pair]
        key = note(pair.after, verdict, not pair.is_rewritten)
        is_shown = pair.is_rewritten or not _is_money(pair.after)
        if found and is_shown and not effects[key].counterexample:
            example = smallest_case(found, pair.before, pair.after, after)
            words = _difference(pair) if pair.is_rewritten else ""
            effects[key] = replace(effects[key], counterexample=example, difference=words)
    for pair in (each for each in wanted if each.is_rewritten and each not in verdicts):
        note(pair.after, Verdict.UNDECIDED)
    for variables, verdict in ((added, Verdict.ADDED), (removed, Verdict.REMOVED)):
        for variable in variables:
            note(variable, verdict)
    order = list(Verdict)
    return sorted(effects.values(), key=lambda x: (order.index(x.verdict), x.is_downstream))


def _is_money(variable: Variable) -> bool:
    return bool(variable.positions) or str(variable.unit) == DOLLARS


def is_comparable(before: Variable, after: Variable) -> bool:
    """Whether they have the same keys. Two hubs' weights have not, where their buses differ."""
    old, new = ([repr(replace(i, name="")) for i in v.indices] for v in (before, after))
    return old == new


def _difference(pair: Pair) -> str:
    def cases(variable: Variable) -> algebra.Cases:
        assert variable.body
        body = written(variable.body)
        if isinstance(body, Cases):
            return [(case.guard, case.value) for case in body.cases]
        return [(None, body)]

    return algebra.of_cases(cases(pair.before), cases(pair.after)).words


def _verdicts(
    pairs: list[Pair], progress: Progress | None
) -> Iterator[tuple[Pair, tuple[Verdict, Witness | None]]]:
    """Decides each pair, upstream first. A proof far downstream is slow, and seldom needed."""
    equal: dict[Variable, Variable] = {}
    unequal: set[Variable] = set()
    ordered = sorted(pairs, key=lambda each: len(each.after.closure))
    for pair in tracked(ordered, "Comparing", progress):
        decision: tuple[Verdict, Witness | None] = Verdict.EQUAL, None
        if _as_before(pair.after, equal).fingerprint != pair.before.fingerprint:
            reads_a_change = not pair.is_rewritten and not unequal.isdisjoint(pair.after.closure)
            if reads_a_change and _is_money(pair.after):
                continue  # the graph of symbols says that it is affected
            decision = decided(pair.before, pair.after, try_proof=not reads_a_change)
        if decision[0] is Verdict.EQUAL:
            equal[pair.after] = pair.before
        elif pair.after.suppliable and (pair.after.grain or SCED_RUN in pair.after.table[1]):
            unequal.add(pair.after)
        yield pair, decision


def _as_before(variable: Variable, equal: dict[Variable, Variable]) -> Variable:
    """The variable, reading the earlier version of each one that is proved to keep its value."""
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


def decided(
    before: Variable, after: Variable, try_proof: bool = True
) -> tuple[Verdict, Witness | None]:
    """Whether two versions of a variable differ, with the data that shows it if they do."""
    search = Search(before, after)
    # One try over a month or a year takes seconds, which is enough for what only reads a change.
    tries = 1 if search.is_long and not try_proof else _QUICK_TRIES
    in_full = search.is_quicker_than_a_proof if try_proof else search.is_quick
    if found := search.first() if in_full else search.first(tries):
        return Verdict.DIFFERS, found
    if not try_proof:
        return Verdict.UNDECIDED, None
    # A claim need hold only where its left side is defined, so it is proved both ways.
    claims = (Binary("=", *search.formulas), Binary("=", *reversed(search.formulas)))
    if all(prove(c, None, after.indices, refute=False).outcome is Outcome.PROVED for c in claims):
        return Verdict.EQUAL, None
    found = None if in_full else search.first()
    return Verdict.DIFFERS if found else Verdict.UNDECIDED, found
