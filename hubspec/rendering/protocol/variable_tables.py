"""The Variable / Unit / Definition table, from the symbols that a paragraph's formulas use."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from operator import itemgetter
from typing import TypeVar

from hubspec.documents.subscripts import spelling_key, subscripts_in
from hubspec.documents.tables import VariableRow
from hubspec.documents.text import subscript
from hubspec.errors import listed
from hubspec.language import expressions as e
from hubspec.language.expressions import is_figure
from hubspec.language.nodes import walk
from hubspec.language.notation import show
from hubspec.rendering.pages.blocks import Row, Table, rich
from hubspec.rendering.protocol.equations import Typesetter
from hubspec.rendering.protocol.small_print import OURS
from hubspec.rulebook.model import HUB, SETTLEMENT_POINT, Variable
from hubspec.rulebook.program import Program
from hubspec.rulebook.spelled_out import SpelledParagraph, symbols_in
from hubspec.tracing.counts import rule_counts_only_live
from hubspec.tracing.spelling import constants_of, printed_order

_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Entry:
    """One row. `home` cites where it is defined, if that is elsewhere."""

    name: str
    subscript: str
    unit: str
    text: str
    home: str = ""
    is_ours: bool = False

    @property
    def label(self) -> str:
        return self.name + subscript(f" {self.subscript}").strip()


@lru_cache(maxsize=64)
def symbols_of(program: Program) -> dict[str, list[Variable]]:
    found: dict[str, list[Variable]] = {}
    for variable in (each for each in program.variables if not each.is_chooser):
        found.setdefault(variable.name, []).append(variable)
    return found


def variable_table(
    paragraph: SpelledParagraph,
    typesetter: Typesetter,
    printed: Sequence[VariableRow] | None,
    stem: str,
    with_notes: bool,
) -> Table:
    """With a document's `printed` rows, the table has their order and their definitions."""
    found = entries(paragraph, typesetter)
    if printed is not None:
        found = list(_in_their_words(found, printed))
    rows, anchored = [], set()
    for each in found:
        label = rich(each.label, "italic" if each.name.islower() else "")
        text = f"{each.text} See {each.home}." if with_notes and each.home else each.text
        text = f"{OURS} {text}" if with_notes and each.is_ours else text
        anchor = "" if each.name in anchored else f"{stem}-{each.name}"
        rows.append(Row((label, rich(each.unit), rich(text.strip())), anchor=anchor))
        anchored.add(each.name)
    return Table(("Variable", "Unit", "Definition"), tuple(rows), (28, 14, 58))


def row_for(entry: Entry, printed: Sequence[VariableRow]) -> VariableRow | None:
    """A document's row for the symbol: with the same subscripts, if it has several."""
    namesakes = [row for row in printed if row.target.name == entry.name]
    wanted = list(map(spelling_key, subscripts_in(entry.subscript)))
    same = (r for r in namesakes if [spelling_key(x.name) for x in r.target.subscripts] == wanted)
    return next(same, namesakes[0] if namesakes else None)


def _in_their_words(found: list[Entry], printed: Sequence[VariableRow]) -> Iterator[Entry]:
    for entry in _in_order(found, lambda each: _place(row_for(each, printed), printed)):
        if row := row_for(entry, printed):
            yield replace(entry, text=row.definition, home="")
        else:
            # Beside the document's own definitions, one of ours must say that it is.
            yield replace(entry, text=f"[hubspec's words: {entry.text}]") if printed else entry


def entries(paragraph: SpelledParagraph, typesetter: Typesetter) -> list[Entry]:
    """In the order of a `printed variables` line. Without one, the result comes first, then the
    symbols as they are declared, then the indices."""
    # What a revision adds to a table is at its end, where the Protocols would not have it.
    own = (each for each in paragraph.declared if not each.revised_by)
    declared = [*(each.target for each in paragraph.formulas[:1]), *(each.target for each in own)]
    symbols = _printed_symbols(paragraph, typesetter)
    ordered = _in_order(symbols, lambda ref: _place(ref, declared))
    indices = list(_indices(symbols, paragraph, typesetter))
    found = [
        *(_described(ref, paragraph, typesetter) for ref in ordered),
        *_in_order(indices, lambda entry: _place(entry.name, list(paragraph.indices))),
    ]
    found = list({entry.label: entry for entry in reversed(found)}.values())[::-1]
    names = printed_order(paragraph)
    return _in_order(found, lambda entry: _place(entry.name, names))


def _place(item: object, items: Sequence[object]) -> int | None:
    return items.index(item) if item in items else None


def _in_order(items: list[_Item], place_of: Callable[[_Item], int | None]) -> list[_Item]:
    """Sorted by place. An item that has none stays after the one before it."""
    places = [-1]
    for item in items:
        places.append(places[-1] if (place := place_of(item)) is None else place)
    return [item for _, item in sorted(zip(places[1:], items, strict=True), key=itemgetter(0))]


def _printed_symbols(paragraph: SpelledParagraph, typesetter: Typesetter) -> list[e.Ref]:
    program = typesetter.spelling.program
    figures = {name for name, each in constants_of(program).items() if is_figure(each.value)}
    known = {each.target.name for each in (*paragraph.declared, *paragraph.definitions)}
    parts = (part for rule in paragraph.formulas for part in (rule.target, rule.value, rule.guard))
    return [
        ref
        for ref in dict.fromkeys(symbols_in(*parts))
        if ref.name not in figures and (ref.name in known or ref.name in symbols_of(program))
    ]


def _indices(
    symbols: list[e.Ref], paragraph: SpelledParagraph, typesetter: Typesetter
) -> Iterator[Entry]:
    program = typesetter.spelling.program
    nodes = (node for rule in paragraph.formulas for node in walk(rule))
    summed = [node.index.name for node in nodes if isinstance(node, e.Aggregate)]
    for name in dict.fromkeys([*(n for x in symbols for n in typesetter.subscripts(x)), *summed]):
        if index := paragraph.indices.get(name):
            domain = program.domains.get(index.domain)
            text = index.text or (domain.text if domain else f"A member of {index.domain}.")
            if days := index.days:
                text += f" From {days[0]} to {days[1]}."
            yield Entry(typesetter.letter(name), "", "none", text)
        elif name == HUB and paragraph.generic:
            hubs = (program.hubs.get(each.name) for each in paragraph.generic[0].members)
            others = listed((f"the {hub.title}" for hub in hubs if hub), most=40)
            yield Entry(name, "", "none", f"A Hub other than {others}." if others else "A Hub.")


def _described(ref: e.Ref, paragraph: SpelledParagraph, typesetter: Typesetter) -> Entry:
    program = typesetter.spelling.program
    namesakes = [d for d in paragraph.declared if d.target.name == ref.name]
    own = next((d for d in namesakes if d.target == ref), None)
    is_ours = any(each.ours for each in namesakes)
    entry = Entry(
        typesetter.spelling.name(ref), typesetter.subscript(ref), "none", "", is_ours=is_ours
    )
    if own and own.text:
        return replace(entry, unit=own.unit, text=own.text)
    rule = next((each for each in paragraph.definitions if each.target == ref), None)
    if rule and paragraph.is_in_words(rule):
        assert isinstance(rule.value, e.Aggregate)
        which = "energized members" if rule_counts_only_live(rule, paragraph) else "members"
        domain = paragraph.indices[rule.value.index.name].domain
        whole = ref.subscripts[0].name if ref.subscripts else "all"
        return replace(entry, text=f"The number of {which} of {domain} in {whole}.")
    variables = _meant_by(ref, paragraph, program, is_defined_here=bool(rule))
    if not variables:
        return (
            replace(entry, unit=namesakes[0].unit, text=namesakes[0].text) if namesakes else entry
        )
    unit = str(variables[0].unit)
    if rule:
        return replace(entry, unit=own.unit if own else unit, text="As its formula gives it.")
    if len(variables) > 1:
        sections = listed(dict.fromkeys(each.citation.section for each in variables), most=20)
        text = f"Its value at {ref.subscripts[0].name}, by the rule for that kind of point."
        return replace(entry, unit=unit, text=text, home=f"Sections {sections}")
    cited, here = variables[0].citation, paragraph.section.number
    home = f"paragraph {cited.paragraph}" if cited.section == here else f"Section {cited.section}"
    # A hub's name says where its own variables are.
    homes = [program.hubs[x.name].section for x in ref.subscripts if x.name in program.hubs]
    is_plain = str(cited) in (here, here + paragraph.written.label) or cited.section in homes
    return replace(entry, unit=unit, text=variables[0].text, home="" if is_plain else home)


def _meant_by(
    ref: e.Ref, paragraph: SpelledParagraph, program: Program, is_defined_here: bool
) -> list[Variable]:
    """The variable that a symbol names; or several, if it is at a point of any kind."""
    cited = f"{paragraph.section.number}{paragraph.written.label}"
    namesakes = symbols_of(program).get(ref.name, [])
    indices = (paragraph.indices.get(each.name) for each in ref.subscripts)
    domains = tuple(each.domain if each else "" for each in indices)
    if domains == (SETTLEMENT_POINT,) and not is_defined_here:
        priced = [x for x in namesakes if x.body and x.suppliable and len(x.subscripts) == 1]
        if priced:
            return priced

    def distance(variable: Variable) -> tuple[bool, bool, bool]:
        is_far = str(variable.citation) != cited if is_defined_here else not variable.suppliable
        return str(variable) != show(ref), variable.table[1] != domains, is_far

    return [min(namesakes, key=distance)] if namesakes else []
