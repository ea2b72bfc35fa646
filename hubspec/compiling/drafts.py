"""A printed symbol's formulas as a rule, before it is linked to the other paragraphs."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from hubspec.clock.periods import Grain
from hubspec.compiling import conditions, sums
from hubspec.compiling.glossary import Glossary, IndexMeaning, SymbolMeaning, rule_name
from hubspec.compiling.paragraphs import Paragraph
from hubspec.documents.formulas import Formula
from hubspec.documents.subscripts import Vocabulary, without_offset
from hubspec.documents.text import plain, shortened
from hubspec.errors import listed
from hubspec.language import expressions as e
from hubspec.language import statements as s
from hubspec.language.nodes import map_children, walk
from hubspec.language.notation import show
from hubspec.rulebook.model import SCED_RUN, TIME_DOMAINS

# A name, and the domain of each subscript.
Signature = tuple[str, tuple[str, ...]]
_TIME_NAMES = {grain: name for name, grain in TIME_DOMAINS.items()}
_MOST_WORDS = 40


@dataclass(frozen=True)
class Quantity:
    """A symbol as one paragraph knows it. `is_dated`: a table or a subscript gives its period."""

    ref: e.Ref
    meaning: SymbolMeaning
    grain: Grain
    is_dated: bool = True


@dataclass(eq=False)
class Draft:
    """`reads` has every symbol and flag in its cases. `marks` say what was inferred."""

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


class Drafter:
    """Drafts a document's paragraphs, with one order of subscripts for each symbol."""

    def __init__(self, glossary: Glossary) -> None:
        self.glossary = glossary
        self.orders: dict[Signature, tuple[str, ...]] = {}

    def drafts(self, paragraph: Paragraph) -> Iterator[Draft]:
        names = _Names(self, paragraph)
        groups: dict[object, list[Formula]] = {}
        for formula in (each for each in paragraph.formulas if each.definition):
            target = names.untimed(names.renamed(formula.target))
            groups.setdefault((target.name, frozenset(target.subscripts)), []).append(formula)
        names.defined = {name: formulas[0].target for (name, _), formulas in groups.items()}  # type: ignore[misc,has-type]
        for formulas in groups.values():
            yield _Translator(names, formulas).draft()


class _Names:
    """The printed names of one paragraph, in the rule language."""

    def __init__(self, drafter: Drafter, paragraph: Paragraph) -> None:
        self.glossary, self.paragraph, self._orders = drafter.glossary, paragraph, drafter.orders
        self.printed: dict[str, e.Ref] = {}
        self.defined: dict[str, e.Ref] = {}
        self.flags: dict[str, str] = {}
        self._meanings: dict[str, IndexMeaning] = {}
        self._refs = [ref for each in paragraph.formulas for ref in (each.target, *each.uses)]
        trees = (each.definition.value for each in paragraph.formulas if each.definition)
        self._summed = {n.index.name for t in trees for n in walk(t) if isinstance(n, e.Aggregate)}
        rows = (row for each in paragraph.rows.values() for row in each)
        self._rows = [row.passage.cells[0] for row in rows]

    @property
    def vocabulary(self) -> Vocabulary:
        return Vocabulary.of(self._rows)

    def index(self, name: str) -> IndexMeaning:
        if name not in self._meanings:
            meaning = self.glossary.index(name.removesuffix("_"), self.paragraph)
            # The rule language has no sum over months, so those are members like any other.
            if meaning.grain and meaning.grain not in _TIME_NAMES and name in self._summed:
                meaning = replace(meaning, grain=None)
            self._meanings[name] = meaning
        return self._meanings[name]

    def renamed(self, ref: e.Ref, around: tuple[str, ...] = ()) -> e.Ref:
        """Named subscripts go into the name: PRC 1 is PRC1. `around` are the formula's indices."""
        name, indices = rule_name(ref.name), []
        for each in (sub.name for sub in ref.subscripts):
            if each in self._summed or (self.glossary.is_index(each) and each.islower()):
                if each != without_offset(each):  # the hour before is another input
                    name += "_" + rule_name(each.replace("-", " minus ").replace("+", " plus "))
                indices.append(rule_name(without_offset(each)))
            elif each[:1].islower():  # a stand-in, such as afterCCGR for r
                name, domain = f"{name}_{rule_name(each)}", self.index(each).domain
                indices += [i for i in around if self.index(i).domain == domain][:1]
            elif self.glossary.is_index(each) and not self.glossary.has_variants(ref.name):
                indices.append(rule_name(each))
            elif each.isdigit():
                name += each
            elif self.glossary.has_variants(ref.name) or self._is_also_bare(ref):
                name += f"_{rule_name(each)}"
        self.printed.setdefault(name, ref)
        return e.Ref(name, tuple(map(e.Ref, dict.fromkeys(indices))))

    def _is_also_bare(self, ref: e.Ref) -> bool:
        count = len(ref.subscripts) - len(self.glossary.members(ref))
        namesakes = (each for each in self._refs if each.name == ref.name)
        return any(len(r.subscripts) == count and not self.glossary.members(r) for r in namesakes)

    def untimed(self, ref: e.Ref) -> e.Ref:
        """Without the subscripts that are times, and with the rest in the symbol's one order."""
        kept = [each for each in ref.subscripts if not self.index(each.name).grain]
        roles = [self.index(each.name).domain for each in kept]
        order = self._orders.setdefault((ref.name, tuple(sorted(roles))), tuple(roles))
        pool = list(zip(roles, kept, strict=True))
        ordered = (pool.pop([role for role, _ in pool].index(each))[1] for each in order)
        return e.Ref(ref.name, tuple(ordered))

    def quantity(self, ref: e.Ref, default: Grain) -> Quantity:
        printed = self.printed.get(ref.name, ref)
        meaning = self.glossary.symbol(replace(ref, name=printed.name), self.paragraph)
        indices = [self.index(each.name) for each in ref.subscripts]
        grain = max((each.grain for each in indices if each.grain), default=meaning.grain)
        if any(each.domain == SCED_RUN for each in indices):
            grain = Grain.INTERVAL
        return Quantity(self.untimed(ref), meaning, grain or default, grain is not None)

    def flag(self, words: str) -> str:
        """Conditions that open alike get names long enough to tell them apart."""
        others = {conditions.bare(each.condition) for each in self.paragraph.formulas} - {words}
        others |= set(self.flags.values()) - {words}
        for length in range(7, _MOST_WORDS):
            name = conditions.flag_name(words, length)
            if all(conditions.flag_name(other, length) != name for other in others):
                break
        self.flags[name] = words
        return name


class _Translator:
    def __init__(self, names: _Names, formulas: list[Formula]) -> None:
        self._names, self._formulas = names, formulas
        self._left = names.renamed(formulas[0].target)
        target = names.quantity(self._left, Grain.CONSTANT)
        self._draft = Draft(names.paragraph, formulas[0].target.name, formulas, target)

    def draft(self) -> Draft:
        draft, names = self._draft, self._names
        for each in draft.target.ref.subscripts:
            self._declare(each.name)
        distinct = list({(f.text, f.condition): f for f in reversed(self._formulas)}.values())[::-1]
        distinct.sort(key=self._formulas.index)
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

    def _test(self, words: str) -> e.Expr:
        if printed := conditions.as_formula(words, self._names.vocabulary):
            return printed
        name = self._names.flag(words)
        self._draft.marks.append(f"the flag {name} stands for “{shortened(words, 200)}”")
        return e.Ref(name)

    def _renamed(self, node: e.Expr) -> e.Expr:
        around = [r.name for ref in (self._left, *sums.refs_in(node)) for r in ref.subscripts]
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
        """A symbol that is defined beside it with more of the left side's subscripts takes them."""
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
            return not grain or (target.is_dated and grain > target.grain and grain in _TIME_NAMES)

        return [name for name in sums.free_indices(node) if name not in left and is_unbound(name)]

    def _summed(self, formula: Formula) -> e.Expr:
        printed = formula.with_gaps or formula.definition
        assert printed
        node = sums.widened(self._renamed(printed.value))
        inferred = []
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
        """In RTSPP p * RTMG q, r, nothing is summed: p is the Resource's own Settlement Point."""
        keys = [each.name for each in self._draft.target.ref.subscripts]
        holders = {ref for ref in sums.refs_in(node) if e.Ref(index) in ref.subscripts}
        units = (self._names.quantity(ref, Grain.CONSTANT).meaning.unit for ref in holders)
        is_rate = all("/" in (unit or "") for unit in units) and len(holders) == 1
        is_keyed = any(each.name in keys for ref in holders for each in ref.subscripts)
        meaning = self._names.index(index)
        if not keys or is_keyed or not is_rate or meaning.grain or meaning.domain == SCED_RUN:
            return None
        name = f"{index}_of_{keys[-1]}"
        self._names._meanings[name] = meaning
        self._declare(index)
        self._draft.indices[name] = replace(
            self._draft.indices[index], name=name, owner=e.Ref(keys[-1])
        )
        self._draft.marks.append(
            f"the left side has no {index}, so it is taken to be the one that belongs to {keys[-1]}"
        )

        def owned(ref: e.Ref) -> e.Expr:
            if ref not in holders:
                return ref
            moved = tuple(e.Ref(name) if each.name == index else each for each in ref.subscripts)
            return e.Aggregate("First", e.Ref(name), None, (replace(ref, subscripts=moved),))

        return sums.map_refs(node, owned)

    def _settle_period(self, values: list[e.Expr]) -> None:
        """A symbol with no stated period has that of what it reads, or the day that it sums."""
        target, names = self._draft.target, self._names
        if target.is_dated:
            return
        nodes = [node for value in values for node in walk(value)]
        summed = [names.index(n.index.name) for n in nodes if isinstance(n, e.Aggregate)]
        if grains := [each.grain for each in summed if each.grain]:
            grain = Grain.MONTH if Grain.DAY in grains else Grain.DAY
            self._draft.marks.append(f"no period is given, so it is summed over the {grain.word}")
        else:
            refs = (ref for value in values for ref in sums.refs_in(value))
            grain = max((names.quantity(r, Grain.CONSTANT).grain for r in refs), default=None)
        self._draft.target = replace(target, grain=grain or Grain.HOUR)

    def _timed(self, node: e.Expr, grain: Grain | None = None) -> e.Expr:
        """With times out of the subscripts. `grain` is the period in which the node is taken."""
        grain = grain or self._draft.target.grain
        if isinstance(node, e.Ref):
            return self._read(node, grain)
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
            own, _TIME_NAMES[step], None, period.word, None, text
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
        declared = s.IndexDeclaration(name, meaning.domain, None, period, None, meaning.text)
        if meaning.column:
            declared = replace(declared, column=meaning.column)
        self._draft.indices[name] = declared
        if meaning.is_assumed:
            self._draft.marks.append(f"{name} is not in its table; it is taken as {meaning.domain}")

    def _read(self, ref: e.Ref, grain: Grain) -> e.Ref:
        names, draft = self._names, self._draft
        if ref.name in names.flags:
            meaning = SymbolMeaning("flag", grain, plain(names.flags[ref.name]))
            quantity = Quantity(draft.target.ref, meaning, grain)
            quantity = replace(quantity, ref=replace(quantity.ref, name=ref.name))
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
