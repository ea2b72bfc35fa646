"""A static site: a version for each day on which the rules changed, with search and links."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from urllib.parse import quote

from hubspec.clock.periods import today
from hubspec.language import statements as s
from hubspec.rendering.pages import blocks as b
from hubspec.rendering.pages.blocks import Block, Page, Span, rich
from hubspec.rendering.pages.writers import Writer
from hubspec.rendering.protocol.equations import as_text
from hubspec.rendering.protocol.grey_boxes import Edition, content_of
from hubspec.rendering.protocol.notice import notice_for
from hubspec.rendering.protocol.pairing import paired_sections
from hubspec.rendering.protocol.sections import Links, SectionPrinter, anchor_of
from hubspec.rendering.protocol.variable_tables import symbols_of
from hubspec.rendering.protocol.wording import Wording
from hubspec.rulebook.program import Program
from hubspec.rulebook.rulebook import Rulebook
from hubspec.rulebook.spelled_out import spelled_out, symbols_in

_TITLE = "ERCOT's pricing and settlement rules, by date"
_LINKS = Links(lambda name: f"symbols.html#{name}", lambda name: f"revisions.html#{quote(name)}")


@dataclass(frozen=True)
class _Version:
    folder: str
    label: str
    rulebook: Rulebook


def _versions(rulebook: Rulebook) -> list[_Version]:
    """Newest first."""
    if rulebook.as_of or rulebook.applied or not (turns := rulebook.turning_days()):
        day = rulebook.as_of or today()
        return [_Version(str(day), f"As of {day}", replace(rulebook, as_of=day))]
    days: dict[date, str] = {day: f"From {day}" for day in reversed(turns)}
    days[turns[0] - timedelta(days=1)] = f"Before {turns[0]}"
    return [_Version(str(day), label, replace(rulebook, as_of=day)) for day, label in days.items()]


def site_files(rulebook: Rulebook, wording: Wording | None, writer: Writer) -> dict[str, bytes]:
    versions = _versions(rulebook)
    files = {name: writer.text(name) for name in ("page.css", "search.js")}
    pages = {each.folder: _pages(each, wording) for each in versions}
    for version in versions:
        own = pages[version.folder]
        for name, page in own.items():
            # A section keeps its title when it is renumbered.
            twins = (
                (
                    each.label,
                    each.folder,
                    next(
                        (n for n, p in pages[each.folder].items() if p.title == page.title),
                        "index.html",
                    ),
                )
                for each in versions
            )
            navigation: dict[str, object] = {
                "here": version.label,
                "versions": list(twins),
            }
            files[f"{version.folder}/{name}"] = writer.text(
                "page.html.j2", page=replace(page, navigation=navigation)
            )
        index = [
            entry
            for name, page in own.items()
            if name.startswith("section-")
            for entry in _entries(name, page.blocks)
        ]
        files[f"{version.folder}/index.js"] = f"const entries = {json.dumps(index)};\n"
    current = next((v for v in versions if v.folder <= str(today())), versions[0])
    front = list(_front_page(versions, current))
    notice = notice_for(current.rulebook, wording)
    files["index.html"] = writer.text("page.html.j2", page=Page(_TITLE, notice, front, True))
    return {name: text.encode() for name, text in files.items()}


def _front_page(versions: list[_Version], current: _Version) -> Iterator[Block]:
    yield b.paragraph(
        "Each version has every section, with search, and links from each symbol to its definition "
        "and its uses. Where no source gives a revision's day, it appears from the first day on "
        "which it may have taken effect."
    )
    for version, earlier in zip(versions, [*versions[1:], None], strict=True):
        title = Span(version.label, link=f"{version.folder}/index.html")
        yield b.Heading((title, Span(" (current)" if version is current else "")))
        if earlier:
            yield from _changes(version, earlier)


def _changes(version: _Version, earlier: _Version) -> Iterator[Block]:
    """The revisions that took effect on a version's first day, and the sections that changed."""
    day, program = date.fromisoformat(version.folder), version.rulebook.program()
    for name, revision in version.rulebook.revisions.items():
        if day in revision.turning_days() and revision.status == "in force":
            first, last = revision.bounds or (day, day)
            if day not in (first, last):
                how = "a dated part of it applies"
            elif first == last:
                how = "took effect"
            else:
                how = f"took effect, between this day and {last}" if day == first else "is certain"
            link = Span(name, link=f"{version.folder}/{_LINKS.revision(name)}")
            text = (link, Span(f", {revision.written.title}: {how}."))
            yield b.Paragraph(text, rich("•"), "bullet")
    old, new = (
        SectionPrinter(each, sources=False) for each in (earlier.rulebook.program(), program)
    )
    fates: dict[str, list[Span]] = {"Added": [], "Changed": [], "Deleted": []}
    for before, after in paired_sections(old.program, program):
        if not (before and after) or _says(old, before) != _says(new, after):
            shown, folder = (after, version.folder) if after else (before, earlier.folder)
            assert shown
            spans = fates["Added" if not before else "Changed" if after else "Deleted"]
            spans += [Span(", ")] if spans else []
            spans.append(Span(shown.number, link=f"{folder}/{_page_of(shown.number)}"))
    for fate, spans in fates.items():
        if spans:
            yield b.Paragraph((Span(f"{fate}: ", "bold"), *spans, Span(".")))
    if not any(fates.values()):
        yield b.paragraph("No section's text changes on this day.")


def _says(printer: SectionPrinter, section: s.Section) -> object:
    own = [each for each in section.items if isinstance(each, s.Constant | s.Term)]
    return own, [content_of(each) for each in printer.paragraphs(section)]


def _page_of(section: str) -> str:
    return f"section-{section}.html"


def _pages(version: _Version, wording: Wording | None) -> dict[str, Page]:
    rulebook = version.rulebook
    program, notice = rulebook.program(), notice_for(rulebook, wording)
    edition = Edition(rulebook, SectionPrinter(program, wording, _LINKS))
    contents = [
        b.Paragraph((Span(each.title, link=_page_of(each.number)),), rich(each.number), "entry")
        for each in program.sections
    ]
    made = {
        "index.html": ("Contents", [b.Heading(rich("Contents")), *contents]),
        **{_page_of(x.number): (x.title, edition.blocks(x)) for x in program.sections},
        "symbols.html": (
            "Symbols",
            [b.Heading(rich("Symbols")), *_symbols(program, edition.later)],
        ),
        "revisions.html": ("Revisions", [b.Heading(rich("Revisions")), *_revisions(rulebook)]),
    }
    return {name: Page(title, notice, list(blocks)) for name, (title, blocks) in made.items()}


def _linked(heading: str, places: Iterable[tuple[str, str]]) -> list[Span]:
    spans: list[Span] = []
    for section, label in dict.fromkeys(places):
        link = f"{_page_of(section)}#{anchor_of(section, label)}"
        spans += [Span(", " if spans else heading), Span(section + label, link=link)]
    return [*spans, Span(". ")] if spans else []


def _symbols(program: Program, later: Program) -> Iterator[Block]:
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
    spans = [x for name in symbols for x in (Span(", "), Span(name, link=_LINKS.symbol(name)))]
    return [Span(heading), *spans[1:], Span(". ")] if spans else []


def _revisions(rulebook: Rulebook) -> Iterator[Block]:
    paragraphs = [p for section in spelled_out(rulebook.program()).values() for p in section]
    for name, revision in rulebook.revisions.items():
        first, last = revision.bounds or (None, None)
        when = f" from {first}" if first == last else f" from a day between {first} and {last}"
        notes = (i for i in revision.written.items if isinstance(i, s.Provenance))
        sources = " ".join(
            f"{'Source' if n.kind == 'cite' else n.kind.capitalize()}: {n.text.rstrip('.')}."
            for n in notes
        )
        text = (
            f"{revision.written.title}. {revision.status.capitalize()}{when * bool(first)}. "
            f"{sources} "
        )
        wrote = ((p.section.number, p.written.label) for p in paragraphs if name in p.revisions)
        yield b.Paragraph(
            (Span(text), *_linked("Wrote ", wrote)), rich(name, "bold"), "entry", anchor=name
        )


def _words(block: Block) -> str:
    if isinstance(block, b.Equation):
        return " ".join(as_text(line) for line in block.lines)
    if isinstance(block, b.Table | b.Box):
        return " ".join(map(_words, block.rows if isinstance(block, b.Table) else block.blocks))
    cells = block.cells if isinstance(block, b.Row) else [getattr(block, "text", ())]
    return " ".join(span.text for cell in cells for span in cell)


def _entries(page: str, blocks: list[Block]) -> Iterator[tuple[str, str, str]]:
    """For search: each paragraph's link, its name, and all of its words."""
    groups: list[list[Block]] = []
    for block in blocks:
        groups += [[]] * bool(block.anchor or not groups)
        groups[-1].append(block)
    title = next((_words(each) for each in blocks if isinstance(each, b.Heading)), "")
    for group in groups:
        number, _, label = group[0].anchor[1:].partition("-")
        name = f"{number}{f'({label})' * bool(label)} {title}".strip()
        words = "".join(c if c >= " " else " " for c in " ".join(map(_words, group)))
        yield f"{page}#{group[0].anchor}", name, " ".join(words.split())
