"""The front page: what changed on each day."""

from collections.abc import Iterator
from datetime import date

from hubspec.language import statements as s
from hubspec.rendering.pages import blocks as b
from hubspec.rendering.pages.blocks import Block, Span, rich
from hubspec.rendering.protocol.grey_boxes import content_of
from hubspec.rendering.protocol.pairing import paired_sections
from hubspec.rendering.protocol.sections import SectionPrinter
from hubspec.rendering.site.versions import LINKS, Version, page_of


def front_page(versions: list[Version], current: Version) -> Iterator[Block]:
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


def _changes(version: Version, earlier: Version) -> Iterator[Block]:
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
                how = (
                    f"took effect, between this day and {last}"
                    if day == first
                    else "had taken effect by this day"
                )
            link = Span(name, link=f"{version.folder}/{LINKS.revision(name)}")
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
            spans.append(Span(shown.number, link=f"{folder}/{page_of(shown.number)}"))
    for fate, spans in fates.items():
        if spans:
            yield b.Paragraph((Span(f"{fate}: ", "bold"), *spans, Span(".")))
    if not any(fates.values()):
        yield b.paragraph("No section's text changes on this day.")


def _says(printer: SectionPrinter, section: s.Section) -> object:
    own = [each for each in section.items if isinstance(each, s.Constant | s.Term)]
    return own, [content_of(each) for each in printer.paragraphs(section)]
