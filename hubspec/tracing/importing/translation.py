"""Turns a printed formula into a rule, taking from a like rule what print leaves unsaid."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from hubspec.compiling.sums import free_indices, total
from hubspec.documents.printed import UNSEEN
from hubspec.language import expressions as e
from hubspec.language.expressions import is_figure
from hubspec.language.nodes import children, map_children, walk
from hubspec.language.notation import show
from hubspec.language.statements import Definition
from hubspec.rulebook.spelled_out import symbols_in
from hubspec.tracing.equivalence import is_sum, shows_no_index, without_sums
from hubspec.tracing.spelling import Spelling

_Bound = frozenset[str]


def identifier(printed: str) -> str:
    """A printed name as the rulebook's hubs are spelled: LRGV 138/345 is LRGV138_345."""
    name = re.sub(r"[^A-Za-z0-9_]", "_", re.sub(r"(?<=\d)kV$| ", "", printed))
    return name if name[:1].isalpha() else f"N{name}"


@dataclass
class Translator:
    """Turns printed formulas into rules, and lists what it has to guess."""

    spelling: Spelling
    models: list[Definition]  # rules with the same symbols
    units: dict[str, str]  # by symbol
    is_plain: bool
    guesses: list[str] = field(default_factory=list)
    _known: dict[e.Expr, list[e.Expr]] = field(default_factory=dict)
    _lossy: bool = False

    def rule(self, printed: Definition, taken: list[Definition]) -> Definition:
        canonical = self.spelling.canonical
        namesakes = [m for m in self.models if canonical(m.target) == canonical(printed.target)]
        own = {each.name for each in symbols_in(printed.value)}
        namesakes.sort(
            key=lambda m: (m in taken, -len(own & {r.name for r in symbols_in(m.value)}))
        )
        taken += namesakes[:1]
        self._lossy = self.is_plain and shows_no_index(printed)
        self._known = {}
        for model in (*namesakes, *self.models):
            sides = filter(None, (model.value, model.guard, model.target))
            for part in (part for side in sides for part in _parts(side)):
                self._known.setdefault(without_sums(canonical(part)), []).append(part)
        target = namesakes[0].target if namesakes else self._new_ref(printed.target)
        bound = frozenset(each.name for each in target.subscripts)
        unit = self.units.get(target.name, "")
        value = self._closed(self._node(printed.value, bound, unit), bound)
        guard = printed.guard and self._node(printed.guard, bound, "")
        return Definition(target, value, guard, printed.otherwise)

    def _free(self, node: e.Expr) -> list[str]:
        return [name for name in free_indices(node) if name in self.spelling.indices]

    def _known_part(self, node: e.Expr, bound: _Bound) -> e.Expr | None:
        """The part of a model that prints like this."""
        own = self.spelling.canonical(node)
        alike = self._known.get(without_sums(own), [])
        exact = [each for each in alike if self.spelling.canonical(each) == own]
        has_lost = self._lossy or UNSEEN in walk(node)
        summed = [each for each in alike if has_lost and _has_sums_of(each, node)]
        # In TLMP y / TLMP y the whole has a Σ that neither half shows.
        order = [*exact, *summed] if isinstance(node, e.Ref) else [*summed, *exact]
        closed = [each for each in order if set(self._free(each)) <= bound]
        if not is_sum(node):
            closed.sort(key=is_sum)
        return next(iter(closed or exact), None)

    def _node(self, node: e.Expr, bound: _Bound, unit: str) -> e.Expr:
        if known := self._known_part(node, bound):
            return known
        match node:
            case e.Number(digits, "$"):
                return e.Number(digits, unit if unit.startswith("$") else "$/MWh")
            case e.Number(digits, written):
                return node if written or not node.value else e.Number(digits, unit)
            case e.Ref():
                return self._with_indices_restored(node) or self._new_ref(node)
            case e.Aggregate(_, index) if index == UNSEEN:
                return self._with_unseen_index(node, bound, unit)
            case e.Aggregate(_, index):
                return map_children(node, lambda c: self._node(c, bound | {index.name}, unit))
            case e.Binary("*" | "/"):
                return map_children(node, lambda child: self._node(child, bound, ""))
            case e.Call("IF", (condition, *branches)):
                unit = self._unit_of(branches) or unit
                parts = (self._node(each, bound, unit) for each in branches)
                return e.Call("IF", (self._node(condition, bound, ""), *parts))
        unit = self._unit_of(children(node)) or unit
        is_loose = self._lossy and not isinstance(node, e.Unary)

        def part(child: Any) -> e.Expr:
            found = self._node(child, bound, unit)
            return self._closed(found, bound) if is_loose else found

        return map_children(node, part)

    def _unit_of(self, terms: list[Any]) -> str:
        named = (self.units.get(each.name, "") for each in terms if isinstance(each, e.Ref))
        return next((unit for unit in named if unit), "").replace("none", "")

    def _with_indices_restored(self, node: e.Ref) -> e.Expr | None:
        """A model's symbol, where print drops its indices: HUBLMP Bus for HUBLMP Bus, y."""
        own = self.spelling.canonical(node)
        for printed, parts in self._known.items():
            if isinstance(printed, e.Ref) and isinstance(own, e.Ref) and own.subscripts:
                named = tuple(i for i in printed.subscripts if i.name not in self.spelling.indices)
                if e.Ref(printed.name, named) == own:
                    return next((each for each in parts if isinstance(each, e.Ref)), None)
        return None

    def _new_ref(self, node: e.Ref) -> e.Ref:
        if " " in node.name:
            self.guesses.append(
                f"“{node.name}” is a term in words, here named {identifier(node.name)}"
            )
        names = (identifier(self.spelling.subscript(each.name)) for each in node.subscripts)
        name = node.name if node.subscripts else self.spelling.subscript(node.name)
        return e.Ref(identifier(name), tuple(map(e.Ref, names)))

    def _with_unseen_index(self, node: e.Aggregate, bound: _Bound, unit: str) -> e.Expr:
        own = [s.name for r in symbols_in(_outside_sums(node.operands[0])) for s in r.subscripts]
        indices = [name for name in dict.fromkeys(own) if name in self.spelling.indices]
        chosen = [name for name in indices if name not in bound] or indices[:1]
        term = self._node(node.operands[0], bound | set(chosen), unit)
        return self._summed(term, [name for name in chosen if name in self._free(term)])

    def _closed(self, node: e.Expr, bound: _Bound) -> e.Expr:
        """The node with a Σ over each unbound index, if plain text may have lost one."""
        return self._summed(node, [n for n in self._free(node) if n not in bound and self._lossy])

    def _summed(self, term: e.Expr, indices: list[str]) -> e.Expr:
        for name in sorted(indices, key=lambda each: -len(self.spelling.owners(each))):
            self.guesses.append(f"the text has lost a Σ, taken to be over {name} of {show(term)}")
            term = total(name, term)
        return term


def _parts(node: e.Expr) -> Iterator[e.Expr]:
    """The parts of a rule, the larger first. Figures are left out: their place gives their unit."""
    if not is_figure(node):
        yield node
    if not isinstance(node, e.Ref):
        inner = node.operands if isinstance(node, e.Aggregate) else children(node)
        yield from (part for child in inner if isinstance(child, e.Expr) for part in _parts(child))


def _has_sums_of(rule: Any, printed: Any) -> bool:
    """Whether the rule has a Σ wherever the print shows one."""
    if is_sum(rule):
        inner = printed.operands[0] if is_sum(printed) else printed
        fits = not isinstance(printed, e.Aggregate) or printed.index in (UNSEEN, rule.index)
        return fits and _has_sums_of(rule.operands[0], inner)
    return not is_sum(printed) and all(map(_has_sums_of, children(rule), children(printed)))


def _outside_sums(node: Any) -> Any:
    return e.Number("0") if is_sum(node) else map_children(node, _outside_sums)
