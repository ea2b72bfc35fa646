"""`render --redline`: a revision as tracked changes, under a form or in the user's own file."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from hubspec.clock.periods import today
from hubspec.documents.sections import Filing, Text
from hubspec.errors import HubspecError, counted, listed
from hubspec.language.statements import Section
from hubspec.rendering.filing import forms
from hubspec.rendering.filing.amended_text import amended_blocks
from hubspec.rendering.filing.amendments import amendments
from hubspec.rendering.filing.edits import Addition, Amendments, line_of
from hubspec.rendering.filing.redline import changed_sections, redline
from hubspec.rendering.filing.word_edits import WordFile
from hubspec.rendering.pages import blocks as b
from hubspec.rendering.pages.writers import Writer
from hubspec.rendering.protocol.notice import NOT_OFFICIAL, notice_for
from hubspec.rendering.protocol.quoting import PICTURE
from hubspec.rendering.protocol.sections import SectionPrinter
from hubspec.reviewing.meaning import held_revision, without_and_with
from hubspec.reviewing.rules import conflicts
from hubspec.rulebook.program import Program
from hubspec.rulebook.revising.numbering import order
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tracing.equivalence import Status
from hubspec.tracing.versions import Baseline


@dataclass(frozen=True)
class Written:
    """`notes` are what the user must know before filing it."""

    content: bytes
    notes: list[str]


class Redline:
    """One revision, between the rules without it and with it.

    Both have `filed`, the revision that the user's document is a filing of.
    """

    def __init__(
        self,
        rulebook: Rulebook,
        subject: str | Path,
        chooser: Callable[[Program, Program], Callable[[Section], bool]],
        author: str,
        writer: Writer,
        filed: str = "",
    ) -> None:
        holding, name = held_revision(rulebook, subject)
        if filed in holding.revisions and filed not in (name, *holding.newest().revisions):
            holding = holding.choosing([filed])
        self._before, after = without_and_with(holding, name)
        self._revision, self._writer = holding.revisions[name], writer
        self._author = (
            " ".join("".join(c if c.isprintable() else " " for c in author).split()) or name
        )
        self._old, self._new = (
            SectionPrinter(x.program(), sources=False) for x in (self._before, after)
        )
        self._wanted = chooser(self._old.program, self._new.program)
        self._changed = changed_sections(self._old, self._new, self._wanted)
        if not self._changed:
            remedy = "name no section, to see all that it changes"
            raise HubspecError(f"{name} changes nothing that these sections print", remedy=remedy)

    def in_our_words(self, form: str, kind: str) -> Written:
        notice = f"{notice_for(self._before)} It is a draft, and not for filing."
        note = (
            "The existing language is hubspec's paraphrase. For text to file, add --into or "
            "--wording with your copy of the Protocols."
        )
        return self._filed(form, kind, notice, redline(self._old, self._new, self._changed), [note])

    def in_their_words(self, path: Path, filing: Filing, form: str, kind: str) -> Written:
        made = self._amendments(filing.after, path)
        notice = NOT_OFFICIAL
        notice += " Some changes are left out, and are named below." if made.unplaced else ""
        conformed = _sections_touched(filing.after, made)
        blocks, notes = amended_blocks(filing.after, made.edits), _notes(made, path)
        if filing.document.authors:
            notes.append(f"The tracked changes of {path.name} are taken as accepted.")
        if filing.document.is_plain_text:
            notes.append(f"{path.name} is plain text, which has lost its subscripts and some Σs.")
        if lost := sum(text.count(PICTURE) for text in b.texts_in(blocks)):
            notes.append(
                f"{PICTURE} stands for {counted(lost, 'picture')}, such as a Σ, that could not be "
                "copied. --into keeps those of a Word file."
            )
        return self._filed(form, kind, notice, blocks, notes, conformed, _lacking(made, path))

    def into(self, path: Path, file: WordFile, filing: Filing) -> Written:
        if self._author.casefold() in map(str.casefold, file.document.authors):
            message = f"the file already has changes by {self._author}"
            remedy = f'give --author a new name, such as "{self._author} {today():%m%d%y}"'
            raise HubspecError(message, place=str(path), remedy=remedy)
        made = self._amendments(filing.after, path)
        notes = [*_notes(made, path), *self._conflicts()]
        printed = {each.number for each in filing.after.sections}
        added = [z.number for a, z in self._changed if z and not a and z.number not in printed]
        if added and filing.cover.end:
            notes.append(f"The cover is left as it was. Add {listed(added)} to its sections.")
        return Written(file.edited(made.edits, self._author, self._writer), notes)

    def _amendments(self, text: Text, path: Path) -> Amendments:
        made = amendments(text, self._old, self._new, self._wanted)
        if not made.edits:
            lacking = "; ".join(made.unplaced[:8]) or "any of its changes"
            raise HubspecError(
                f"the document has nothing that {self._revision.id} changes; it lacks {lacking}",
                place=str(path),
                remedy="give a copy of those sections, and its day with --as-of",
            )
        if differing := _of_another_edition(text, made, self._before):
            made.notes.append(
                f"{path.name} seems to be of another edition than the rules used, which are those "
                f"of {self._before.as_of or today()}: its formulas differ in {listed(differing)}. "
                "New text follows the rules. Use a current copy, or give this one's day with "
                "--as-of."
            )
        return made

    def _filed(
        self,
        form: str,
        kind: str,
        notice: str,
        language: list[b.Block],
        notes: list[str],
        conformed: dict[str, str] | None = None,
        warnings: list[str] | None = None,
    ) -> Written:
        sections = [_cover_line(before, after) for before, after in self._changed]
        numbers = {each.number for pair in self._changed for each in pair if each}
        more = [f"{n}, {title}" for n, title in (conformed or {}).items() if n not in numbers]
        lines = sorted([*sections, *more], key=lambda x: order(x.partition(",")[0]))
        cover = forms.cover(self._revision, form, lines)
        if cover.blank:
            notes.append(
                f"The form has blanks: {listed(cover.blank, most=40)}. Fill each in the revision, "
                f'as in: field "{cover.blank[0]}" "…"'
            )
        named = [b.paragraph(each, "warning") for each in warnings or ()]
        blocks = [*cover.blocks, *named, cover.banner, *language]
        title = f"{self._revision.id} {self._revision.written.title}"
        page = b.Page(title, notice, blocks, author=self._author, form=cover.title)
        return Written(self._writer.written(page, kind), [*notes, *self._conflicts()])

    def _conflicts(self) -> list[str]:
        """Clashes with other pending revisions, which may want a new section's number too."""
        adds_a_section = any(before is None for before, _ in self._changed)
        found = conflicts.check(self._before, self._revision.id) if adds_a_section else ()
        return [each.message for each in found]


def _cover_line(before: Section | None, after: Section | None) -> str:
    if before and after:
        moved = f" (renumbered from {before.number})" if before.number != after.number else ""
        return f"{after.number}, {before.title}{moved}"
    shown = before or after
    assert shown
    return f"{shown.number}, {shown.title} ({'new' if after else 'delete'})"


def _of_another_edition(text: Text, made: Amendments, rulebook: Rulebook) -> list[str]:
    """The sections at the edits that print a formula otherwise than the rules have it."""
    lines, baseline = set(map(line_of, made.edits)), Baseline(rulebook, text.is_plain)
    return [
        section.number
        for section in text.sections
        if not section.boxes and any(each.line in lines for each in section.passages)
        if any(
            item.differs and item.kind == "formula" and item.status is Status.DIFFERENT
            for item in baseline.items(section)
        )
    ]


def _sections_touched(text: Text, made: Amendments) -> dict[str, str]:
    lines = {line_of(each) for each in made.edits if not isinstance(each, Addition)}
    return {x.number: x.title for x in text.sections if any(p.line in lines for p in x.passages)}


def _lacking(made: Amendments, path: Path) -> list[str]:
    places = "; ".join(dict.fromkeys(made.unplaced))
    return [f"Left out, because {path.name} has no place for them: {places}."] if places else []


def _notes(made: Amendments, path: Path) -> list[str]:
    notes = [*_lacking(made, path), *dict.fromkeys(made.notes)]
    if made.approximate:
        notes.append(
            "These formulas are not those of the rulebook's day, but have the terms that change. "
            f"Check the edits in {'; '.join(made.approximate)}."
        )
    return notes
