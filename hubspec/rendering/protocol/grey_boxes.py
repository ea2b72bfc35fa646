"""Sections with the revisions that await implementation, in grey boxes."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from hubspec.clock.periods import today
from hubspec.errors import HubspecError, listed
from hubspec.language.statements import Constant, Hub, Section, Term
from hubspec.rendering.pages.blocks import Block, Box
from hubspec.rendering.protocol.pairing import paired_rules, paired_sections, purpose_of
from hubspec.rendering.protocol.sections import SectionPrinter
from hubspec.rulebook.program import Program
from hubspec.rulebook.rulebook import Rulebook
from hubspec.rulebook.spelled_out import SpelledParagraph, spelled_out
from hubspec.rulebook.text_only import texts_of

# A section's title, and the purpose of one of its paragraphs; or "" for the section itself.
_Key = tuple[str, str]


class Edition:
    """The rules of one day, beside those that the approved revisions would make of them.

    The revisions are applied one after another, and each is credited with what its turn changed.
    """

    def __init__(self, rulebook: Rulebook, printer: SectionPrinter) -> None:
        self._rulebook, self.printer = rulebook, printer
        self._credits: dict[_Key, list[str]] = defaultdict(list)
        applied, program = list[str](), printer.program
        for name in _awaited(rulebook, program):
            try:
                later = next(texts_of(rulebook.choosing([*applied, name])))
            except HubspecError:  # an approved revision need not fit every day
                continue
            before, after = _contents(program), _contents(later)
            for key in before.keys() | after.keys():
                if before.get(key) != after.get(key):
                    self._credits[key].append(name)
            applied, program = [*applied, name], later
        self.later = rulebook.choosing(applied).program() if applied else program
        self._boxed = replace(printer, program=self.later, is_boxed=True)
        self._pairs = paired_sections(printer.program, self.later)

    def _box(self, keys: list[_Key], verb: str, blocks: list[Block], ending: str = "") -> Box:
        credited = {name for key in keys for name in self._credits[key]}
        revisions = [each for each in self._rulebook.revisions.values() if each.id in credited]
        events = dict.fromkeys(
            (each.effective and each.effective.event) or "system implementation"
            for each in revisions
        )
        names = listed(each.id for each in revisions)
        return Box(f"[{names}:  {verb} upon {listed(events, 'or')}{ending}:]", tuple(blocks))

    def blocks(self, section: Section, with_new_sections: bool = True) -> list[Block]:
        """A section, after any that are to be inserted just before it."""
        at = next(
            n for n, (own, _) in enumerate(self._pairs) if own and own.number == section.number
        )
        first = at
        while with_new_sections and first and self._pairs[first - 1][0] is None:
            first -= 1
        inserted = (self._inserted(new) for _, new in self._pairs[first:at] if new)
        return [*inserted, *self._with_boxes(section, self._pairs[at][1])]

    def _inserted(self, section: Section) -> Box:
        keys = [key for key in _contents(self.later) if key[0] == section.title]
        # It may apply a method that another awaited revision rewrites.
        wrote = {name for each in self._boxed.paragraphs(section) for name in each.revisions}
        self._credits[keys[0]] += wrote - {*self.printer.program.revisions}
        verb = f"Insert Section {section.number} below"
        return self._box(keys, verb, self._boxed.section(section), " and renumber accordingly")

    def _with_boxes(self, section: Section, later: Section | None) -> Iterator[Block]:
        if later is None:
            yield from self.printer.section(section)
            yield self._box([(section.title, "")], f"Delete Section {section.number} above", [])
            return
        yield from self.printer.head(section)
        for old, new in paired_rules(
            self.printer.paragraphs(section), self._boxed.paragraphs(later)
        ):
            keys = [(each.section.title, purpose_of(each)) for each in (old, new) if each]
            yield from self.printer.paragraph(old) if old else ()
            if old and not new:
                verb = f"Delete paragraph {old.written.label} above"
            elif new and not old:
                verb = f"Insert paragraph {new.written.label} below"
            elif old and new and content_of(old) != content_of(new):
                verb = f"Replace paragraph {old.written.label} above with the following"
            else:
                verb = ""
            if is_boxed := bool(verb and any(self._credits[key] for key in keys)):
                yield self._box(keys, verb, list(self._boxed.paragraph(new)) if new else [])
            yield from self.printer.unheld_after(old, with_boxes=not is_boxed) if old else ()


def _awaited(rulebook: Rulebook, program: Program) -> list[str]:
    """The revisions that stand in grey boxes, each after those that it follows."""
    day, revisions = rulebook.as_of or today(), rulebook.revisions
    due = [n for n, each in revisions.items() if each.is_boxed(day) and n not in program.revisions]
    ordered: list[str] = []

    def add(name: str) -> None:
        if name in due:
            due.remove(name)
            for earlier in revisions[name].follows:
                add(earlier)
            ordered.append(name)

    while due:
        add(due[0])
    return ordered


def content_of(paragraph: SpelledParagraph) -> object:
    """What a paragraph says, leaving out its label and the section numbers that it cites."""
    units = {(each.target, each.unit) for each in paragraph.declared}
    held = [each for each in paragraph.statements if isinstance(each, Hub | Constant | Term)]
    return paragraph.written.text, paragraph.definitions, units, held


@lru_cache(maxsize=8)
def _contents(program: Program) -> dict[_Key, list[object]]:
    found: dict[_Key, list[object]] = {(each.title, ""): [] for each in program.sections}
    for paragraphs in spelled_out(program).values():
        for each in paragraphs:
            found.setdefault((each.section.title, purpose_of(each)), []).append(content_of(each))
    return found
