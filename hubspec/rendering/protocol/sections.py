"""One version's sections as blocks: numbered paragraphs, bus tables, formulas and their tables."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from hubspec.errors import listed
from hubspec.language import expressions as e
from hubspec.language import statements as s
from hubspec.language.expressions import is_figure
from hubspec.language.nodes import walk
from hubspec.language.notation import show
from hubspec.rendering.pages import blocks as b
from hubspec.rendering.pages.blocks import Block, rich
from hubspec.rendering.protocol.equations import Typesetter, figure
from hubspec.rendering.protocol.exhibits import charts, step_table
from hubspec.rendering.protocol.small_print import paragraph_notes, section_notes
from hubspec.rendering.protocol.variable_tables import symbols_of, variable_table
from hubspec.rendering.protocol.wording import Wording, Words
from hubspec.rulebook.model import HUB, TIME_DOMAINS
from hubspec.rulebook.program import Program
from hubspec.rulebook.resolving.hubs import bus_rows
from hubspec.rulebook.spelled_out import SpelledParagraph, spelled_out
from hubspec.tracing.parts import is_formalized, source_label
from hubspec.tracing.spelling import spelling_of
from hubspec.tracing.step_tables import is_step_table


def hubs_outside(average: s.Hub, program: Program) -> list[str]:
    """The hubs that an average of hubs leaves out. A hub with buses of its own is no average."""
    if average.items:
        return []
    paragraphs = spelled_out(program)[program.hubs[average.name].section]
    nodes = (node for each in paragraphs for rule in each.definitions for node in walk(rule))
    inside = {each.name for each in (*average.includes, *nodes) if isinstance(each, e.Ref)}
    own = [name for name, hub in program.hubs.items() if hub.buses and not hub.parts]
    return [name for name in own if name not in inside] if inside & {*own} else []


def anchor_of(section: str, label: str = "") -> str:
    return f"s{section}" + label.replace("(", "-").replace(")", "").replace("¶", "p")


@dataclass(frozen=True)
class Links:
    """Where a symbol and a revision are described, on a site. A page by itself has no links."""

    symbol: Callable[[str], str] = lambda _: ""
    revision: Callable[[str], str] = lambda _: ""


@dataclass(frozen=True)
class SectionPrinter:
    """With `sources`, each paragraph says which revisions wrote it."""

    program: Program
    wording: Wording | None = None
    links: Links = Links()
    sources: bool = True
    is_boxed: bool = False

    def paragraphs(self, section: s.Section) -> list[SpelledParagraph]:
        return spelled_out(self.program)[section.number]

    def section(self, section: s.Section) -> list[Block]:
        blocks = list(self.head(section))
        for each in self.paragraphs(section):
            blocks += [*self.paragraph(each), *self.unheld_after(each)]
        return blocks

    def head(self, section: s.Section) -> Iterator[Block]:
        number = rich(section.number) if section.number[0].isdigit() else ()
        yield b.Heading(rich(section.title), number, anchor=self._anchor(section.number))
        if self.sources and (notes := section_notes(section)):
            yield b.paragraph(notes, "source")
        if not self.wording:
            yield from self.terms(section.items)
        elif words := self.wording.words(section, "", self.program):
            yield from words.unheld
        else:
            yield b.paragraph(f"{self.wording.path.name} lacks this section.", "warning")
        yield from self._declared(section.items, anchor_of(section.number))

    def paragraph(self, paragraph: SpelledParagraph) -> Iterator[Block]:
        written, number = paragraph.written, paragraph.section.number
        # A part with a name of ours, as in (¶2)(BaseCase), has no number in the Protocols.
        is_named_part = re.search(r"\)\([A-Z]\w{2,}\)$", written.label)
        is_first = paragraph is next(
            x
            for x in self.paragraphs(paragraph.section)
            if source_label(x) == source_label(paragraph)
        )
        shown = written.label if not is_named_part else source_label(paragraph) if is_first else ""
        stem, label = anchor_of(number, written.label), rich(shown)
        words = self.wording.of(paragraph, self.program) if self.wording else None
        first: Block
        if self.wording:
            lacking = rich(f"[{self.wording.path.name} lacks this paragraph.]", "italic")
            prose = words.prose if words else [b.Paragraph(lacking, label)]
            first, *rest = prose or [b.Paragraph((), role="source")]
        else:
            text = " ".join(filter(None, [written.text, *map(self._members, paragraph.hubs)]))
            first, rest = b.Paragraph(rich(text), label), list(self.terms(paragraph.statements))
        yield replace(first, anchor=self._anchor(number, written.label))
        yield from rest
        yield from self._declared(paragraph.statements, stem)
        if paragraph.formulas:
            yield from self._formulas(paragraph, words, stem)
        yield from charts(paragraph, self.program)
        if self.sources and (
            spans := paragraph_notes(paragraph, self.program, self.links.revision)
        ):
            yield b.Paragraph(tuple(spans), role="source")

    def unheld_after(self, paragraph: SpelledParagraph, with_boxes: bool = True) -> list[Block]:
        """What comes next in the user's document, and no rule holds."""
        words = self.wording.of(paragraph, self.program) if self.wording else None
        return [*(words.boxes if with_boxes else ()), *words.unheld] if words else []

    def typesetter(self, paragraph: SpelledParagraph) -> Typesetter:
        def link_to(ref: e.Ref) -> str:
            return self.links.symbol(ref.name) if ref.name in symbols_of(self.program) else ""

        spelling = spelling_of(paragraph, self.program)
        if is_formalized(paragraph.section):
            return Typesetter(spelling, link_to)
        return Typesetter(spelling, link_to, spelling.implied_points, self._periods(paragraph))

    def _periods(self, paragraph: SpelledParagraph) -> dict[str, str]:
        """Where a paragraph sums over hours or intervals, what varies with them has that letter."""
        nodes = [node for rule in paragraph.formulas for node in walk(rule)]
        summed = {x.index.name for x in nodes if isinstance(x, e.Aggregate) and x.function == "Σ"}
        letters = {
            TIME_DOMAINS.get(index.domain): name
            for name, index in reversed(paragraph.indices.items())
            if name in summed
        }
        timed = {name for name, index in paragraph.indices.items() if index.period}
        variables = (
            variable
            for node in nodes
            if isinstance(node, e.Ref) and not timed & {each.name for each in node.subscripts}
            for variable in symbols_of(self.program).get(node.name, ())[:1]
        )
        return {x.name: letters[x.grain] for x in variables if x.grain and x.grain in letters}

    def bus_table(self, hub: s.Hub) -> b.Table:
        patterns = self.program.domains[HUB].patterns if HUB in self.program.domains else ()
        short = hub.point.removeprefix("".join(patterns[:1]).rstrip("*"))
        rows = ((bus.row, bus.name, bus.kv, short) for bus in bus_rows(hub))
        return b.table(("No.", "Hub Bus", "kV", "Hub"), rows, (9, 24, 10, 17))

    def _anchor(self, section: str, label: str = "") -> str:
        return "" if self.is_boxed else anchor_of(section, label)

    def _members(self, hub: s.Hub) -> str:
        """Which hubs an average takes its buses from, and which it leaves out."""
        hubs, sentences = self.program.hubs, []
        if numbers := [hubs[each.name].section for each in hub.includes]:
            titles = {section.number: section.title for section in self.program.sections}
            cited = "; ".join(f"Section {number}, {titles[number]}" for number in numbers)
            sentences.append(f"It has the Hub Buses listed in {cited}.")
        if outside := [f"the {hubs[name].title}" for name in hubs_outside(hub, self.program)]:
            sentences.append(f"It leaves out {listed(outside, most=40)}.")
        return " ".join(sentences)

    def terms(self, statements: tuple[s.Statement, ...]) -> Iterator[Block]:
        for term in (each for each in statements if isinstance(each, s.Term)):
            yield b.Paragraph(rich(term.name, "bold"), role="term")
            yield b.paragraph(term.text)

    def _declared(self, statements: tuple[s.Statement, ...], stem: str) -> Iterator[Block]:
        yield from (self.bus_table(x) for x in statements if isinstance(x, s.Hub) and x.items)
        constants = [
            b.Row(
                tuple(map(rich, _parameter(each))),
                anchor="" if self.is_boxed else f"{stem}-{each.name}",
            )
            for each in statements
            if isinstance(each, s.Constant)
        ]
        if constants:
            yield b.Table(
                ("Parameter", "Unit", "Value", "Definition"),
                tuple(constants),
                (26, 11, 15, 48),
                (2,),
            )

    def _formulas(
        self, paragraph: SpelledParagraph, words: Words | None, stem: str
    ) -> Iterator[Block]:
        typesetter, result = self.typesetter(paragraph), paragraph.formulas[0].target.name
        # What a reading supplies beside the result belongs with the minor formulas.
        main = [
            rule
            for rule in paragraph.formulas
            if rule.target.name == result or rule in paragraph.written.items
            if rule not in paragraph.minor
        ]
        minor = [rule for rule in paragraph.formulas if rule not in main]
        if is_step_table(paragraph):
            yield step_table(paragraph, typesetter)
        else:
            yield from _equations(main, paragraph, typesetter, is_main=True)
        if minor and main:
            yield b.paragraph("Where:", "lead")
        yield from _equations(minor, paragraph, typesetter, is_main=False)
        yield b.paragraph("The above variables are defined as follows:", "lead")
        printed = (words.rows if words else []) if self.wording else None
        stem += "-boxed" if self.is_boxed else ""
        yield variable_table(paragraph, typesetter, printed, stem, self.sources)


def _equations(
    rules: list[s.Definition], paragraph: SpelledParagraph, typesetter: Typesetter, is_main: bool
) -> Iterator[Block]:
    """Where the point has no subscript, words say which kind of point a formula is for."""
    said, printed = "", set()
    for rule in rules:
        point = next((x.name for x in rule.target.subscripts if x.name in typesetter.unprinted), "")
        if point and point != said and len(typesetter.unprinted) > 1:
            said, kind = point, paragraph.indices[point].text.rstrip(".")
            yield b.paragraph(f"For {kind[:1].lower()}{kind[1:]}:", "lead")
        if (said, lines := typesetter.lines(rule)) not in printed:
            printed.add((said, lines))
            yield b.Equation(lines, is_main)


def _parameter(constant: s.Constant) -> tuple[str, str, str, str]:
    value = constant.value
    number = value.operand if isinstance(value, e.Unary) else value
    unit = (number.unit if isinstance(number, e.Number) else "") or "none"
    shown = (
        figure(value).replace("$", "").removesuffix(f" {unit}") if is_figure(value) else show(value)
    )
    return constant.name, unit if is_figure(value) else "", shown, constant.text
