"""A printed symbol's formulas as a rule, before it is linked to the other paragraphs."""

from dataclasses import dataclass, field, replace

from hubspec.clock.periods import Grain
from hubspec.compiling import conditions, sums, words
from hubspec.compiling.glossary import Glossary, SymbolMeaning, rule_name
from hubspec.compiling.names import TIME_NAMES, Names, Quantity, Signature
from hubspec.compiling.paragraphs import Paragraph
from hubspec.documents.formulas import Formula
from hubspec.documents.text import plain, shortened
from hubspec.errors import listed
from hubspec.grouping import group_by
from hubspec.language import expressions as e
from hubspec.language import statements as s
from hubspec.language.nodes import map_children, walk
from hubspec.language.notation import show
from hubspec.rulebook.model import SCED_RUN
from hubspec.rulebook.spelled_out import symbols_in


@dataclass(eq=False)
class Draft:
    """One symbol's cases. `reads` has each symbol and flag in them. `marks` are the inferences."""

    paragraph: Paragraph
    symbol: str
    formulas: list[Formula]
    target: Quantity
    cases: list[tuple[e.Expr | None, e.Expr]] = field(default_factory=list)
    reads: dict[Signature, Quantity] = field(default_factory=dict)
    indices: dict[str, s.IndexDeclaration] = field(default_factory=dict)
    marks: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.target.ref.name

    def signature(self, ref: e.Ref) -> Signature:
        return ref.name, tuple(self.indices[each.name].domain for each in ref.subscripts)

    @property
    def key(self) -> Signature:
        return self.signature(self.target.ref)


def drafts_of(
    paragraph: Paragraph, glossary: Glossary, orders: dict[Signature, tuple[str, ...]]
) -> list[Draft]:
    """A draft of each symbol that has a formula which parses. `orders` are as for `Names`."""
    names = Names(glossary, paragraph, orders)

    def symbol(formula: Formula) -> tuple[str, frozenset[e.Ref]]:
        target = names.untimed(names.renamed(formula.target))
        return target.name, frozenset(target.subscripts)

    groups = group_by(paragraph.formulas, symbol)
    parsed = {key: own for key, own in groups.items() if any(f.definition for f in own)}
    names.defined = {name: formulas[0].target for (name, _), formulas in parsed.items()}
    return [_Drafter(names, formulas).draft() for formulas in parsed.values()]


class _Drafter:
    """Drafts one symbol: renames what it reads, restores its sums, and gives it a period."""

    def __init__(self, names: Names, formulas: list[Formula]) -> None:
        self._names, self._formulas = names, formulas
        self._left = names.renamed(formulas[0].target)
        target = names.quantity(self._left, Grain.CONSTANT)
        self._draft = Draft(names.paragraph, formulas[0].target.name, formulas, target)

    def draft(self) -> Draft:
        draft, names = self._draft, self._names
        for each in draft.target.ref.subscripts:
            self._declare(each.name)
        repeats = group_by(self._formulas, lambda each: (each.text, each.condition))
        distinct = [first for first, *_ in repeats.values()]
        if len({f.text for f in distinct}) == 1:
            distinct = distinct[:1]
        elif len(distinct) > 2 and len(distinct) < len(self._formulas):
            distinct = self._formulas  # a second set of cases, some of which are the same
        guarded = conditions.guards_of(distinct, names.paragraph, self._test)
        values = [self._summed(formula) for formula, _ in guarded]
        self._settle_period(values)
        guards = [guard and self._summed_guard(guard) for _, guard in guarded]
        for guard, value in zip(guards, values, strict=True):
            draft.cases.append((guard and self._timed(guard), self._timed(value)))
        for formula in distinct:
            if formula.remark:
                draft.marks.append(f"these words are not in the rule: “{formula.remark}”")
        if len(distinct) == 1 and (said := conditions.bare(distinct[0].condition)):
            draft.marks.append(f"it is printed under the words “{shortened(said, 120)}”")
        draft.marks = list(dict.fromkeys(draft.marks))
        return draft

    def _test(self, said: str) -> e.Expr:
        if printed := conditions.as_formula(said, self._names.vocabulary):
            return printed
        name = self._names.flag(said)
        self._draft.marks.append(f"the flag {name} stands for “{shortened(said, 200)}”")
        return e.Ref(name)

    def _renamed(self, node: e.Expr) -> e.Expr:
        around = [r.name for ref in (self._left, *symbols_in(node)) for r in ref.subscripts]
        plain_indices = tuple(each for each in around if each.islower())

        def renamed(ref: e.Ref) -> e.Expr:
            if ref.name in self._names.flags:
                return e.Ref(ref.name, self._left.subscripts)
            return self._as_defined(self._names.renamed(ref, plain_indices))

        def indexed(part: e.Expr) -> e.Expr:
            part = map_children(part, indexed)
            if isinstance(part, e.Aggregate) and not sums.is_unseen(part):
                return replace(part, index=e.Ref(rule_name(part.index.name)))
            return part

        return indexed(sums.map_refs(node, renamed))

    def _as_defined(self, ref: e.Ref) -> e.Ref:
        """The symbol with the subscripts that its own formula in the paragraph gives it."""
        printed = self._names.defined.get(ref.name)
        if printed is None or ref.name == self._left.name:
            return ref
        defined = self._names.renamed(printed)
        own, given = (set(self._names.untimed(each).subscripts) for each in (defined, ref))
        if (given and given < own <= {*self._left.subscripts, *given}) or own < given:
            self._draft.marks.append(f"{show(ref)} is taken to be {show(defined)}, defined here")
            return defined
        return ref

    def _summed_guard(self, guard: e.Expr) -> e.Expr:
        guard = self._renamed(guard)
        for index in self._unbound(guard):
            guard = sums.summed(guard, index)
        return guard

    def _unbound(self, node: e.Expr) -> list[str]:
        """The subscripts that the left side lacks. A time counts only if it is a shorter one."""
        target, left = self._draft.target, {each.name for each in self._left.subscripts}

        def is_unbound(name: str) -> bool:
            grain = self._names.index(name).grain
            return not grain or (target.is_dated and grain > target.grain and grain in TIME_NAMES)

        return [name for name in sums.free_indices(node) if name not in left and is_unbound(name)]

    def _summed(self, formula: Formula) -> e.Expr:
        printed = formula.with_gaps or formula.definition
        if not printed:
            name = f"{self._left.name}_case{self._formulas.index(formula) + 1}"
            self._draft.marks.append(f"one of its cases cannot be read, and is the input {name}")
            return e.Ref(name, self._left.subscripts)
        node = sums.widened(self._renamed(printed.value))
        inferred: list[str] = []
        for index in reversed(self._unbound(node)):
            if looked_up := self._looked_up(node, index):
                node = looked_up
            else:
                node, inferred = sums.summed(node, index), [index, *inferred]
        shares = sums.Shares(not formula.with_gaps, inferred)
        node = shares.restored(node)
        if inferred:
            over = listed(dict.fromkeys(inferred))
            self._draft.marks.append(f"the Σ over {over} is inferred: the text shows none there")
        return node

    def _looked_up(self, node: e.Expr, index: str) -> e.Expr | None:
        """The formula with an index looked up and not summed; None if it is to be summed.

        In RTSPP p * RTMG q, r, the p is the Resource's own Settlement Point.
        """
        holders = {ref for ref in symbols_in(node) if e.Ref(index) in ref.subscripts}
        meaning = self._names.index(index)
        is_same_rate = self._draft.target.meaning.is_rate and isinstance(node, e.Ref)
        if isinstance(node, e.Ref) and is_same_rate and meaning.grain:
            self._draft.marks.append(f"{node.name} is taken to be the same for every {index}")
            return replace(node, subscripts=tuple(x for x in node.subscripts if x.name != index))
        if not (owner := self._owner_of(index, holders, is_same_rate)):
            return None
        name = f"{index}_of_{owner}"
        self._names.meanings[name] = meaning
        self._declare(index)
        self._draft.indices[name] = replace(
            self._draft.indices[index], name=name, owner=e.Ref(owner)
        )
        self._draft.marks.append(
            f"the left side has no {index}, so it is taken to be the one that belongs to {owner}"
        )

        def owned(ref: e.Ref) -> e.Expr:
            if ref not in holders:
                return ref
            moved = tuple(e.Ref(name) if each.name == index else each for each in ref.subscripts)
            return e.Aggregate("First", e.Ref(name), None, (replace(ref, subscripts=moved),))

        return sums.map_refs(node, owned)

    def _owner_of(self, index: str, holders: set[e.Ref], is_same_rate: bool) -> str:
        """The subscript of the left side that picks one member, where a sum would add up rates."""
        names, meaning = self._names, self._names.index(index)
        keys = [each.name for each in self._draft.target.ref.subscripts]
        if not keys or meaning.grain or meaning.domain == SCED_RUN:
            return ""
        kind = words.table("owners").get(meaning.domain)
        owner = next((key for key in keys if names.index(key).domain == kind), "")
        has_shared_rate = any(
            names.quantity(ref, Grain.CONSTANT).meaning.is_rate
            for ref in holders
            if all(each.name not in keys for each in ref.subscripts)
        )
        is_one = is_same_rate or (has_shared_rate and (owner or len(holders) == 1))
        return owner or keys[-1] if is_one else ""

    def _settle_period(self, values: list[e.Expr]) -> None:
        """Gives a symbol with no stated period that of what it reads, or the one that it sums."""
        target, names = self._draft.target, self._names
        if target.is_dated:
            return
        nodes = [node for value in values for node in walk(value)]
        summed = [names.index(n.index.name) for n in nodes if isinstance(n, e.Aggregate)]
        if grains := [each.grain for each in summed if each.grain]:
            grain = Grain.MONTH if Grain.DAY in grains else Grain.DAY
            self._draft.marks.append(f"no period is given, so it is summed over the {grain.word}")
        else:
            refs = (ref for value in values for ref in symbols_in(value))
            grain = max((names.quantity(r, Grain.CONSTANT).grain for r in refs), default=Grain.HOUR)
        self._draft.target = replace(target, grain=grain or Grain.HOUR)

    def _timed(self, node: e.Expr, grain: Grain | None = None) -> e.Expr:
        """The node without times among its subscripts, taken in the period `grain`."""
        grain = grain or self._draft.target.grain
        if isinstance(node, e.Ref):
            step = self._names.quantity(node, grain).grain
            if grain is not Grain.MONTH or step not in TIME_NAMES:
                return self._read(node, grain)
            self._draft.marks.append(f"{node.name} is summed over the month")
            index = self._moving(step.word[0], step, grain, f"The {step.word}s.")
            return sums.total(index, self._read(node, step))
        if not isinstance(node, e.Aggregate):
            return map_children(node, lambda part: self._timed(part, grain))
        name, meaning = node.index.name, self._names.index(node.index.name)
        if meaning.domain == SCED_RUN and grain < Grain.INTERVAL:
            inner = self._timed(node, Grain.INTERVAL)
            index = self._moving("i", Grain.INTERVAL, grain, "A Settlement Interval.")
            return e.Aggregate(node.function, e.Ref(index), None, (inner,))
        if meaning.grain:
            name, grain = self._moving(name, meaning.grain, grain, meaning.text), meaning.grain
        else:
            self._declare(name)
        operands = tuple(self._timed(each, grain) for each in node.operands)
        test = node.filter and self._timed(node.filter, grain)
        return replace(node, index=e.Ref(name), operands=operands, filter=test)

    def _moving(self, name: str, step: Grain, period: Grain, text: str) -> str:
        """Declares an index that moves time by `step` through the period, or the next longer."""
        if period >= step:
            period = Grain(step - 1)
        own = f"{name}_of_{period.word}"
        self._draft.indices[own] = s.IndexDeclaration(
            own, TIME_NAMES[step], None, period.word, None, text
        )
        if len(text.split()) > 7 or "period" in text:
            self._draft.marks.append(
                f"{name} runs through the whole {period.word}; its table says “{text}”"
            )
        return own

    def _declare(self, name: str) -> None:
        if name in self._draft.indices:
            return
        meaning = self._names.index(name)
        period = Grain.INTERVAL.word if meaning.domain == SCED_RUN else ""
        self._draft.indices[name] = s.IndexDeclaration(
            name, meaning.domain, None, period, None, meaning.text, column=meaning.column
        )
        if meaning.is_assumed:
            self._draft.marks.append(f"{name} is not in its table; it is taken as {meaning.domain}")

    def _read(self, ref: e.Ref, grain: Grain) -> e.Ref:
        names, draft = self._names, self._draft
        if ref.name in names.flags:
            meaning = SymbolMeaning("flag", grain, plain(names.flags[ref.name]))
            quantity = Quantity(replace(draft.target.ref, name=ref.name), meaning, grain)
        else:
            quantity = names.quantity(ref, grain)
        for each in quantity.ref.subscripts:
            self._declare(each.name)
        is_part = quantity.is_dated and quantity.grain != draft.target.grain
        if draft.signature(quantity.ref) == draft.key and is_part:
            renamed = replace(quantity.ref, name=f"{ref.name}_by_{quantity.grain.word}")
            quantity = replace(quantity, ref=renamed)
        draft.reads.setdefault(draft.signature(quantity.ref), quantity)
        return quantity.ref
