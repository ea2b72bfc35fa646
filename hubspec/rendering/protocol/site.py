"""A static site: a version for each day on which the rules changed, with search and links."""

import json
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
from hubspec.rendering.protocol.grey_boxes import Edition
from hubspec.rendering.protocol.notice import notice_for
from hubspec.rendering.protocol.sections import Links, Setter, anchor_of
from hubspec.rendering.protocol.wording import Wording
from hubspec.rulebook.program import Program
from hubspec.rulebook.rulebook import Rulebook
from hubspec.rulebook.spelled_out import spelled_out, symbols_in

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
    files["index.html"] = writer.text(
        "site.html.j2",
        versions=versions,
        current=current,
        notice=notice_for(current.rulebook, wording),
    )
    return {name: text.encode() for name, text in files.items()}


def _page_of(section: str) -> str:
    return f"section-{section}.html"


def _pages(version: _Version, wording: Wording | None) -> dict[str, Page]:
    rulebook = version.rulebook
    program, notice = rulebook.program(), notice_for(rulebook, wording)
    edition = Edition(rulebook, Setter(program, wording, _LINKS))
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
    paragraphs = [p for section in spelled_out(program).values() for p in section]
    uses = [
        (
            {r.name for d in p.formulas for r in symbols_in(d.value, d.guard)},
            (p.section.number, p.written.label),
        )
        for p in paragraphs
    ]
    for name in sorted(
        {each.name for each in (*program.variables, *later.variables)},
        key=lambda n: (n.casefold(), n),
    ):
        variables = [each for each in program.variables if each.name == name]
        described = variables or later.named(name)
        meanings = dict.fromkeys(f"{each.text} ({each.unit})" for each in described if each.text)
        places = ((each.citation.section, each.citation.paragraph) for each in variables)
        spans = [
            Span(" ".join(list(meanings)[:3]) + " " + "Only in a grey box. " * (not variables)),
            *_linked("Defined in " if any(v.body for v in variables) else "An input of ", places),
            *_linked("Used in ", (place for names, place in uses if name in names)),
        ]
        yield b.Paragraph(tuple(spans), rich(name, "bold"), "entry", anchor=name)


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
