"""Builds each variable once, after those it reads, and so finds cycles."""

from dataclasses import replace
from itertools import pairwise

from hubspec.clock.periods import Grain
from hubspec.errors import listed
from hubspec.language import expressions as e
from hubspec.language import statements as s
from hubspec.language.notation import show
from hubspec.language.source import RuleError
from hubspec.language.units import NONE, Unit
from hubspec.rulebook.model import SCED_RUN, Among, Case, Cases, Hub, Index, Use, Variable
from hubspec.rulebook.resolving.formulas import Resolver, Typed
from hubspec.rulebook.resolving.names import ByKind, Names, Symbol

LONGEST_CHAIN = 40


class Variables:
    def __init__(self) -> None:
        self._built: dict[Symbol, Variable | RuleError] = {}
        self._building: list[Symbol] = []
        self._choosers: dict[str, Variable] = {}

    def resolver(self, names: Names, bound: frozenset[str] = frozenset()) -> Resolver:
        return Resolver(names, self._referred_to, bound)

    def _referred_to(self, names: Names, ref: e.Ref) -> Variable:
        found = names.candidates(ref)
        if isinstance(found, ByKind):
            return self._chooser(names, ref, found)
        return self._one_of(names, ref, found)

    def _chooser(self, names: Names, ref: e.Ref, by_kind: ByKind) -> Variable:
        """A variable over many points, which takes each from the variable for its kind."""
        options = {part: self._one_of(names, ref, each) for part, each in by_kind.symbols.items()}
        first, at = next(iter(options.values())), by_kind.position
        given = names.index(ref.subscripts[at])
        # Named afresh, so that every use of it means the same variable.
        point = Index("point", given.domain, members=given.members, kinds=given.kinds)
        subscripts = (*first.subscripts[:at], point, *first.subscripts[at + 1 :])
        cases = []
        for part, variable in options.items():
            if variable.unit != first.unit:
                message = f"{ref.name} is in {first.unit} at some points, {variable.unit} at others"
                names.fail("unit-mismatch", message, ref.span, "use one kind of point", ref.name)
            pairs = zip(variable.subscripts, subscripts, strict=True)
            indices = tuple(
                i for own, i in pairs if isinstance(own, Index) and isinstance(i, Index)
            )
            hub = names.book.hubs.get(part)
            guard = Among(point, hub.settlement_point if hub else part)
            cases.append(Case(guard, Use(variable, indices, span=ref.span), span=ref.span))
        grain = max(variable.grain for variable in options.values())
        chooser = Variable(
            ref.name,
            subscripts,
            first.unit,
            grain,
            Cases(tuple(cases), span=ref.span),
            suppliable=False,
            text=f"{ref.name} at any Settlement Point, by the rule for its kind.",
            citation=first.citation,
            span=ref.span,
            is_chooser=True,
        )
        return self._choosers.setdefault(chooser.fingerprint, chooser)

    def _one_of(self, names: Names, ref: e.Ref, candidates: list[Symbol]) -> Variable:
        if looping := [each for each in candidates if each in self._building]:
            loop = self._building[self._building.index(looping[0]) :]
            path = " -> ".join(show(each.target) for each in [*loop, loop[0]])
            message = f"{show(ref)} is defined in terms of itself"
            names.fail("circular-definition", message, ref.span, f"break the loop {path}", ref.name)
        if len(self._building) > LONGEST_CHAIN:
            message = f"more than {LONGEST_CHAIN} definitions stand on one another here"
            names.fail("syntax", message, ref.span, "merge some of them")
        found = [self.build(each) for each in candidates]
        if len({each.fingerprint for each in found}) > 1:
            places = listed(dict.fromkeys(str(each.citation) for each in found))
            message = f"{show(ref)} means different things in {places}"
            names.fail("conflict", message, ref.span, "define it here, or export one", ref.name)
        return found[0]

    def build(self, symbol: Symbol) -> Variable:
        if symbol not in self._built:
            self._building.append(symbol)
            try:
                self._built[symbol] = (self._input if symbol.is_input else self._defined)(symbol)
            except RuleError as error:
                self._built[symbol] = error
            finally:
                self._building.pop()
        built = self._built[symbol]
        if isinstance(built, RuleError):
            raise built
        return built

    def _input(self, symbol: Symbol) -> Variable:
        names, declared = symbol.names, symbol.declared
        assert symbol.declaration and isinstance(declared, s.Input)
        target, unit = declared.target, Unit.parse(declared.unit)
        if symbol.cases:
            message = f"{show(target)} is an input, and cannot be defined too"
            remedy = "write `exported` for a formula that data may stand in for"
            names.fail("conflict", message, symbol.cases[0].statement.span, remedy, target.name)
        subscripts = _subscripts(names, target)
        per_run = declared.per == "run"
        if per_run and not any(isinstance(i, Index) and i.domain == SCED_RUN for i in subscripts):
            message = f"{show(target)} is per run, but no subscript is a run"
            names.fail("subscript-mismatch", message, target.span, "add one, as in RTLMP[b, y]")
        resolver = self.resolver(names)
        for quantity in (each for each in (declared.default, declared.bound) if each):
            parts = Typed(target, unit), resolver.resolve(quantity)
            resolver.common_unit(parts, (target, quantity))
        return Variable(
            target.name,
            subscripts,
            unit,
            Grain.CONSTANT if per_run else names.grain(declared.per, declared.span),
            body=None,
            suppliable=True,
            text=declared.text,
            citation=symbol.declaration.citation,
            span=target.span,
            default=e.literal(declared.default) if declared.default else None,
            default_reason=declared.reason,
            bound=(declared.bound_operator, e.literal(declared.bound)) if declared.bound else None,
            kind=declared.kind,
        )

    def _defined(self, symbol: Symbol) -> Variable:
        names = symbol.names
        definitions = _aligned(symbol)
        target = definitions[0].target
        subscripts = _subscripts(names, target)
        bound = frozenset(each.name for each in subscripts if isinstance(each, Index))
        resolver = self.resolver(names, bound)
        cases, values, written, grains = [], [], [], [Grain.CONSTANT]
        for definition in definitions:
            guard = resolver.condition(definition.guard) if definition.guard else None
            if guard and guard.node == e.Truth(False):
                continue  # the case is for other hubs
            values.append(resolver.resolve(definition.value))
            written.append(definition.value)
            grains += [values[-1].grain, *([guard.grain] if guard else [])]
            cases.append(Case(guard.node if guard else None, values[-1].node, span=definition.span))
        first = symbol.cases[0].statement
        text = first.text if isinstance(first, s.Constant) else ""
        if isinstance(declared := symbol.declared, s.Declaration):
            values.insert(0, Typed(target, Unit.parse(declared.unit), max(grains)))
            written.insert(0, target)
            text = declared.text
        plain = len(cases) == 1 and cases[0].guard is None
        credited = dict.fromkeys(r for entry in symbol.cases for r in entry.citation.revisions)
        return Variable(
            target.name,
            subscripts,
            resolver.common_unit(values, written) or NONE,
            max(grains),
            body=cases[0].value if plain else Cases(tuple(cases), span=target.span),
            suppliable=symbol.exported and not isinstance(first, s.Constant),
            text=text,
            citation=replace(symbol.cases[0].citation, revisions=tuple(credited)),
            span=target.span,
            reading=next((entry.reading for entry in symbol.cases if entry.reading), ""),
        )


def _subscripts(names: Names, target: e.Ref) -> tuple[Index | Hub, ...]:
    if len({each.name for each in target.subscripts}) < len(target.subscripts):
        message = f"{show(target)} repeats a subscript"
        names.fail("subscript-mismatch", message, target.span, "use a second index", target.name)
    subscripts = tuple(names.subscript(each) for each in target.subscripts)
    for each in subscripts:
        if isinstance(each, Index) and each.is_named_point:
            message = f"{each.name} is neither an index of this paragraph nor a hub"
            remedy = f"declare an index in {each.domain}, and guard the case: if p = {each.name}"
            names.fail("subscript-mismatch", message, target.span, remedy, target.name)
    return subscripts


def _aligned(symbol: Symbol) -> list[s.Definition]:
    """The symbol's cases, checked to have one left side and at most one that is unguarded."""
    definitions = []
    for entry in symbol.cases:
        if isinstance(statement := entry.statement, s.Constant):
            statement = s.Definition(symbol.target, statement.value, span=statement.span)
        assert isinstance(statement, s.Definition)
        definitions.append(statement)
    for before, case in pairwise(definitions):
        name = case.target.name
        if case.target != before.target:
            message = f"the cases of {name} have different subscripts"
            remedy = f"write {show(before.target)} in each"
            symbol.names.fail("subscript-mismatch", message, case.target.span, remedy, name)
        if before.guard is None or (case.guard is None and not case.otherwise):
            message = f"{show(case.target)} is defined twice"
            remedy = "end each case with `if` and a condition, or the last with `otherwise`"
            symbol.names.fail("case-overlap", message, case.target.span, remedy, name)
    return definitions
