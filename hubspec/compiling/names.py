"""The printed names of one paragraph, in the rule language."""

from dataclasses import dataclass, replace

from hubspec.clock.periods import Grain
from hubspec.compiling import conditions
from hubspec.compiling.glossary import Glossary, IndexMeaning, SymbolMeaning, rule_name
from hubspec.compiling.paragraphs import Paragraph
from hubspec.documents.subscripts import Vocabulary, without_offset
from hubspec.language import expressions as e
from hubspec.language.nodes import walk
from hubspec.rulebook.model import SCED_RUN, TIME_DOMAINS

# A name, and the domain of each subscript.
Signature = tuple[str, tuple[str, ...]]
TIME_NAMES = {grain: name for name, grain in TIME_DOMAINS.items()}
_MOST_WORDS = 40


@dataclass(frozen=True)
class Quantity:
    """A symbol as one paragraph knows it. `is_dated`: a table or a subscript gives its period."""

    ref: e.Ref
    meaning: SymbolMeaning
    grain: Grain
    is_dated: bool = True


class Names:
    """A paragraph's names. All paragraphs share `orders`, the order of each symbol's subscripts."""

    def __init__(
        self, glossary: Glossary, paragraph: Paragraph, orders: dict[Signature, tuple[str, ...]]
    ) -> None:
        self.glossary, self.paragraph, self._orders = glossary, paragraph, orders
        self.printed: dict[str, e.Ref] = {}
        self.defined: dict[str, e.Ref] = {}
        self.flags: dict[str, str] = {}
        self.meanings: dict[str, IndexMeaning] = {}
        self._refs = [ref for each in paragraph.formulas for ref in each.refs]
        trees = (each.definition.value for each in paragraph.formulas if each.definition)
        self._summed = {n.index.name for t in trees for n in walk(t) if isinstance(n, e.Aggregate)}

    @property
    def vocabulary(self) -> Vocabulary:
        return Vocabulary.of(row.passage.cells[0] for row in self.paragraph.section.rows)

    def index(self, name: str) -> IndexMeaning:
        if name not in self.meanings:
            meaning = self.glossary.index(name.removesuffix("_"), self.paragraph)
            # The rule language has no sum over months, so those are members like any other.
            if meaning.grain and meaning.grain not in TIME_NAMES and name in self._summed:
                meaning = replace(meaning, grain=None)
            self.meanings[name] = meaning
        return self.meanings[name]

    def renamed(self, ref: e.Ref, around: tuple[str, ...] = ()) -> e.Ref:
        """A symbol with its named subscripts put in its name, as PRC1 for PRC 1.

        `around` are the indices of its formula.
        """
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
        """A symbol without the subscripts that are times, and with the rest in their one order."""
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

    def flag(self, said: str) -> str:
        """The flag for a condition, with a name long enough to tell it from the others."""
        others = {conditions.bare(each.condition) for each in self.paragraph.formulas} - {said}
        others |= set(self.flags.values()) - {said}
        for length in range(7, _MOST_WORDS):
            name = conditions.flag_name(said, length)
            if all(conditions.flag_name(other, length) != name for other in others):
                break
        self.flags[name] = said
        return name
