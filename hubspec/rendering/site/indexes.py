"""A version's pages of symbols and of revisions."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from hubspec.language import statements as s
from hubspec.rendering.pages import blocks as b
from hubspec.rendering.pages.blocks import Block, Span, rich
from hubspec.rendering.protocol.sections import anchor_of
from hubspec.rendering.protocol.variable_tables import symbols_of
from hubspec.rendering.site.versions import LINKS, page_of
from hubspec.rulebook.program import Program
from hubspec.rulebook.rulebook import Rulebook
from hubspec.rulebook.spelled_out import spelled_out, symbols_in


def _linked(heading: str, places: Iterable[tuple[str, str]]) -> list[Span]:
    spans: list[Span] = []
    for section, label in dict.fromkeys(places):
        link = f"{page_of(section)}#{anchor_of(section, label)}"
        spans += [Span(", " if spans else heading), Span(section + label, link=link)]
    return [*spans, Span(". ")] if spans else []


def symbol_index(program: Program, later: Program) -> Iterator[Block]:
    places: dict[str, list[tuple[str, str]]] = defaultdict(list)
    feeds: dict[str, dict[str, None]] = defaultdict(dict)
    for paragraph in (each for section in spelled_out(program).values() for each in section):
        for rule in paragraph.definitions:
            for ref in symbols_in(rule.value, rule.guard):
                places[ref.name].append((paragraph.section.number, paragraph.written.label))
                feeds[ref.name][rule.target.name] = None
    now, known = symbols_of(program), symbols_of(later) | symbols_of(program)
    results = {name for name, each in now.items() if any(v.suppliable and v.body for v in each)}
    for name in sorted(known, key=lambda each: (each.casefold(), each)):
        variables = now.get(name, [])
        meanings = dict.fromkeys(
            f"{each.text.rstrip('.')} ({each.unit}). " for each in known[name] if each.text
        )
        homes = ((each.citation.section, each.citation.paragraph) for each in variables)
        direct = [each for each in feeds[name] if each != name and each in known]
        further = sorted((_reached(name, feeds) & results) - {name, *direct})
        spans = [
            *map(Span, list(meanings)[:3]),
            Span("" if variables else "Only in a grey box. "),
            *_linked("Defined in " if any(v.body for v in variables) else "An input of ", homes),
            *_linked("Used in ", places[name]),
            *_named("Feeds ", direct),
            *_named("Through those, it feeds ", further),
        ]
        yield b.Paragraph(tuple(spans), rich(name, "bold"), "entry", anchor=name)


def _reached(name: str, feeds: dict[str, dict[str, None]]) -> set[str]:
    found, waiting = set[str](), [name]
    while waiting:
        new = feeds.get(waiting.pop(), {}).keys() - found
        found |= new
        waiting += new
    return found


def _named(heading: str, symbols: list[str]) -> list[Span]:
    spans = [x for name in symbols for x in (Span(", "), Span(name, link=LINKS.symbol(name)))]
    return [Span(heading), *spans[1:], Span(". ")] if spans else []


def revision_index(rulebook: Rulebook) -> Iterator[Block]:
    paragraphs = [p for section in spelled_out(rulebook.program()).values() for p in section]
    for name, revision in rulebook.revisions.items():
        first, last = revision.bounds or (None, None)
        when = f" from {first}" if first == last else f" from a day between {first} and {last}"
        notes = (i for i in revision.written.items if isinstance(i, s.Provenance))
        sources = " ".join(
            f"{'Source' if n.kind == 'cite' else n.kind.capitalize()}: {n.text.rstrip('.')}."
            for n in notes
        )
        status = revision.status.capitalize() + (when if first else "")
        text = f"{revision.written.title}. {status}. {sources} "
        wrote = ((p.section.number, p.written.label) for p in paragraphs if name in p.revisions)
        yield b.Paragraph(
            (Span(text), *_linked("Wrote ", wrote)), rich(name, "bold"), "entry", anchor=name
        )
