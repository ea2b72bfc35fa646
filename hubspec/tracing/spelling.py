"""One spelling in which a printed formula and a rule can be compared."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property, lru_cache

from hubspec.documents.formulas import Formula
from hubspec.documents.subscripts import is_index, spelling_key, subscripts_in
from hubspec.documents.tables import VariableRow
from hubspec.documents.text import squashed
from hubspec.language import expressions as e
from hubspec.language import statements as s
from hubspec.language.nodes import map_children
from hubspec.rulebook.model import HUB, HUB_BUS, TIME_DOMAINS
from hubspec.rulebook.program import Program
from hubspec.rulebook.spelled_out import SpelledParagraph, symbols_in

_TABLE = e.Ref("variables")
_PERIOD = re.compile(r"(?i)(an?|the) ([\w-]+ ){0,3}?(hour|settlement interval|day|month)(?![\w-])")


@lru_cache(maxsize=64)
def constants_of(program: Program) -> dict[str, s.Constant]:
    found = (node for section in program.sections for node in s.statements_in(section))
    return {each.name: each for each in found if isinstance(each, s.Constant)}


def printed_notes(paragraph: SpelledParagraph) -> list[s.Printed]:
    """The `printed` lines of a paragraph and of its section."""
    lines = (*paragraph.section.items, *paragraph.statements)
    return [each for each in lines if isinstance(each, s.Printed)]


def printed_order(paragraph: SpelledParagraph) -> list[str]:
    """The names in the source's variable table, if a `printed variables` line gives them."""
    return next((x.text.split() for x in printed_notes(paragraph) if x.symbol == _TABLE), [])


def printed_symbols(paragraph: SpelledParagraph) -> dict[e.Ref, e.Ref]:
    """The symbols that the source spells otherwise, each with that spelling."""
    notes = (x for x in printed_notes(paragraph) if not x.reason and x.symbol != _TABLE)
    return {
        note.symbol: e.Ref(name, tuple(map(e.Ref, subscripts_in(rest))))
        for note in notes
        for name, _, rest in [note.text.partition(" ")]
    }


@dataclass(frozen=True, eq=False)
class Spelling:
    """Drops from a formula whatever print and a rule may differ in while they mean the same.

    That is its units, a constant's name, and the subscripts that follow from the others, as hb
    and North345 do in RTLMP b, hb, North345, y.
    """

    program: Program
    indices: dict[str, s.IndexDeclaration]
    new_hub: str = ""  # one that only the document has
    respelled: dict[e.Ref, e.Ref] = field(default_factory=dict)
    periods: frozenset[str] = frozenset()  # subscripts for a time, which a rule leaves unwritten
    ours: frozenset[str] = frozenset()  # symbols made up for what the source gives in words

    @cached_property
    def _hubs(self) -> dict[str, str]:
        names = filter(None, (HUB, *self.program.hubs, self.new_hub))
        return {spelling_key(name): name for name in names}

    def name(self, ref: e.Ref) -> str:
        """The name of a symbol or an index, as the source prints it."""
        return self.respelled.get(ref, ref).name

    def subscript(self, name: str) -> str:
        if name in self.indices:
            return name
        return self._hubs.get(spelling_key(name), name)

    def printed(self, formula: Formula, earlier: Iterable[Formula]) -> s.Definition | None:
        """The formula, with the condition in the prose above it as its guard."""
        if (definition := formula.definition) is None or definition.guard:
            return definition
        named = squashed(formula.condition.partition("component of")[2])
        members = [i for i in formula.target.subscripts if self.domain(i.name) == HUB_BUS]
        if named in self._hubs and members:
            return replace(definition, guard=e.Binary("in", members[0], e.Ref(self._hubs[named])))
        is_last = squashed(formula.condition) == "otherwise"
        if is_last and any(each.target == formula.target for each in earlier):
            return replace(definition, otherwise=True)
        return definition

    def definition(self, written: s.Definition) -> s.Definition:
        return map_children(written, self.canonical)

    def canonical(self, node: e.Expr) -> e.Expr:
        constant = None
        if isinstance(node, e.Ref):
            node = self.respelled.get(self._timeless(node), node)
            node, constant = self._timeless(node), constants_of(self.program).get(node.name)
        match node:
            case e.Ref(_, ()) if constant and e.is_figure(constant.value):
                return self.canonical(constant.value)
            case e.Ref(name, ()):
                return e.Ref(self._letter(self.subscript(name)))
            case e.Ref(name, subscripts):
                names = [self.subscript(each.name) for each in subscripts]
                implied = {owner for each in names for owner in self.owners(each)}
                kept = (n for n in names if n not in implied and n not in self.implied_points)
                return e.Ref(name, tuple(e.Ref(self._letter(each)) for each in kept))
            case e.Binary("/", e.Number("1"), e.Number("4")):  # a printed ¼
                return e.Number("1/4")
            case e.Number():
                return e.Number(str(Fraction(node.value)))
            case e.Aggregate("First", _, None, (only,)):  # the Protocols just name the one member
                return self.canonical(only)
        return map_children(node, self.canonical)

    def _timeless(self, ref: e.Ref) -> e.Ref:
        return e.Ref(ref.name, tuple(x for x in ref.subscripts if x.name not in self.periods))

    def owners(self, name: str) -> list[str]:
        """What an index belongs to, nearest first."""
        found: list[str] = []
        while (index := self.indices.get(name)) and index.owner and index.owner.name not in found:
            found.append(name := index.owner.name)
        return found

    def domain(self, name: str) -> str:
        return self.indices[name].domain if name in self.indices else ""

    @cached_property
    def implied_points(self) -> frozenset[str]:
        """The indices of points that print leaves out, as it does a Load Zone's in LZLMP y."""
        free = [each for each in self.indices.values() if not (each.owner or each.period)]
        domains = [self.program.domains.get(each.domain) for each in free]
        are_kinds = all(domain and domain.patterns for domain in domains)
        is_one_each = len({each.domain for each in free}) == len(free)
        return frozenset(each.name for each in free if are_kinds and is_one_each)

    def _letter(self, name: str) -> str:
        """An index's letter in print, which has one for each kind of thing, whatever owns it."""
        if printed := self.respelled.get(e.Ref(name)):
            return printed.name
        own = self.indices.get(name)
        first = next((i for i in self.indices.values() if own and i.domain == own.domain), None)
        return first.name if own and first and first.owner != own.owner else name


def spelling_of(
    paragraph: SpelledParagraph, program: Program, rows: Iterable[VariableRow] = (), hub: str = ""
) -> Spelling:
    """The spelling for a paragraph, given the `rows` of the document's table and its new `hub`."""
    periods = _unwritten_periods(paragraph, rows)
    ours = frozenset(each.target.name for each in paragraph.declared if each.ours)
    return Spelling(program, paragraph.indices, hub, printed_symbols(paragraph), periods, ours)


def _unwritten_periods(paragraph: SpelledParagraph, rows: Iterable[VariableRow]) -> frozenset[str]:
    """The letters for a period that no rule writes.

    The section may declare one, or the document's table, or it may be a period's initial.
    """
    indices = (x for x in s.statements_in(paragraph.section) if isinstance(x, s.IndexDeclaration))
    names = {each.name for each in indices if each.domain in TIME_DOMAINS}
    defined = {row.target.name: bool(_PERIOD.match(row.definition)) for row in rows}
    letters = dict.fromkeys((domain[0].lower() for domain in TIME_DOMAINS), True) | defined
    free = (name for name in letters if is_index(name) and name not in paragraph.indices)
    names |= {name for name in free if letters[name]}
    refs = (ref for x in paragraph.definitions for ref in symbols_in(x.target, x.value, x.guard))
    spelled = printed_symbols(paragraph)
    return frozenset(names - {spelled.get(x, x).name for ref in refs for x in ref.subscripts})
