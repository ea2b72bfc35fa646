"""Turns the sections of one version into a Program, collecting every fault on the way."""

from collections.abc import Iterator

from hubspec.language import expressions as e
from hubspec.language import statements as s
from hubspec.language.nodes import children
from hubspec.language.source import RuleError, collecting
from hubspec.language.units import Unit
from hubspec.rulebook.caching import Packed
from hubspec.rulebook.model import Index, PointKinds, Use, Variable
from hubspec.rulebook.program import Charge, Departure, Identity, Program, Range, Unknown, limits_in
from hubspec.rulebook.resolving.formulas import Resolver, Typed
from hubspec.rulebook.resolving.hubs import gather_hubs
from hubspec.rulebook.resolving.names import Book, Names, Symbol
from hubspec.rulebook.resolving.scopes import Entry, Flattener
from hubspec.rulebook.resolving.variables import Variables

_Claim = Identity | Unknown | Range | Departure | Charge


def assemble(
    sections: tuple[s.Section, ...],
    readings: tuple[str, ...] = (),
    revisions: tuple[str, ...] = (),
    undone: frozenset[str] = frozenset(),
) -> Program:
    problems: list[RuleError] = []
    declared = [
        (inner, section)
        for section in sections
        for item in section.items
        for inner in (item.items if isinstance(item, s.Paragraph) else (item,))
    ]
    hubs = gather_hubs([(h, at) for h, at in declared if isinstance(h, s.Hub)], problems)
    every_domain = [domain for domain, _ in declared if isinstance(domain, s.Domain)]
    domains = {domain.name: domain for domain in every_domain}
    patterns = tuple((each, d.name) for d in domains.values() for each in d.patterns)
    kinds = PointKinds(patterns, frozenset(hub.settlement_point for hub in hubs.values()))
    flattener = Flattener(hubs, domains, readings, undone, problems=problems)
    flattener.flatten(sections)
    book, builder = Book(hubs, every_domain, kinds), Variables()
    scopes = [Names(scope, book, problems) for scope in flattener.scopes]

    variables: list[Variable] = []
    for symbol in book.everything:
        with collecting(problems):
            if symbol.has_value:
                variables.append(builder.build(symbol))
            else:
                _check_import(symbol, builder)
    claims: list[_Claim | None] = []
    entries = [(names, entry) for names in scopes for entry in names.scope.entries]
    for names, entry in entries:
        with collecting(problems):
            claims.append(_claim(entry, names, builder))
    notes = [(entry.statement, entry.citation) for _, entry in entries]
    return Program(
        Packed(sections),
        revisions,
        hubs,
        domains,
        tuple(variables),
        tuple(each for each in claims if isinstance(each, Identity)),
        tuple(each for each in claims if isinstance(each, Unknown)),
        tuple(each for each in claims if isinstance(each, Range)),
        tuple(each for each in claims if isinstance(each, Departure)),
        tuple(flattener.choices),
        Packed((note, cited) for note, cited in notes if isinstance(note, s.Example)),
        tuple((note, cited) for note, cited in notes if isinstance(note, s.Defect)),
        tuple({(problem.code, problem.span): problem for problem in problems[::-1]}.values())[::-1],
        kinds,
        tuple(each for each in claims if isinstance(each, Charge)),
    )


def _check_import(symbol: Symbol, builder: Variables) -> None:
    """A declaration with no formula beside it must describe a variable exported elsewhere."""
    assert isinstance(symbol.declared, s.Declaration)
    target = symbol.target
    resolver = builder.resolver(symbol.names, frozenset(each.name for each in target.subscripts))
    stated = Typed(target, Unit.parse(symbol.declared.unit))
    resolver.common_unit((resolver.resolve(target), stated), (target, target))


def _claim(entry: Entry, names: Names, builder: Variables) -> _Claim | None:
    def open_in(*formulas: e.Expr | None) -> tuple[Resolver, tuple[Index, ...]]:
        free = {r.name: r for each in formulas if each for r in _free(each, frozenset())}
        indices = tuple(names.index(r) for name, r in free.items() if not names.point(r))
        return builder.resolver(names, frozenset(index.name for index in indices)), indices

    match entry.statement:
        case s.Identity(title, assumption, reason, claim, span=span):
            resolver, indices = open_in(claim, assumption)
            assumed = resolver.condition(assumption).node if assumption else None
            claimed = resolver.condition(claim).node
            return Identity(title, claimed, assumed, reason, indices, entry.citation, span)
        case s.Unknown(quantity, least, text):
            resolver = builder.resolver(names)
            parts = (resolver.amount(quantity), resolver.amount(least))
            resolver.common_unit(parts, (quantity, least))
            return Unknown(parts[0].node, e.literal(least), text)
        case s.Range(assumed_input, text, claim):
            resolver, _ = open_in(assumed_input)
            resolver.resolve(assumed_input)
            limits = limits_in(builder.resolver(names).condition(claim).node)
            if limits is None or limits.low is None or limits.high is None:
                remedy = "write: least <= variable <= greatest"
                names.fail("syntax", "a range needs both its ends", claim.span, remedy)
            return Range(assumed_input.name, limits, text)
        case s.Departure(target, first, last, text):
            found = open_in(target)[0].resolve(target).node
            assert isinstance(found, Use)
            return Departure(found.variable, first, last, text)
        case s.Charge(name, title, span=span):
            own = [each for each in names.symbols.values() if each.target.name == name]
            if not own or not all(each.exported for each in own):
                message = f"this paragraph does not export {name}"
                remedy = "put this beside its formula, and declare it `exported`"
                names.fail("undefined-variable", message, span, remedy, name)
            return Charge(name, title, entry.citation, tuple(map(builder.build, own)))
    return None


def _free(node: e.Expr, bound: frozenset[str]) -> Iterator[e.Ref]:
    """The subscripts that no aggregate binds."""
    if isinstance(node, e.Ref):
        yield from (each for each in node.subscripts if each.name not in bound)
        return
    inner = bound | {node.index.name} if isinstance(node, e.Aggregate) else bound
    for child in children(node):
        assert isinstance(child, e.Expr)
        yield from _free(child, inner)
