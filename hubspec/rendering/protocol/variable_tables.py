"""The Variable / Unit / Definition table, from the symbols that a paragraph's formulas use."""

from collections.abc import Iterator, Mapping

from hubspec.documents.text import subscript
from hubspec.errors import listed
from hubspec.language import expressions as e
from hubspec.language.expressions import is_figure
from hubspec.language.nodes import walk
from hubspec.language.notation import show
from hubspec.rendering.pages.blocks import Row, Table, rich
from hubspec.rendering.protocol.equations import Typesetter
from hubspec.rulebook.model import HUB
from hubspec.rulebook.spelled_out import SpelledParagraph, symbols_in
from hubspec.tracing.counts import rule_counts_only_live
from hubspec.tracing.spelling import constants_of


def printed_symbols(paragraph: SpelledParagraph, typesetter: Typesetter) -> list[e.Ref]:
    program = typesetter.spelling.program
    figures = [name for name, each in constants_of(program).items() if is_figure(each.value)]
    others = {HUB, *program.hubs, *paragraph.indices, *figures}
    parts = (part for rule in paragraph.formulas for part in (rule.target, rule.value, rule.guard))
    return list(dict.fromkeys(ref for ref in symbols_in(*parts) if ref.name not in others))


def variable_table(
    paragraph: SpelledParagraph, typesetter: Typesetter, wording: Mapping[str, str], stem: str
) -> Table:
    """`wording` holds a document's own definitions, by `name` or `name subscripts`."""
    rows, anchored = [], set()
    for name, subscripts, unit, text in _entries(paragraph, typesetter):
        label = name + subscript(f" {subscripts}") * bool(subscripts)
        own = wording.get(f"{name} {subscripts}") or wording.get(name) or text
        cells = (rich(label, "italic" * name.islower()), rich(unit), rich(own))
        rows.append(Row(cells, anchor=f"{stem}-{name}" * (name not in anchored)))
        anchored.add(name)
    return Table(("Variable", "Unit", "Definition"), tuple(rows), (28, 11, 61))


def _entries(
    paragraph: SpelledParagraph, typesetter: Typesetter
) -> Iterator[tuple[str, str, str, str]]:
    program, symbols = typesetter.spelling.program, printed_symbols(paragraph, typesetter)
    # After the result, by name, so that a redline does not show rows as moved.
    for ref in (*symbols[:1], *sorted(symbols[1:], key=lambda each: each.name)):
        yield (
            ref.name,
            ", ".join(typesetter.subscripts(ref)),
            *_described(ref, paragraph, typesetter),
        )
    nodes = (node for rule in paragraph.formulas for node in walk(rule))
    summed = [node.index.name for node in nodes if isinstance(node, e.Aggregate)]
    for name in sorted({*(n for ref in symbols for n in typesetter.subscripts(ref)), *summed}):
        if index := paragraph.indices.get(name):
            domain = program.domains.get(index.domain)
            yield (
                name,
                "",
                "none",
                index.text or (domain.text if domain else f"A member of {index.domain}."),
            )
        elif name == HUB and paragraph.generic:
            left_out = {each.name for each in paragraph.generic[0].members}
            titles = (hub.title for hub in program.hubs.values() if hub.name not in left_out)
            yield name, "", "none", f"One of these Hubs: {listed(titles, 'or', most=40)}."


def _described(ref: e.Ref, paragraph: SpelledParagraph, typesetter: Typesetter) -> tuple[str, str]:
    namesakes = [d for d in paragraph.declared if d.target.name == ref.name]
    own = next((d for d in namesakes if d.target == ref), None)
    if own and own.text:
        return own.unit, own.text
    rule = next((each for each in paragraph.definitions if each.target == ref), None)
    if rule and paragraph.is_in_words(rule):
        assert isinstance(rule.value, e.Aggregate)
        which = "energized " * rule_counts_only_live(rule, paragraph)
        domain = paragraph.indices[rule.value.index.name].domain
        return (
            "none",
            (
                f"The number of {which}members of {domain} in "
                f"{ref.subscripts[0].name if ref.subscripts else 'all'}."
            ),
        )
    program = typesetter.spelling.program
    cited = f"{paragraph.section.number}{paragraph.written.label}"
    variables = [each for each in program.variables if each.name == ref.name]
    variables.sort(
        key=lambda v: (str(v) != show(ref), str(v.citation) != cited if rule else not v.suppliable)
    )
    if not variables:
        return (namesakes[0].unit, namesakes[0].text) if namesakes else ("none", "")
    variable = variables[0]
    if rule:
        return own.unit if own else str(variable.unit), "As its formula gives it."
    # A hub's name says where its own variables are, and stays true when sections are renumbered.
    homes = [program.hubs[x.name].section for x in ref.subscripts if x.name in program.hubs]
    if str(variable.citation) == cited or variable.citation.section in homes:
        return str(variable.unit), variable.text
    return str(variable.unit), f"{variable.text} See Section {variable.citation.section}.".lstrip()
