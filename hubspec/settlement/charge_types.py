"""The charge types that the rules hold, and the positions that each one settles."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from hubspec.clock.periods import Grain
from hubspec.computation.targets import every_version
from hubspec.language.expressions import Binary, Call, Expr, Number
from hubspec.language.nodes import Node, children
from hubspec.language.statements import Charge, statements_in
from hubspec.rulebook.caching import cached_result
from hubspec.rulebook.model import Citation, Fold, Use, Variable, use
from hubspec.rulebook.program import Program
from hubspec.rulebook.revising.numbering import order
from hubspec.rulebook.rulebook import Rulebook


@dataclass(frozen=True)
class ChargeType:
    """One symbol, which several sections may each give for their own kind of point."""

    symbol: str
    title: str
    citations: tuple[Citation, ...]
    variables: tuple[Variable, ...]

    @cached_property
    def positions(self) -> tuple[Variable, ...]:
        """What a participant gives by its own keys. The market's totals are not among them."""
        reached = dict.fromkeys(v for each in self.variables for v in _own_reads(use(each)))
        return tuple(
            v for v in reached if v.suppliable and v.position_indices and v.name != self.symbol
        )

    @property
    def grain(self) -> Grain:
        return self.variables[0].grain

    @property
    def keys(self) -> tuple[str, ...]:
        return self.variables[0].columns

    @cached_property
    def party(self) -> str:
        """The key of whoever is billed, such as QSE; or "" if it has none."""
        indices = (index for variable in self.variables for index in variable.indices)
        return next((index.column for index in indices if index.of_the_market), "")


def charge_types(rulebook: Rulebook) -> dict[str, ChargeType]:
    """Each charge type by its symbol, in the order of the Protocols, as its newest text has it."""
    symbols = _symbols(rulebook)
    found: dict[str, ChargeType] = {}
    for program in every_version(rulebook.only(*symbols)):
        for symbol in {charge.symbol for charge in program.charges} - found.keys():
            own = [charge for charge in program.charges if charge.symbol == symbol]
            citations = tuple(charge.citation for charge in own)
            variables = tuple(variable for charge in own for variable in charge.variables)
            found[symbol] = ChargeType(symbol, own[0].title, citations, variables)
        if found.keys() >= symbols:
            break

    def place(charge: ChargeType) -> tuple[object, ...]:
        return order(charge.citations[0].section), charge.citations[0].paragraph

    return {charge.symbol: charge for charge in sorted(found.values(), key=place)}


def _symbols(rulebook: Rulebook) -> frozenset[str]:
    """The symbols that are declared to be charges, told without assembling any rules."""

    def gather() -> frozenset[str]:
        revisions = (
            each.written
            for each in rulebook.revisions.values()
            if each.status == "in force" or each.id in rulebook.applied
        )
        nodes = (node for root in (*rulebook.sections, *revisions) for node in statements_in(root))
        return frozenset(node.symbol for node in nodes if isinstance(node, Charge))

    return cached_result("charges", (rulebook.content_hash, rulebook.applied), gather)


def _own_reads(formula: Expr) -> Iterator[Variable]:
    pending: list[Node] = [formula]
    seen: set[Variable] = set()
    while pending:
        node = pending.pop()
        if not isinstance(node, Use):
            pending += [] if isinstance(node, Fold) and node.index.of_the_market else children(node)
        elif node.variable not in seen:
            seen.add(node.variable)
            pending += filter(None, [node.variable.body])
            yield node.variable


def sums_of_charges(program: Program, charges: dict[str, ChargeType]) -> dict[str, dict[str, int]]:
    """For each symbol that is a charge type or just a sum of some, those whose lines it adds up.

    Each has the sign of the lines that count: -1 for payments only, 1 for charges only, or 0.
    """
    sums = {v.name: _added_up(use(v), charges) for v in program.variables if v.suppliable}
    return {name: {name: 0} for name in charges} | {k: v for k, v in sums.items() if v}


def _added_up(formula: Expr | None, charges: dict[str, ChargeType]) -> dict[str, int] | None:
    match formula:
        case Use(variable) if variable.name in charges:
            return {variable.name: 0}
        case Use(variable):
            return _added_up(variable.body, charges)
        case Fold("Σ", index, None, None, (term,)) if not index.of_the_market:
            return _added_up(term, charges)
        case Call("Min" | "Max" as which, (Number("0"), Use(line))) if line.name in charges:
            return {line.name: -1 if which == "Min" else 1}
        case Binary("+", left, right):
            one, other = _added_up(left, charges), _added_up(right, charges)
            return one and other and one | other | dict.fromkeys(one.keys() & other.keys(), 0)
    return None
