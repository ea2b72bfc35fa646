"""What a redline does to each printed formula: algebra, a proof of equality, or a small case."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from hubspec.compiling import algebra
from hubspec.compiling.compiler import Compiled, Compiler
from hubspec.compiling.drafts import Draft
from hubspec.compiling.sums import map_refs
from hubspec.compiling.writing import rule_text
from hubspec.documents.outline import Place
from hubspec.documents.text import shortened
from hubspec.language import expressions as e
from hubspec.reviewing.effects import Verdict, decided, is_comparable
from hubspec.reviewing.money.pairing import Printed, Sides, gist
from hubspec.reviewing.rules.replay import Counterexample, smallest_case

# With no more changes than this, each gets a case. Each takes about a tenth of a second.
_FEW = 5


@dataclass(frozen=True)
class FormulaChange:
    """What a redline does to one symbol's printed formulas."""

    symbol: str
    place: Place
    line: int  # in the text after, or in the text before if it is removed
    verdict: Verdict
    before: str = ""
    after: str = ""
    difference: str = ""  # words that go on from the symbol: "rises by X * price"
    case: Counterexample | None = None
    rules: tuple[str, str] = ("", "")  # the two rule files that replay the case
    is_input: bool = False  # it has no formula, and its table changes its figure or its unit
    in_all: bool = False  # it is equal only together with the other changes in its section
    formerly: str = ""  # its name before, if that changes


@dataclass(frozen=True)
class Unfollowed:
    """A change in the words that say what a symbol is, or when its formula applies."""

    symbol: str
    place: Place
    what: str


def formula_changes(
    sides: Sides, pairs: list[tuple[Printed | None, Printed | None]], every_case: bool
) -> Iterator[FormulaChange]:
    differing = [(a, b) for a, b in pairs if not (a and b) or not _only_words_change(a, b)]
    changed = {each.draft.name for pair in differing for each in pair if each and each.draft}
    every_case = every_case or sum(bool(a and b) for a, b in differing) <= _FEW
    for old, new in differing:
        own = new or old
        assert own
        change = FormulaChange(
            own.symbol, own.place, own.formulas[0].line,
            Verdict.ADDED if new else Verdict.REMOVED,
            old.quote if old else "", new.quote if new else "",
        )  # fmt: skip
        if old and new:
            change = replace(change, formerly="" if old.symbol == new.symbol else old.symbol)
            change = _compared(change, old, new, sides, changed, every_case)
        yield change


def unfollowed_words(pairs: list[tuple[Printed | None, Printed | None]]) -> Iterator[Unfollowed]:
    for old, new in pairs:
        if new and not old and (unread := next((f.unread for f in new.formulas if f.unread), "")):
            yield Unfollowed(new.symbol, new.place, f"its new formula does not parse ({unread})")
        elif old and new and len(old.words) == len(new.words) and _words_change(old, new):
            pairs_of = zip(old.formulas, new.formulas, old.words, new.words, strict=True)
            was, now = next((a, b) for a, b, x, y in pairs_of if x != y)
            said = shortened(f"{now.condition} {now.remark}".strip() or was.condition, 160)
            what = f"the words beside its formula change: “{said}”"
            yield Unfollowed(new.symbol, new.place, what)


def _words_change(old: Printed, new: Printed) -> bool:
    """Whether the words beside the formulas change, other than a comparison that is a guard."""
    if old.words == new.words:
        return False
    if not (old.draft and new.draft) or _guards(old.draft) == _guards(new.draft):
        return True
    return _flags(old.draft) != _flags(new.draft)


def _only_words_change(old: Printed, new: Printed) -> bool:
    return old.equations == new.equations and _words_change(old, new)


def _guards(draft: Draft) -> list[e.Expr | None]:
    return [guard for guard, _ in draft.cases]


def _flags(draft: Draft) -> list[str]:
    return [name for (name, _), each in draft.reads.items() if each.meaning.unit == "flag"]


def _compared(
    change: FormulaChange,
    old: Printed,
    new: Printed,
    sides: Sides,
    changed: Collection[str],
    wants_case: bool,
) -> FormulaChange:
    """Compares by algebra. Where that is unsure, or has no short form, runs the formulas."""
    unread = [[f for f in each.formulas if f.unread] for each in (old, new)]
    texts = [[f.text for f in each] for each in unread]
    if not (old.draft and new.draft) or texts[0] != texts[1]:
        which, own = ("new", unread[1]) if unread[1] else ("old", unread[0])
        why = f"changes, but its {which} formula does not parse ({own[0].unread})"
        return replace(change, verdict=Verdict.UNDECIDED, difference=why)
    found = algebra.of_cases(_renamed(old.draft, new.draft), new.draft.cases)
    if found.is_zero and _keys(old.draft) == _keys(new.draft):
        return replace(change, verdict=Verdict.EQUAL)
    change = replace(change, verdict=Verdict.DIFFERS, difference=found.words)
    is_sure = found.is_certain and _reads_stand_alone(old, new, sides, changed)
    if is_sure and found.words and not wants_case:
        return change
    compiled = _with_what_it_reads(old, sides.before), _with_what_it_reads(new, sides.after)
    if old.draft not in compiled[0].rules or new.draft not in compiled[1].rules:
        return change if is_sure else replace(change, verdict=Verdict.UNDECIDED)
    was, now = compiled[0].variable(old.draft), compiled[1].variable(new.draft)
    if not is_comparable(was, now):
        keys = (", ".join(each.columns) or "nothing" for each in (now, was))
        return replace(change, difference="is by {}, where it was by {}".format(*keys))
    verdict, witness = (Verdict.EQUAL, None) if found.is_zero else decided(was, now)
    if verdict is Verdict.EQUAL:
        return replace(change, verdict=verdict, difference="", in_all=True)
    if witness and (wants_case or not found.words):
        case = smallest_case(witness, was, now, compiled[1].program)
        rules = rule_text(compiled[0], "the text before"), rule_text(compiled[1], "the text after")
        return replace(change, case=case, rules=rules)
    return change if is_sure else replace(change, verdict=verdict)


def _keys(draft: Draft) -> object:
    return draft.target.ref.subscripts, draft.target.grain


def _renamed(old: Draft, new: Draft) -> list[tuple[e.Expr | None, e.Expr]]:
    """The old cases with the new names of flags, and of symbols whose definitions stay."""

    def only_in(draft: Draft, other: Draft) -> dict[object, str]:
        own = (q for key, q in draft.reads.items() if key not in other.reads and q.meaning.text)
        return {(gist(q.meaning.text), q.meaning.unit): q.ref.name for q in own}

    gone, come = only_in(old, new), only_in(new, old)
    names = {gone[meaning]: come[meaning] for meaning in gone.keys() & come.keys()}
    # A new row may be a copy of the old one, while the old symbol stays in its table.
    names = {was: now for was, now in names.items() if was not in new.paragraph.rows}
    if len(_flags(old)) == len(_flags(new)):
        names |= dict(zip(_flags(old), _flags(new), strict=True))

    def renamed(node: e.Expr) -> e.Expr:
        return map_refs(node, lambda ref: replace(ref, name=names.get(ref.name, ref.name)))

    return [(guard and renamed(guard), renamed(value)) for guard, value in old.cases]


def _reads_stand_alone(old: Printed, new: Printed, sides: Sides, changed: Collection[str]) -> bool:
    """Whether the symbols can be taken as unrelated, so that unequal sums are unequal values."""
    assert old.draft and new.draft
    drafts = (*sides.before.drafts([old.section]), *sides.after.drafts([new.section]))
    was, now = ({name for name, _ in each.reads} for each in (old.draft, new.draft))
    defined = {each.name for each in drafts} & {*(was ^ now), *((was & now) & {*changed})}
    letters = old.draft.indices.keys(), new.draft.indices.keys()
    return not defined and not (letters[0] - letters[1] and letters[1] - letters[0])


def _with_what_it_reads(printed: Printed, compiler: Compiler) -> Compiled:
    assert printed.draft
    beside = compiler.drafts([printed.section])
    return compiler.compile(compiler.upstream([printed.draft], beside, bool(printed.place.boxes)))
