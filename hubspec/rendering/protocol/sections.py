"""One version's sections as blocks: numbered paragraphs, bus tables, formulas and their tables."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from hubspec.language import expressions as e
from hubspec.language import statements as s
from hubspec.language.expressions import is_figure
from hubspec.language.notation import show
from hubspec.rendering.pages import blocks as b
from hubspec.rendering.pages.blocks import Block, Span, rich
from hubspec.rendering.protocol.equations import Typesetter, figure
from hubspec.rendering.protocol.exhibits import charts, step_table
from hubspec.rendering.protocol.variable_tables import variable_table
from hubspec.rendering.protocol.wording import Wording, Words
from hubspec.rulebook.hubs import bus_rows
from hubspec.rulebook.model import HUB
from hubspec.rulebook.program import Program
from hubspec.rulebook.spelled_out import SpelledParagraph, spelled_out
from hubspec.tracing.spelling import Spelling
from hubspec.tracing.step_tables import is_step_table


def anchor_of(section: str, label: str = "") -> str:
    return f"s{section}" + label.replace("(", "-").replace(")", "")


@dataclass(frozen=True)
class Links:
    """Where a symbol and a revision are described, on a site. A page by itself has no links."""

    symbol: Callable[[str], str] = lambda _: ""
    revision: Callable[[str], str] = lambda _: ""


@dataclass(frozen=True)
class Setter:
    """With `sources`, each paragraph says which revisions wrote it."""

    program: Program
    wording: Wording | None = None
    links: Links = Links()
    sources: bool = True
    is_boxed: bool = False

    def paragraphs(self, section: s.Section) -> list[SpelledParagraph]:
        return spelled_out(self.program)[section.number]

    def section(self, section: s.Section) -> list[Block]:
        body = (block for each in self.paragraphs(section) for block in self.paragraph(each))
        return [*self.head(section), *body]

    def head(self, section: s.Section) -> Iterator[Block]:
        number = rich(section.number) if section.number[0].isdigit() else ()
        yield b.Heading(rich(section.title), number, anchor=self._anchor(section.number))
        notes = [i for i in section.items if isinstance(i, s.Provenance) and i.kind != "cite"]
        if self.sources and notes:
            text = " ".join(f"{note.kind.capitalize()} {note.text}." for note in notes)
            yield b.Paragraph(rich(text), role="source")
        yield from self._declared(section.items, anchor_of(section.number))

    def paragraph(self, paragraph: SpelledParagraph) -> Iterator[Block]:
        written, stem = (
            paragraph.written,
            anchor_of(paragraph.section.number, paragraph.written.label),
        )
        words = self.wording and self.wording.words(paragraph, self.program, self.is_boxed)
        text = " ".join([written.text, *map(self._included, paragraph.hubs)]).strip()
        (_, first), *rest = words.prose if words else [("", text)]
        yield b.Paragraph(
            rich(first),
            rich(written.label),
            anchor=self._anchor(paragraph.section.number, written.label),
        )
        yield from (b.Paragraph(rich(text), rich(label), "item") for label, text in rest)
        yield from self._declared(paragraph.statements, stem)
        if paragraph.formulas:
            yield from self._formulas(paragraph, words or Words(), stem)
        yield from charts(paragraph, self.program)
        if self.sources and (spans := self._source(paragraph, bool(self.wording and not words))):
            yield b.Paragraph(tuple(spans), role="source")

    def _anchor(self, section: str, label: str = "") -> str:
        return "" if self.is_boxed else anchor_of(section, label)

    def _included(self, hub: s.Hub) -> str:
        titles = {section.number: section.title for section in self.program.sections}
        numbers = [self.program.hubs[each.name].section for each in hub.includes]
        cited = "; ".join(f"Section {number}, {titles[number]}" for number in numbers)
        return f"It has the Hub Buses listed in {cited}." * bool(numbers)

    def _declared(self, statements: tuple[s.Statement, ...], stem: str) -> Iterator[Block]:
        for item in statements:
            if isinstance(item, s.Term):
                yield b.Paragraph(rich(item.name, "bold"), role="term")
                yield b.Paragraph(rich(item.text))
            elif isinstance(item, s.Hub) and item.items:
                patterns = self.program.domains[HUB].patterns if HUB in self.program.domains else ()
                short = item.point.removeprefix("".join(patterns[:1]).rstrip("*"))
                rows = ((bus.row, bus.name, bus.kv, short) for bus in bus_rows(item))
                yield b.table(("No.", "Hub Bus", "kV", "Hub"), rows, (9, 24, 10, 17))
        constants = [
            b.Row(
                tuple(map(rich, _parameter(each))),
                anchor=f"{stem}-{each.name}" * (not self.is_boxed),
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

    def _formulas(self, paragraph: SpelledParagraph, words: Words, stem: str) -> Iterator[Block]:
        def link_to(ref: e.Ref) -> str:
            return self.links.symbol(ref.name) if self.program.named(ref.name) else ""

        typesetter = Typesetter(Spelling(self.program, paragraph.indices), link_to)

        lead = paragraph.formulas[0].target.name

        # What a reading supplies beside the result belongs with the minor formulas.
        own = [
            r for r in paragraph.formulas if r.target.name == lead or r in paragraph.written.items
        ]
        main = [rule for rule in own if rule not in paragraph.minor]
        minor = [rule for rule in paragraph.formulas if rule not in main]
        if is_step_table(paragraph):
            yield step_table(paragraph, typesetter)
        else:
            yield from (b.Equation(typesetter.lines(rule), True) for rule in main)
        if minor and main:
            yield b.Paragraph(rich("Where:"), role="lead")
        yield from (b.Equation(typesetter.lines(rule)) for rule in minor)
        yield b.Paragraph(rich("The above variables are defined as follows:"), role="lead")
        yield variable_table(
            paragraph, typesetter, words.definitions, stem + "-boxed" * self.is_boxed
        )

    def _source(self, paragraph: SpelledParagraph, is_our_own: bool) -> list[Span]:
        spans = [
            Span("The document has no such paragraph, so the words are hubspec's. ")
        ] * is_our_own
        for at, name in enumerate(paragraph.revisions):
            spans += [
                Span(", " if at else "Written by "),
                Span(name, link=self.links.revision(name)),
            ]
        spans += [Span(". ")] * bool(paragraph.revisions)
        cited = f"{paragraph.section.number}{paragraph.written.label}"
        choices = {c.chosen.name: c for c in self.program.choices if str(c.citation) == cited}
        spans += (
            Span(f"{c.readings.question} Reading {name}: {c.chosen.reason} ")
            for name, c in choices.items()
        )
        return spans


def _parameter(constant: s.Constant) -> tuple[str, str, str, str]:
    value = constant.value
    number = value.operand if isinstance(value, e.Unary) else value
    unit = (number.unit if isinstance(number, e.Number) else "") or "none"
    shown = (
        figure(value).replace("$", "").removesuffix(f" {unit}") if is_figure(value) else show(value)
    )
    return constant.name, unit if is_figure(value) else "", shown, constant.text
