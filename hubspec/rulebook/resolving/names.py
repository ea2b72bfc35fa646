"""Finds what each name means, in its own paragraph first."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import NoReturn

from hubspec.clock.periods import GRAINS, Grain
from hubspec.errors import did_you_mean, listed
from hubspec.language import statements as s
from hubspec.language.expressions import Ref
from hubspec.language.notation import show
from hubspec.language.source import RuleError, Span, collecting
from hubspec.rulebook.files import is_shipped
from hubspec.rulebook.model import (
    HUB,
    HUB_BUS,
    SCED_RUN,
    SETTLEMENT_POINT,
    TIME_DOMAINS,
    Hub,
    Index,
    PointKinds,
)
from hubspec.rulebook.resolving.scopes import Entry, Scope

# A name, and for each subscript a hub's name or an index's domain.
Signature = tuple[str, tuple[str, ...]]


@dataclass(eq=False)
class Symbol:
    """All that one paragraph says of one variable."""

    names: "Names"
    target: Ref
    cases: list[Entry] = field(default_factory=list)
    declaration: Entry | None = None

    @property
    def declared(self) -> s.Statement | None:
        return self.declaration.statement if self.declaration else None

    @property
    def is_input(self) -> bool:
        return isinstance(self.declared, s.Input)

    @property
    def has_value(self) -> bool:
        """Whether it is defined or supplied here, and not just a description of another's."""
        return bool(self.cases) or self.is_input

    @property
    def exported(self) -> bool:
        statement = (self.declaration or self.cases[0]).statement
        return isinstance(statement, s.Constant) or (
            isinstance(statement, s.Declaration) and statement.exported and bool(self.cases)
        )


@dataclass(frozen=True)
class ByKind:
    """A variable over several kinds of point, of which each kind or hub has its own symbols."""

    position: int
    symbols: dict[str, list[Symbol]]


@dataclass
class Book:
    """What every paragraph can see."""

    hubs: dict[str, Hub]
    domains: list[s.Domain]
    kinds: PointKinds
    exported: dict[Signature, list[Symbol]] = field(default_factory=lambda: defaultdict(list))
    everything: list[Symbol] = field(default_factory=list)

    @cached_property
    def hub_at(self) -> dict[str, Hub]:
        return {hub.settlement_point: hub for hub in self.hubs.values()}


class Names:
    """The names of one scope."""

    def __init__(self, scope: Scope, book: Book, problems: list[RuleError]) -> None:
        self.scope, self.book = scope, book
        self.declared: dict[str, s.IndexDeclaration] = {}
        self._indices: dict[str, Index] = {}
        self.symbols: dict[Signature, Symbol] = {}
        for entry in sorted(scope.entries, key=_indices_first):
            with collecting(problems):
                self._record(entry)
        for signature, symbol in self.symbols.items():
            book.everything.append(symbol)
            if symbol.exported:
                book.exported[signature].append(symbol)

    def fail(self, code: str, message: str, at: Span, remedy: str, symbol: str = "") -> NoReturn:
        raise RuleError(code, message, at, remedy, self.scope.citation.heading, symbol)

    def _record(self, entry: Entry) -> None:
        match entry.statement:
            case s.IndexDeclaration(name) as index:
                if self.declared.setdefault(name, index) != index or name in self.book.hubs:
                    self.fail("conflict", f"{name} is declared twice", index.span, "keep one")
            case s.Definition(target):
                self._symbol(target).cases.append(entry)
            case s.Constant(name, span=span):
                self._symbol(Ref(name, span=span)).cases.append(entry)
            case s.Declaration(target) | s.Input(target):
                symbol = self._symbol(target)
                if symbol.declared not in (None, entry.statement):
                    message = f"{show(target)} is declared twice"
                    self.fail("conflict", message, target.span, "keep one", target.name)
                symbol.declaration = entry

    def _symbol(self, target: Ref) -> Symbol:
        return self.symbols.setdefault(self.signature(target), Symbol(self, target))

    def subscript(self, ref: Ref) -> Index | Hub:
        return self.point(ref) or self.index(ref)

    def point(self, ref: Ref) -> Index | Hub | None:
        """The hub, or the zone or node as an index of one member, that a name stands for."""
        name, book = ref.name, self.book
        if name in book.hubs or name in self.declared:
            return book.hubs.get(name)
        if name in book.hub_at or not _is_written_as_a_point(name):
            return book.hub_at.get(name)
        kind = book.kinds.of(name)
        if kind in ("", HUB) or did_you_mean(name, book.hubs):
            return None
        return Index(name, kind, members=(name,), kinds=book.kinds)

    def signature(self, ref: Ref) -> Signature:
        found = (self.subscript(each) for each in ref.subscripts)
        return ref.name, tuple(s.name if isinstance(s, Hub) else s.domain for s in found)

    def index(self, ref: Ref, path: tuple[str, ...] = ()) -> Index:
        if ref.subscripts or ref.name not in self._indices:
            self._indices[ref.name] = self._declared_index(ref, path)
        return self._indices[ref.name]

    def _declared_index(self, ref: Ref, path: tuple[str, ...]) -> Index:
        declared = self.declared.get(ref.name)
        if declared is None or ref.subscripts:
            remedy = f"declare it under `variables`, as in: {ref.name} in ElectricalBus of hb"
            remedy = did_you_mean(ref.name, [*self.book.hubs, *self.declared], remedy)
            message = f"{show(ref)} is neither an index of this paragraph nor a hub"
            self.fail("subscript-mismatch", message, ref.span, remedy)
        if ref.name in path:
            self.fail("circular-definition", f"{ref.name} belongs to itself", ref.span, "remove it")
        own_last = sorted(self.book.domains, key=lambda d: is_shipped(d.span) == self._is_shipped)
        stated = {each.name: each for each in own_last}
        domains = [HUB, HUB_BUS, SCED_RUN, SETTLEMENT_POINT, *TIME_DOMAINS, *stated]
        if (domain := declared.domain) not in domains:
            remedy = did_you_mean(domain, domains, "declare it with `domain`")
            message = f"an index cannot range over {declared.domain}"
            self.fail("undefined-variable", message, declared.span, remedy)
        owner: Index | Hub | None = None
        if declared.owner:
            hub = self.book.hubs.get(declared.owner.name)
            owner = hub or self.index(declared.owner, (*path, ref.name))
        period = self.grain(declared.period, declared.span)
        if needed := _owner_needed(declared, owner, period):
            message = f"{declared.name} must say which members of {domain} it ranges over"
            self.fail("subscript-mismatch", message, declared.span, f"declare it {needed}")
        kinds = self.book.kinds
        return Index(
            ref.name,
            domain,
            owner,
            period,
            declared.earlier,
            declared.last,
            declared.days,
            members=tuple(sorted(kinds.hubs)) if domain == HUB else (),
            of_the_market=domain in stated and stated[domain].of_the_market,
            alias=declared.column,
            kinds=kinds if domain == SETTLEMENT_POINT or domain in kinds.names else None,
        )

    @property
    def _is_shipped(self) -> bool:
        return self.scope.citation.is_shipped

    def grain(self, word: str, at: Span) -> Grain:
        if word and word not in GRAINS:
            self.fail("syntax", f"{word} is not a period", at, f"write {listed(GRAINS, 'or')}")
        return GRAINS.get(word, Grain.CONSTANT)

    def candidates(self, ref: Ref) -> list[Symbol] | ByKind:
        """The symbols that a name means: the paragraph's own, or else the exported ones.

        A user's file looks among the user's first, so that no name shipped later can break it.
        """
        name, words = signature = self.signature(ref)

        def local(words: tuple[str, ...]) -> list[Symbol]:
            symbol = self.symbols.get((name, words))
            return [symbol] if symbol and symbol.has_value else []

        def exported(words: tuple[str, ...]) -> list[Symbol]:
            return self.book.exported.get((name, words), [])

        def beside(words: tuple[str, ...]) -> list[Symbol]:
            side = is_shipped(ref.span)
            return [each for each in exported(words) if each.names._is_shipped == side]

        for group in ((local, beside), (exported,)):
            for wider, find in product(self._widened(words), group):
                if found := find(wider):
                    return found
            for at, word in enumerate(words):
                parts = {x: (*words[:at], x, *words[at + 1 :]) for x in self._parts_of(word)}
                if any(find(narrower) for narrower in parts.values() for find in group):
                    # The other side fills in, so that the shipped charges see a user's new hub.
                    options = {x: local(n) or beside(n) or exported(n) for x, n in parts.items()}
                    return ByKind(at, {part: found for part, found in options.items() if found})
        self._undefined(ref, signature)

    def _widened(self, words: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
        """The subscripts' domains, then the larger ones that hold them."""

        def wider(word: str) -> list[str]:
            if word in self.book.hubs:
                return [word, HUB, SETTLEMENT_POINT]
            return [word, SETTLEMENT_POINT] if word in self.book.kinds.names else [word]

        return product(*map(wider, words))

    def _parts_of(self, domain: str) -> list[str]:
        if domain == SETTLEMENT_POINT:
            return [*self.book.hubs, *sorted(self.book.kinds.names)]
        return [*self.book.hubs] if domain == HUB else []

    def _undefined(self, ref: Ref, signature: Signature) -> NoReturn:
        real = [each for each in self.book.everything if each.has_value]
        visible = [each for each in real if each.names is self or each.exported]
        namesakes = [each for each in visible if each.target.name == ref.name]
        code, message = "undefined-variable", f"{show(ref)} is used but never defined"
        hidden = [each for each in real if each.names.symbols.get(signature) is each]

        def shape(given: Signature) -> list[str]:
            return [HUB if word in self.book.hubs else word for word in given[1]]

        alike = [x for x in namesakes if shape(x.names.signature(x.target)) == shape(signature)]
        if alike:
            hubs = [s.name for e in alike for s in e.target.subscripts if s.name in self.book.hubs]
            remedy = f"{ref.name} is defined for {listed(dict.fromkeys(hubs))} only"
        elif hidden and not any(each.names is self for each in namesakes):
            where = hidden[0].names.scope.citation.heading
            remedy = f"{where} has its own; mark it `exported` there, or declare it here too"
        elif namesakes:
            code, message = "subscript-mismatch", f"{show(ref)} has the wrong subscripts"
            forms = dict.fromkeys(show(each.target) for each in namesakes)
            remedy = f"it is written {listed(forms, 'or', most=4)}"
        elif ref.name in self.declared or ref.name in self.book.hubs:
            code, message = "subscript-mismatch", f"{ref.name} is not a value"
            remedy = "an index or a hub stands in square brackets, after a variable"
        else:
            remedy = "define it under `where`, or declare it under `variables` as an input"
            remedy = did_you_mean(ref.name, (each.target.name for each in visible), remedy)
        self.fail(code, message, ref.span, remedy, ref.name)


def _owner_needed(declared: s.IndexDeclaration, owner: Index | Hub | None, period: Grain) -> str:
    """How an index must be declared instead, or "" if its owner or period fits its domain."""
    domain, looks_back = declared.domain, declared.earlier or declared.last
    if domain in TIME_DOMAINS:
        own = TIME_DOMAINS[domain]
        if declared.last:
            return "" if period is own else f"of the last {declared.last} {domain.lower()}s"
        is_inside = declared.days or Grain.CONSTANT < period < own
        return "" if is_inside else "of a longer period, as in `of the month`"
    if domain == SCED_RUN and (period is not Grain.INTERVAL or looks_back):
        return "overlapping the interval"
    if looks_back or declared.days:
        return "in Interval, Hour or Day, or `of` one period"
    if domain == HUB and (owner or period):
        return "with no `of`"
    if domain == HUB_BUS and not isinstance(owner, Hub):
        return "of a hub, as in `of North345`"
    return ""


def _is_written_as_a_point(name: str) -> bool:
    return len(name) > 2 and name.isupper()


def _indices_first(entry: Entry) -> int:
    return 0 if isinstance(entry.statement, s.IndexDeclaration) else 1
