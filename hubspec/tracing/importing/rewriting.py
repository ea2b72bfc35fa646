"""Writes a printed paragraph in the rule language, with the declarations that it needs."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from hubspec.compiling import words
from hubspec.compiling.glossary import period_in, rule_unit
from hubspec.documents.subscripts import is_index
from hubspec.documents.tables import VariableRow
from hubspec.language import expressions as e
from hubspec.language import statements as s
from hubspec.language.nodes import children, rewrite, walk
from hubspec.rulebook.model import HUB
from hubspec.rulebook.program import Program
from hubspec.rulebook.spelled_out import SpelledParagraph, symbols_in
from hubspec.tracing import counts
from hubspec.tracing.importing.translation import Translator, identifier
from hubspec.tracing.parts import Part, names_in
from hubspec.tracing.spelling import Spelling, constants_of

NEW_INDEX = "say what the index"


def renamed(node: Any, old: str, new: str) -> Any:
    return rewrite(node, lambda n: e.Ref(new) if n == e.Ref(old) else n)


@dataclass
class Rewriter:
    """Writes one part as statements, borrowing what print lacks from similar rules."""

    part: Part
    models: list[SpelledParagraph]  # the most similar first
    program: Program
    is_plain: bool
    hub: str
    was: Part | None  # the part before its changes
    marks: list[str] = field(default_factory=list)  # what a person must settle

    def statements(self) -> list[s.Statement]:
        indices = {n: i for model in reversed(self.models) for n, i in model.indices.items()}
        first = self.models[0].indices if self.models else {}
        self._spelling = Spelling(self.program, first | indices, self.hub)
        rules = self._rules()
        support = self._support(rules)
        lead = [each for each in rules if each.target.name == rules[0].target.name]
        minor = [each for each in rules if each not in lead]
        minor += [each for each in support if isinstance(each, s.Definition)]
        table = [each for each in support if not isinstance(each, s.Definition)]
        table.sort(key=lambda each: isinstance(each, s.IndexDeclaration))
        blocks = [s.Where(items=tuple(minor)), s.Variables(items=tuple(table))]
        claims = self._claims(rules, [*rules, *support])
        return [*lead, *(block for block in blocks if block.items), *claims]

    def _rules(self) -> list[s.Definition]:
        units = {d.target.name: d.unit for m in reversed(self.models) for d in m.declared}
        units |= {row.target.name: unit for row in self.part.rows if (unit := rule_unit(row.unit))}
        units = {name: unit for name, unit in units.items() if unit not in ("none", "flag")}
        known = [each for model in self.models for each in model.definitions]
        translator = Translator(self._spelling, known, units, self.is_plain)
        rules: list[s.Definition] = []
        taken: list[s.Definition] = []
        for at, formula in enumerate(self.part.formulas):
            if printed := self._spelling.printed(formula, self.part.formulas[:at]):
                rules.append(translator.rule(printed, taken))
                continue
            kept = [d for d in known if d.target.name == formula.name and d not in taken][:1]
            fate = "the rulebook's stands in" if kept else "it is left out"
            self.marks.append(f"{formula.name} is not parsed, so {fate}")
            rules += kept
            taken += kept
        self.marks += translator.guesses
        return rules

    def _support(self, rules: list[s.Definition]) -> list[s.Statement]:
        """The declarations, counts and indices that the formulas need."""
        defined = {self._signature(each.target) for each in rules}
        pending: list[s.Statement] = list(rules)
        seen: set[object] = set()
        for statement in pending:  # which grows as it is read
            for ref in walk(statement):
                if isinstance(ref, e.Ref) and (signature := self._signature(ref)) not in seen:
                    seen.add(signature)
                    pending += self._declaring(ref, signature in defined, ref == rules[0].target)
        return pending[len(rules) :]

    def _signature(self, ref: e.Ref) -> tuple[str, ...]:
        """A variable's name and domains, whichever indices it is written with."""
        return ref.name, *(self._spelling.domain(x.name) or x.name for x in ref.subscripts)

    def _declaring(self, ref: e.Ref, is_defined: bool, is_lead: bool) -> list[s.Statement]:
        """The statements that declare a symbol or an index: a model's, or else new ones."""
        name = ref.name
        if not ref.subscripts and name in self._spelling.indices:
            return [self._spelling.indices[name]]
        if name in (*self.program.hubs, *constants_of(self.program), self.hub, HUB):
            return []
        row, signature = self._row(ref), self._signature(ref)
        for model in self.models:
            declared = [d for d in model.declared if self._signature(d.target) == signature][:1]
            own = [d for d in model.definitions if self._signature(d.target) == signature]
            own = [] if is_defined else own
            if any(not model.is_in_words(each) for each in own):
                if self._is_deleted(name):
                    self.marks.append(f"the formula of {name} is deleted, but {name} is still used")
                    return []
                if not _is_known_to_lack(model, name):
                    self.marks.append(
                        f"the text has no formula of {name}; the rulebook's stands in"
                    )
            # Counts, and inputs that the Protocols only imply, come with the rule.
            if declared or own:
                return [
                    *(self._recounted(each, row, model) for each in own),
                    *self._typed(declared, row, is_defined),
                ]
        is_elsewhere = any(v.suppliable and v.body for v in self.program.named(name))
        if is_elsewhere and not is_defined:
            return []
        if is_index(name) and not ref.subscripts and len(name) < 4:
            is_known = row or name.partition("_")[0] in self._spelling.indices
            self.marks.append(
                f"{NEW_INDEX} {name} ranges over" if is_known else f"{name} is not in the table"
            )
            return []
        return self._newly_declared(ref, row, is_defined, is_lead)

    def _is_deleted(self, name: str) -> bool:
        return bool(self.was and name in self.was.names - self.part.names)

    def _row(self, ref: e.Ref) -> VariableRow | None:
        canonical = self._spelling.canonical
        rows = [row for row in self.part.rows if identifier(row.target.name) == ref.name]
        exact = [row for row in rows if canonical(row.target) == canonical(ref)]
        shaped = [row for row in rows if bool(row.target.subscripts) == bool(ref.subscripts)]
        return next(iter(exact or shaped), None)

    def _typed(
        self, declared: list[s.Declaration | s.Input], row: VariableRow | None, is_defined: bool
    ) -> Iterator[s.Statement]:
        """A model's declarations, with the units that the document's table gives."""
        for each in declared:
            unit = (rule_unit(row.unit) if row and "%" not in each.unit else None) or each.unit
            if is_defined and isinstance(each, s.Input):
                yield s.Declaration(each.target, unit, True, each.text)
            else:
                text = row.definition if row and words.says("count", row.definition) else each.text
                yield replace(each, unit=unit, text=text)

    def _recounted(
        self, count: s.Definition, row: VariableRow | None, model: SpelledParagraph
    ) -> s.Definition:
        """A model's count, changed to count dead members too if the table's words do."""
        if not (row and model.is_in_words(count) and words.says("count", row.definition)):
            return count
        live = counts.words_count_only_live(row.definition)
        if live == counts.rule_counts_only_live(count, model):
            return count
        assert isinstance(count.value, e.Aggregate)
        if not live and count.value.filter:
            return replace(count, value=replace(count.value, filter=None))
        self.marks.append(
            f"the table words {count.target.name} otherwise than the rule: “{row.definition}”"
        )
        return count

    def _newly_declared(
        self, ref: e.Ref, row: VariableRow | None, is_defined: bool, is_lead: bool
    ) -> list[s.Statement]:
        if not row or not (unit := rule_unit(row.unit)):
            if not is_defined:
                self.marks.append(
                    f"{ref.name} is not in the variable table, or its unit is unknown"
                )
            return []
        if is_defined:
            return [s.Declaration(ref, unit, is_lead, row.definition)]
        indices = (self._spelling.indices.get(each.name) for each in ref.subscripts)
        per_run = any(index and index.period == "interval" for index in indices)
        grain = period_in(row.definition)
        per = "run" if per_run else grain.word if grain else ""
        how_often = f"per {per}" if per else "that never changes"
        self.marks.append(f"{ref.name} is new, and is taken as an input {how_often}")
        return [s.Input(ref, unit, per, "", None, row.definition, None, "")]

    def _claims(self, rules: list[s.Definition], kept: list[s.Statement]) -> list[s.Statement]:
        """The model's identities, changed as its formulas were. Only a proof lets one be used."""
        if not self.models:
            return []
        model, swaps = self.models[0], dict[e.Expr, e.Expr]()
        for old in model.formulas:
            for new in (r for r in rules if (r.target, r.guard) == (old.target, old.guard)):
                swaps |= dict(_changed_parts(old.value, new.value))
        named = {each.target.name for each in kept if hasattr(each, "target")}
        gone = names_in(model) - named
        indices = {each.name for each in kept if isinstance(each, s.IndexDeclaration)}
        claims: list[s.Statement] = []
        for claim in model.statements:
            if isinstance(claim, s.Identity | s.Unknown):
                claim = rewrite(claim, lambda node: swaps.get(node, node))
                refs = list(symbols_in(*(c for c in children(claim) if isinstance(c, e.Expr))))
                needs = {i.name for r in refs for i in r.subscripts if i.name in model.indices}
                if not gone & {ref.name for ref in refs} and needs <= indices:
                    claims.append(claim)
        return claims


def _is_known_to_lack(model: SpelledParagraph, name: str) -> bool:
    defects = (each for each in model.statements if isinstance(each, s.Defect) and each.in_print)
    return any(each.symbol and each.symbol.name == name for each in defects)


def _changed_parts(old: Any, new: Any) -> Iterator[tuple[e.Expr, e.Expr]]:
    """The smallest parts in which two formulas differ, other than bare numbers."""
    a, b = children(old), children(new)
    is_alike = type(old) is type(new) and len(a) == len(b) and not isinstance(old, e.Ref | e.Number)
    if is_alike and sum(x != y for x, y in zip(a, b, strict=True)) == 1:
        for pair in zip(a, b, strict=True):
            yield from _changed_parts(*pair)
    elif old != new and not isinstance(old, e.Number):
        yield old, new
