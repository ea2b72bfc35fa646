"""Joins drafts into sections of the rule language: each symbol to its formula, or to an input."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace

from hubspec.clock.periods import Grain
from hubspec.compiling import conditions, sums
from hubspec.compiling.drafts import Draft
from hubspec.compiling.glossary import DOLLARS, Glossary, rule_name, unit_text
from hubspec.compiling.names import Quantity, Signature
from hubspec.compiling.paragraphs import Paragraph
from hubspec.compiling.units import UnitFitter
from hubspec.documents.text import shortened
from hubspec.grouping import group_by
from hubspec.language import expressions as e
from hubspec.language import statements as s
from hubspec.language.nodes import walk
from hubspec.language.units import NONE, Unit
from hubspec.rulebook.model import SCED_RUN

LATER = "later"
_LONGEST_TEXT = 240


@dataclass
class Rule:
    """A draft in the rule language, under a name that no other paragraph exports."""

    draft: Draft
    name: str
    is_exported: bool
    unit: Unit | None = None
    definitions: list[s.Definition] = field(default_factory=list)
    reads: list["Rule"] = field(default_factory=list)
    marks: list[str] = field(default_factory=list)


class Linker:
    """Links each symbol that the drafts read to its formula, or else makes it an input.

    The paragraphs of the drafts that are `alone` take all other paragraphs' symbols as inputs.
    """

    def __init__(
        self, drafts: Sequence[Draft], glossary: Glossary, alone: Collection[Draft]
    ) -> None:
        self._glossary = glossary
        self._alone = {draft.paragraph for draft in alone}
        self.rules: dict[Draft, Rule] = {}
        self._defining: dict[Signature, list[Rule]] = {}
        self._inputs: dict[Paragraph, dict[Signature, tuple[Draft, Quantity]]] = {}
        self._units: dict[tuple[Paragraph, Signature], Unit] = {}
        self._building: set[Draft] = set()
        read = {(draft.paragraph, key) for draft in drafts for key in draft.reads}
        for draft in sorted(drafts, key=lambda each: len(each.paragraph.boxes)):
            self._name(draft, (draft.paragraph, draft.key) in read)
        self.rules = {draft: self.rules[draft] for draft in drafts}
        for rule in self.rules.values():
            self._build(rule)

    def _name(self, draft: Draft, is_read_beside: bool) -> None:
        """Names a draft's rule. Only a symbol's first formula outside grey boxes keeps its name."""
        rule = Rule(draft, draft.name, True, marks=list(draft.marks))
        rivals = self._defining.setdefault(draft.key, [])
        is_amount = draft.target.meaning.unit == DOLLARS
        if rivals and is_read_beside and not is_amount and rivals[0].draft.cases == draft.cases:
            rule.is_exported = False
        elif rivals:
            own, first = draft.paragraph, rivals[0].draft.paragraph
            place = own.label if own.section is first.section else own.section.number
            suffix = LATER if own.boxes and not first.boxes else rule_name(f"x {place}")[1:]
            rule.name = f"{draft.name}_{suffix or 2}"
            if any(each.name == rule.name for each in rivals):
                rule.name += f"_{len(rivals) + 1}"
            where = f"{first.section.number}{first.label}"
            rule.marks.insert(0, f"{draft.name} has a formula in {where}, so this is {rule.name}")
        rivals.append(rule)
        self.rules[draft] = rule

    def _source(self, key: Signature, user: Draft) -> Rule | None:
        """The formula that a paragraph means by a symbol: its own, or else the nearest."""
        here = user.paragraph

        def distance(rule: Rule) -> tuple[bool, ...]:
            there = rule.draft.paragraph
            is_later = bool(there.boxes) != bool(here.boxes)
            return there is not here, there.section is not here.section, is_later

        visible = (
            rule
            for rule in self._defining.get(key, ())
            if rule.draft.paragraph is here or (rule.is_exported and here not in self._alone)
        )
        return min(visible, key=distance, default=None)

    def _build(self, rule: Rule) -> None:
        draft = rule.draft
        if rule.definitions or draft in self._building:
            return
        self._building.add(draft)
        sources = {key: self._source(key, draft) for key in draft.reads}
        for key, source in sources.items():
            if source:
                self._build(source)
                rule.reads.append(source)
            else:
                inputs = self._inputs.setdefault(draft.paragraph, {})
                inputs.setdefault(key, (draft, draft.reads[key]))

        def unit_of(ref: e.Ref) -> Unit | None:
            key = draft.signature(ref)
            if source := sources[key]:
                return source.unit or NONE
            printed = self._inputs[draft.paragraph][key][1].meaning.unit
            return Unit.parse(printed) if printed else self._units.get((draft.paragraph, key))

        def settle(ref: e.Ref, unit: Unit) -> None:
            self._units[draft.paragraph, draft.signature(ref)] = unit
            rule.marks.append(f"no table gives {ref.name} a unit that is known; it is {unit}")

        def linked(ref: e.Ref) -> e.Ref:
            source = sources[draft.signature(ref)]
            return replace(ref, name=source.name) if source else ref

        fitter = UnitFitter(unit_of, settle, rule.marks)
        printed = draft.target.meaning.unit
        own = Unit.parse(printed) if printed else fitter.own(draft.cases[0][1]) or NONE
        rule.unit = own if unit_text(own) else NONE
        values = [fitter.fitted(value, rule.unit) for _, value in draft.cases]
        guards = [guard and fitter.condition(guard) for guard, _ in draft.cases]
        target = replace(draft.target.ref, name=rule.name)
        for guard, value in zip(conditions.exclusive(guards), values, strict=True):
            is_last = guard is None and len(values) > 1
            test = guard and sums.map_refs(guard, linked)
            rule.definitions.append(
                s.Definition(target, sums.map_refs(value, linked), test, is_last)
            )
        self._building.remove(draft)

    def paragraphs(self) -> dict[Paragraph, list[Rule]]:
        return group_by(self.rules.values(), lambda rule: rule.draft.paragraph)

    def variables(self, paragraph: Paragraph, rules: list[Rule]) -> s.Variables:
        indices = {name: each for rule in rules for name, each in rule.draft.indices.items()}
        rows: list[s.Statement] = [
            s.Declaration(
                rule.definitions[0].target,
                unit_text(rule.unit or NONE) or "none",
                rule.is_exported,
                shortened(rule.draft.target.meaning.text, _LONGEST_TEXT),
            )
            for rule in rules
        ]
        for key, (draft, quantity) in self._inputs.get(paragraph, {}).items():
            ref = _neutral(quantity.ref, draft, indices)
            unit = quantity.meaning.unit or unit_text(self._units.get((paragraph, key), NONE))
            per = "run" if SCED_RUN in key[1] else quantity.grain.word if quantity.grain else ""
            is_duration = per == "run" and unit == "second"
            sign, bound = (">", e.Number("0", "second")) if is_duration else ("", None)
            text = shortened(quantity.meaning.text, _LONGEST_TEXT)
            value = quantity.meaning.value
            reason = "Its table gives this value." if value else ""
            kind = quantity.meaning.kind if key[1] and per != "run" else ""
            rows.append(s.Input(ref, unit or "none", per, sign, bound, text, value, reason, kind))
        used = {
            node.name
            for item in (*rows, *(d for rule in rules for d in rule.definitions))
            for node in walk(item)
            if isinstance(node, e.Ref)
        }
        return s.Variables(items=(*rows, *(each for n, each in indices.items() if n in used)))

    def input_marks(self, paragraph: Paragraph) -> Iterator[str]:
        for _, quantity in self._inputs.get(paragraph, {}).values():
            if not quantity.is_dated and quantity.grain > Grain.CONSTANT:
                yield f"no period is given for {quantity.ref.name}; it is per {quantity.grain.word}"
            if quantity.meaning.kind == "sparse" and quantity.ref.subscripts:
                yield f"{quantity.ref.name} is a position, so it is 0 wherever it has no row"

    def new_domains(self) -> list[s.Domain]:
        declared = (each for rule in self.rules.values() for each in rule.draft.indices.values())
        found = {
            each.domain: s.Domain(each.domain, each.text or each.domain, ())
            for each in declared
            if each.domain not in self._glossary.domains and not each.period
        }
        return list(found.values())


def _neutral(ref: e.Ref, draft: Draft, indices: dict[str, s.IndexDeclaration]) -> e.Ref:
    """An input as it is declared: for any point, though it is read at a source or a sink."""
    own = [draft.indices[each.name] for each in ref.subscripts]
    is_of_a_path = sum(bool(index.column) for index in own) > 1

    def neutral(index: s.IndexDeclaration) -> e.Ref:
        if not index.owner and (not index.column or is_of_a_path):
            return e.Ref(index.name)
        name = f"any{index.domain}"
        indices.setdefault(name, s.IndexDeclaration(name, index.domain, None, "", None, ""))
        return e.Ref(name)

    return replace(ref, subscripts=tuple(map(neutral, own)))
