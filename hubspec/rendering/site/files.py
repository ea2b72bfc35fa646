"""Every file of the site."""

import json
from dataclasses import replace

from hubspec.clock.periods import today
from hubspec.rendering.pages import blocks as b
from hubspec.rendering.pages.blocks import Page, Span, rich
from hubspec.rendering.pages.writers import Writer
from hubspec.rendering.protocol.grey_boxes import Edition
from hubspec.rendering.protocol.notice import notice_for
from hubspec.rendering.protocol.sections import SectionPrinter
from hubspec.rendering.protocol.wording import Wording
from hubspec.rendering.site.front_page import front_page
from hubspec.rendering.site.indexes import revision_index, symbol_index
from hubspec.rendering.site.search import search_entries
from hubspec.rendering.site.versions import LINKS, Version, page_of, versions_of
from hubspec.rulebook.rulebook import Rulebook

_TITLE = "ERCOT's pricing and settlement rules, by date"


def site_files(rulebook: Rulebook, wording: Wording | None, writer: Writer) -> dict[str, bytes]:
    versions = versions_of(rulebook)
    files = {name: writer.text(name) for name in ("page.css", "search.js")}
    pages = {each.folder: _pages(each, wording) for each in versions}
    # A section keeps its title when it is renumbered.
    named = {folder: {x.title: name for name, x in own.items()} for folder, own in pages.items()}
    for version in versions:
        index: list[tuple[str, str, str]] = []
        for name, page in pages[version.folder].items():
            twins = [
                (each.label, each.folder, named[each.folder].get(page.title, "index.html"))
                for each in versions
            ]
            linked = replace(page, navigation={"here": version.label, "versions": twins})
            files[f"{version.folder}/{name}"] = writer.text("page.html.j2", page=linked)
            index += search_entries(name, page.blocks) if name.startswith("section-") else ()
        files[f"{version.folder}/index.js"] = f"const entries = {json.dumps(index)};\n"
    current = next((v for v in versions if v.folder <= str(today())), versions[0])
    front = list(front_page(versions, current))
    notice = notice_for(current.rulebook, wording)
    files["index.html"] = writer.text("page.html.j2", page=Page(_TITLE, notice, front, True))
    return {name: text.encode() for name, text in files.items()}


def _pages(version: Version, wording: Wording | None) -> dict[str, Page]:
    rulebook = version.rulebook
    program, notice = rulebook.program(), notice_for(rulebook, wording)
    edition = Edition(rulebook, SectionPrinter(program, wording, LINKS))
    contents = [
        b.Paragraph((Span(each.title, link=page_of(each.number)),), rich(each.number), "entry")
        for each in program.sections
    ]
    made = {
        "index.html": ("Contents", [b.Heading(rich("Contents")), *contents]),
        **{page_of(x.number): (x.title, edition.blocks(x)) for x in program.sections},
        "symbols.html": (
            "Symbols",
            [b.Heading(rich("Symbols")), *symbol_index(program, edition.later)],
        ),
        "revisions.html": ("Revisions", [b.Heading(rich("Revisions")), *revision_index(rulebook)]),
    }
    return {name: Page(title, notice, list(blocks)) for name, (title, blocks) in made.items()}
