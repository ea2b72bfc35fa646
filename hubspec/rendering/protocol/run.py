"""`render`: sections, a redline, tables or a site, as the bytes of one or more files."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import polars as pl

from hubspec.documents.reading import read_document
from hubspec.documents.sections import Filing
from hubspec.errors import HubspecError, did_you_mean, listed
from hubspec.language.statements import Section
from hubspec.rendering import tables
from hubspec.rendering.filing.run import Redline
from hubspec.rendering.filing.word_edits import WordFile
from hubspec.rendering.pages.blocks import Page
from hubspec.rendering.pages.writers import PAGE_FORMATS, Writer
from hubspec.rendering.protocol.grey_boxes import Edition
from hubspec.rendering.protocol.notice import NOT_OFFICIAL, notice_for
from hubspec.rendering.protocol.sections import SectionPrinter
from hubspec.rendering.protocol.tables import TABLES, rule_table
from hubspec.rendering.protocol.wording import Wording
from hubspec.rendering.site.files import site_files
from hubspec.rulebook.program import Program
from hubspec.rulebook.rulebook import Rulebook
from hubspec.storage import refuse_to_overwrite, write_folder, write_whole

FORMATS = ("md", "html", "docx", "csv", "xlsx")


@dataclass(frozen=True)
class Request:
    sections: Sequence[str] = ()
    format: str = ""
    out: Path | None = None
    redline: str | Path | None = None
    wording: Path | None = None
    table: str = ""
    templates: Path | None = None
    into: Path | None = None
    author: str = ""
    form: str = ""


@dataclass(frozen=True)
class Rendered:
    """One file's `content`, or a folder's `files` by name. Read the `notes` before filing."""

    format: str
    content: bytes = b""
    files: dict[str, bytes] | None = None
    notes: tuple[str, ...] = ()


def render(rulebook: Rulebook, request: Request) -> Rendered:
    """Writes the result too, if `out` is given."""
    kind, out = _format(request), request.out
    is_folder = out is not None and (out.is_dir() or not out.suffix)
    if kind in ("csv", "xlsx"):
        made = _tables(rulebook, request, kind, is_folder)
    elif request.redline:
        made = _redline(rulebook, request, kind)
    else:
        made = _pages(rulebook, request, kind, is_folder)
    if out and made.files is not None:
        write_folder(out, made.files)
    elif out:
        inputs = (request.wording, request.into, Path(request.redline or ""), *rulebook.files)
        refuse_to_overwrite(out, filter(None, inputs))
        write_whole(out, made.content)
    return made


def _format(request: Request) -> str:
    suffix = request.out.suffix.lower() if request.out else ""
    ending = PAGE_FORMATS.get(suffix, suffix[1:])
    kind = request.format.lower() or (
        ending if ending in FORMATS else "docx" if request.into else "md"
    )
    if kind not in FORMATS:
        raise HubspecError(f"--format cannot be {kind}", remedy=f"write {listed(FORMATS, 'or')}")
    if ending and ending != kind and not (request.out and request.out.is_dir()):
        remedy = f"end its name with .{kind}, or name a folder with no ending"
        raise HubspecError(
            f"this is no name for a file in {kind}", place=str(request.out), remedy=remedy
        )
    is_table = kind in ("csv", "xlsx")
    if (is_table and (request.redline or request.wording)) or (request.table and not is_table):
        remedy = "--redline and --wording go with md, html and docx; --table goes with csv and xlsx"
        raise HubspecError(f"these flags do not go with --format {kind}", remedy=remedy)
    if (request.into or request.author or request.form) and not request.redline:
        raise HubspecError(
            "--into, --author and --form are for a redline", remedy="add --redline REVISION"
        )
    if request.into and (kind != "docx" or request.wording or request.form):
        message = "--into gives a copy of your Word file, with its own words and its own cover"
        raise HubspecError(
            message, remedy="end --out with .docx, and leave out --wording and --form"
        )
    return kind


def _chooser(asked: Sequence[str], *programs: Program) -> Callable[[Section], bool]:
    """A number takes in its subsections. A hub's name stands for its section."""
    hubs = {
        name.casefold(): next(s.title for s in program.sections if s.number == hub.section)
        for program in programs
        for hub in program.hubs.values()
        for name in (hub.name, hub.settlement_point, *hub.aliases)
    }

    def fits(section: Section, name: str) -> bool:
        is_under = f"{section.number}.".casefold().startswith(f"{name.rstrip('.').casefold()}.")
        return is_under or hubs.get(name.casefold()) == section.title

    sections = [section for program in programs for section in program.sections]
    for name in (each for each in asked if not any(fits(section, each) for section in sections)):
        numbers = dict.fromkeys(section.number for section in sections)
        remedy = did_you_mean(name, hubs, f"it has {listed(numbers, most=40)}")
        raise HubspecError(f"the rulebook of that day has no section {name}", remedy=remedy)
    if not asked:  # the Protocols' own sections, and not conventions such as the traded blocks
        return lambda section: section.number[0].isdigit()
    return lambda section: any(fits(section, name) for name in asked)


def _tables(rulebook: Rulebook, request: Request, kind: str, is_folder: bool) -> Rendered:
    if request.table not in ("", *TABLES):
        raise HubspecError(
            f"there is no table {request.table}", remedy=f"write {listed(TABLES, 'or')}"
        )
    wanted = _chooser(request.sections, rulebook.program())
    names = (
        [request.table] if request.table else TABLES if is_folder or kind == "xlsx" else TABLES[:1]
    )
    frames = {name: rule_table(name, rulebook, wanted) for name in names}
    if kind == "xlsx":
        about = pl.DataFrame({"about": [notice_for(rulebook), rulebook.version()]})
        return Rendered(
            kind, tables.workbook({n.title(): f for n, f in frames.items()} | {"About": about})
        )
    noted = {
        f"{n}.csv": tables.csv_text(f.with_columns(note=pl.lit(NOT_OFFICIAL))).encode()
        for n, f in frames.items()
    }
    return Rendered(kind, files=noted) if is_folder else Rendered(kind, b"".join(noted.values()))


def _pages(rulebook: Rulebook, request: Request, kind: str, is_folder: bool) -> Rendered:
    writer, wording = Writer(request.templates), None
    if request.wording:
        wording = Wording(request.wording, Filing.of(read_document(request.wording)).after)
    if is_folder and kind == "html" and not request.sections:
        return Rendered(kind, files=site_files(rulebook, wording, writer))
    program = rulebook.program()
    sections = list(filter(_chooser(request.sections, program), program.sections))
    notes = list(wording.gaps(sections, program, request.sections)) if wording else []
    edition = Edition(rulebook, SectionPrinter(program, wording))
    blocks = [block for each in sections for block in edition.blocks(each, len(sections) > 1)]
    is_numbered = all(each[:1].isdigit() for each in request.sections)
    named = request.sections if is_numbered else [each.number for each in sections]
    title = f"Section{'s' * (len(named) > 1)} {listed(named)}" if named else "The rulebook"
    page = Page(title, notice_for(rulebook, wording), blocks)
    return Rendered(kind, writer.written(page, kind), notes=tuple(notes))


def _redline(rulebook: Rulebook, request: Request, kind: str) -> Rendered:
    assert request.redline
    chooser, writer = partial(_chooser, request.sections), Writer(request.templates)
    redline = partial(Redline, rulebook, request.redline, chooser, request.author, writer)
    if request.into:
        file = WordFile.open(request.into)
        filing = Filing.of(file.document)
        made = redline(filing.cover.revision).into(request.into, file, filing)
    elif request.wording:
        filing = Filing.of(read_document(request.wording))
        made = redline(filing.cover.revision).in_their_words(
            request.wording, filing, request.form, kind
        )
    else:
        made = redline().in_our_words(request.form, kind)
    return Rendered(kind, made.content, notes=tuple(made.notes))
