"""Compiles printed sections, and keeps every formula that the rule language accepts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import Any

from hubspec.compiling.drafts import Draft, drafts_of
from hubspec.compiling.glossary import Glossary
from hubspec.compiling.linking import Linker, Rule
from hubspec.compiling.names import Signature
from hubspec.compiling.paragraphs import Paragraph, paragraphs_of
from hubspec.documents.formulas import Formula
from hubspec.documents.sections import PrintedSection
from hubspec.documents.text import shortened
from hubspec.grouping import group_by
from hubspec.language import statements as s
from hubspec.language.nodes import Node, rewrite
from hubspec.language.source import NOWHERE, RuleError
from hubspec.rulebook.model import Variable
from hubspec.rulebook.program import Program
from hubspec.rulebook.resolving.assembly import assemble

_LONGEST_TEXT = 300


@dataclass(frozen=True)
class Compiled:
    """The rules that compiled, as a `program`. `failed` says why each other formula does not."""

    linker: Linker
    program: Program
    failed: dict[Formula, str]

    @property
    def rules(self) -> dict[Draft, Rule]:
        return self.linker.rules

    @property
    def executable(self) -> list[Formula]:
        return [each for draft in self.rules for each in draft.formulas if each.definition]

    def variable(self, draft: Draft) -> Variable:
        line = _line(list(self.rules).index(draft))
        return next(v for v in self.program.variables if v.body and v.span.line == line)


class Compiler:
    """Compiles formulas by the variable tables of `sections`, and the domains of `rules`."""

    def __init__(self, sections: Sequence[PrintedSection], rules: Program) -> None:
        self.glossary = Glossary(sections, rules)
        self._orders: dict[Signature, tuple[str, ...]] = {}
        self._domains = s.Section("0", "Domains", items=tuple(rules.domains.values()))
        self._drafts: dict[PrintedSection, list[Draft]] = {}

    def sharing_orders(self, other: "Compiler") -> "Compiler":
        """Makes this put each symbol's subscripts in the same order as `other` does."""
        self._orders = other._orders
        return self

    def drafts(self, sections: Iterable[PrintedSection]) -> list[Draft]:
        found = []
        for section in sections:
            if section not in self._drafts:
                own = (
                    drafts_of(each, self.glossary, self._orders) for each in paragraphs_of(section)
                )
                self._drafts[section] = list(chain.from_iterable(own))
            found += self._drafts[section]
        return found

    def upstream(self, drafts: Iterable[Draft], among: Iterable[Draft], later: bool) -> list[Draft]:
        """The drafts, then one formula from `among` for each symbol that they lead to.

        A paragraph's own formula comes first. With `later`, a grey box's comes before the text's.
        """
        defining, found = group_by(among, lambda draft: draft.key), list(drafts)

        def distance(here: Paragraph, each: Draft) -> tuple[bool, ...]:
            is_other_version = bool(each.paragraph.boxes) != later
            is_elsewhere = each.paragraph.section is not here.section
            return each.paragraph is not here, each not in found, is_other_version, is_elsewhere

        for user in found:  # which grows as it is read
            rivals = (defining[key] for key in user.reads if key in defining)
            nearest = (min(each, key=partial(distance, user.paragraph)) for each in rivals)
            found += [each for each in nearest if each not in found]
        return found

    def compile(self, drafts: Sequence[Draft]) -> Compiled:
        """Links the drafts into rules. A symbol that none of them defines is an input.

        A draft that the rule language refuses is tried with the symbols of other paragraphs as
        inputs, and then is left out.
        """
        kept, failed, alone = list(drafts), dict[Formula, str](), set[Draft]()
        while True:
            linker = Linker(kept, self.glossary, alone)
            program = assemble((self._domains, *sections_of(linker, traced=True)))
            if not program.problems:
                return Compiled(linker, program, failed)
            for draft, error in _refused(program.problems, kept).items():
                sources = {each.draft.paragraph for each in linker.rules[draft].reads}
                if sources - {draft.paragraph} and draft not in alone:
                    alone.add(draft)
                else:
                    kept.remove(draft)
                    failed |= dict.fromkeys(draft.formulas, error.message)


def _line(position: int) -> int:
    return position + 2  # the first line is that of a node with no place


def _refused(problems: Iterable[RuleError], drafts: list[Draft]) -> dict[Draft, RuleError]:
    """The draft at each error. An error that is at no formula is put down to the first."""
    return {drafts[max(0, error.span.line - _line(0))]: error for error in problems}


def labels_of(paragraphs: Iterable[Paragraph]) -> dict[Paragraph, str]:
    """A label for each that no other in its section has: (3), and (3)(box) for its grey box."""
    labels: dict[Paragraph, str] = {}
    taken: set[tuple[str, str]] = set()
    for paragraph in paragraphs:
        label = stem = (paragraph.label or "(1)") + ("(box)" if paragraph.boxes else "")
        count = 1
        while (paragraph.section.number, label) in taken:
            count += 1
            label = f"{stem}({count})"
        taken.add((paragraph.section.number, label))
        labels[paragraph] = label
    return labels


def number_of(section: PrintedSection) -> str:
    return section.number or "text"


def sections_of(linker: Linker, traced: bool = False) -> list[s.Section]:
    """The rules as sections. With `traced`, each node's line number identifies its rule."""
    lines = {draft: _line(at) for at, draft in enumerate(linker.rules)}

    def placed(statement: s.Statement, rule: Rule) -> Any:
        span = replace(NOWHERE, line=lines[rule.draft], end_line=lines[rule.draft])

        def moved(node: Node) -> Node:
            copy = object.__new__(type(node))
            copy.__dict__.update(node.__dict__, span=span)
            return copy

        return rewrite(statement, moved) if traced else statement

    grouped = linker.paragraphs()
    sections: dict[str, s.Section] = {}
    for paragraph, label in labels_of(grouped).items():
        rules, number = grouped[paragraph], number_of(paragraph.section)
        items = [placed(each, rule) for rule in rules for each in rule.definitions]
        rows = linker.variables(paragraph, rules).items
        owners = [*rules, *[rules[0]] * len(rows)]
        table = s.Variables(items=tuple(map(placed, rows, owners)))
        opening = shortened(paragraph.text, _LONGEST_TEXT)
        written = s.Paragraph(label, opening, items=(*items, table))
        domains = () if sections else tuple(linker.new_domains())
        section = sections.get(number) or s.Section(number, paragraph.section.title, items=domains)
        sections[number] = replace(section, items=(*section.items, written))
    return list(sections.values())
