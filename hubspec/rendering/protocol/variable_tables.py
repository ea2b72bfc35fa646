"""The Variable / Unit / Definition table, from the symbols that a paragraph's formulas use."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from math import inf

from hubspec.documents.subscripts import spelling_key, subscripts_in
from hubspec.documents.tables import VariableRow
from hubspec.documents.text import subscript
from hubspec.errors import listed
from hubspec.language import expressions as e
from hubspec.language import statements as s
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
from hubspec.tracing.spelling import constants_of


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
        found = _in_their_words(found, printed)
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


def _in_their_words(found: list[Entry], printed: Sequence[VariableRow]) -> list[Entry]:
    placed: list[tuple[int, Entry]] = []
    for entry in found:
        if row := row_for(entry, printed):
            placed.append((printed.index(row), replace(entry, text=row.definition, home="")))
        else:
            # Beside the document's own definitions, one of ours must say that it is.
            text = f"[hubspec's words: {entry.text}]" if printed else entry.text
            placed.append((placed[-1][0] if placed else -1, replace(entry, text=text)))
    return [entry for _, entry in sorted(placed, key=lambda pair: pair[0])]


def entries(paragraph: SpelledParagraph, typesetter: Typesetter) -> list[Entry]:
    """The result comes first, and the rest as they are declared, which is as the Protocols list
    them. One from another paragraph, or that a revision added, follows the one before it in the
    formulas."""
    declared: dict[object, int] = {}
    kinds = map(type, paragraph.statements)
    last_index = max((n for n, x in enumerate(kinds) if x is s.IndexDeclaration), default=inf)
    for at, each in enumerate(paragraph.statements):
        if isinstance(each, s.Declaration | s.Input) and not (each.revised_by and at > last_index):
            declared.setdefault(each.target, at)
        elif isinstance(each, s.IndexDeclaration):
            declared.setdefault(each.name, at)
    symbols = _printed_symbols(paragraph, typesetter)
    placed: list[tuple[int, Entry]] = []
    for ref in symbols:
        place = declared.get(ref, placed[-1][0]) if placed else -1
        placed.append((place, _described(ref, paragraph, typesetter)))
    last = len(paragraph.statements)
    placed += [(declared.get(x.name, last), x) for x in _indices(symbols, paragraph, typesetter)]
    ordered = (entry for _, entry in sorted(placed, key=lambda pair: pair[0]))
    return list({entry.label: entry for entry in reversed([*ordered])}.values())[::-1]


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
