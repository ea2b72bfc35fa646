"""What a document or a revision does to money."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace

from hubspec.compiling.compiler import Compiler
from hubspec.compiling.graph import (
    DOCUMENT,
    PROTOCOLS,
    RULES,
    Graph,
    Node,
    printed_nodes,
    rule_nodes,
)
from hubspec.compiling.protocols import section_key
from hubspec.documents.sections import Filing, PrintedSection
from hubspec.errors import listed
from hubspec.grouping import group_by
from hubspec.reviewing.effects import Verdict
from hubspec.reviewing.finding import Finding
from hubspec.reviewing.meaning import Meaning
from hubspec.reviewing.money import charge_lists, unmarked
from hubspec.reviewing.money.amounts import ADDED, REMOVED, Amount, Reach
from hubspec.reviewing.money.backtest import (
    AmountBacktest,
    Version,
    backtest_amounts,
    compiled_version,
)
from hubspec.reviewing.money.definitions import changed_rows
from hubspec.reviewing.money.formulas import (
    FormulaChange,
    Unfollowed,
    formula_changes,
    unfollowed_words,
)
from hubspec.reviewing.money.pairing import Printed, Sides
from hubspec.reviewing.money.removals import still_used
from hubspec.reviewing.redline.since import Versions, versions_of
from hubspec.reviewing.request import Request
from hubspec.reviewing.tree_diff import titles_of

_UNDECIDED = "changes, and is neither shown to keep its value nor to differ"


@dataclass(frozen=True)
class Money:
    """The part of a review that is about dollar amounts."""

    amounts: list[Amount]
    backtest: AmountBacktest
    formulas: list[FormulaChange] = field(default_factory=list)
    executable: int = 0  # how many of the document's formulas compile
    findings: list[Finding] = field(default_factory=list)
    unfollowed: list[str] = field(default_factory=list)  # changes that could not be followed
    unchecked: list[str] = field(default_factory=list)  # what is left out on purpose


def of_revision(request: Request, meaning: Meaning) -> Money:
    reach = _reach(request, meaning, [], [], ())
    amounts = reach.amounts()
    findings, unchecked = charge_lists.check(amounts, None, request.protocols)
    findings += still_used(reach)
    tested = _backtest_of_rules(request, meaning, amounts)
    return Money(amounts, tested, findings=findings, unchecked=unchecked)


def of_document(
    request: Request,
    filing: Filing,
    earlier: Filing | None,
    meaning: Meaning | None,
    ruled: Collection[str],
) -> Money:
    """Reviews a filing, but for the `ruled` sections, whose own text `meaning` has reviewed."""
    is_unmarked = not earlier and not filing.document.authors
    if is_unmarked:
        versions = unmarked.versions_in(filing.after, request.protocols)
    else:
        versions = versions_of(filing, earlier)
    old, new = _sections(versions)
    after = Compiler(new, request.program)
    before = after if old == new else Compiler(old, request.program).sharing_orders(after)
    sides = Sides(versions, before, after)
    changes, unfollowed = _changes(sides, ruled, request.every_case)
    if is_unmarked:
        uncompared = [v.after for v in versions if v.after and v.before is v.after]
        changes += unmarked.against_rules(request, filing.after, uncompared, ruled)
    nodes = list(printed_nodes(new, after.glossary, DOCUMENT))
    touched = [v.before for v in versions if v.before] if changes else []
    was = nodes if before is after else list(printed_nodes(touched, before.glossary, DOCUMENT))
    reach = _reach(request, meaning, nodes, was, [*old, *new])
    for change in changes:
        reach.add_formula(change)
    amounts = reach.amounts()
    if earlier:
        standing = {formula.name for formula in filing.before.formulas}
        standing |= {formula.name for formula in earlier.before.formulas}
        amounts = [
            replace(each, undoes=each.change == (ADDED if each.symbol in standing else REMOVED))
            for each in amounts
        ]
    findings, unchecked = charge_lists.check(amounts, filing, request.protocols)
    tested = _backtest_of_print(request, sides, changes, reach)
    tested += _backtest_of_rules(request, meaning, amounts)
    printed = [each for each in filing.after.sections if each.formulas]
    return Money(
        amounts, tested, changes, len(after.compile(after.drafts(printed)).executable),
        [*findings, *still_used(reach)], list(_sentences(changes, unfollowed, reach)), unchecked,
    )  # fmt: skip


def _sections(versions: list[Versions]) -> tuple[list[PrintedSection], list[PrintedSection]]:
    return [v.before for v in versions if v.before], [v.after for v in versions if v.after]


def _changes(
    sides: Sides, ruled: Collection[str], every_case: bool
) -> tuple[list[FormulaChange], list[Unfollowed]]:
    def is_ruled(each: Printed | FormulaChange | Unfollowed | None) -> bool:
        return bool(each and each.place.title in ruled and not each.place.boxes)

    pairs = [pair for pair in sides.pairs() if not is_ruled(pair[1] or pair[0])]
    both = (v for v in sides.versions if v.before is not v.after)
    rows = [x for v in both if v.before and v.after for x in changed_rows(v.before, v.after)]
    rows = [each for each in rows if not is_ruled(each)]
    changes = [each for each in rows if isinstance(each, FormulaChange)]
    unfollowed = [each for each in rows if isinstance(each, Unfollowed)]
    changes[:0] = formula_changes(sides, pairs, every_case)
    return changes, [*unfollowed_words(pairs), *unfollowed]


def _reach(
    request: Request,
    meaning: Meaning | None,
    nodes: list[Node],
    was: list[Node],
    sections: Collection[PrintedSection],
) -> Reach:
    """Builds the graph of symbols, with the revision's effects marked on it.

    A formula is taken from the document, or else from the user's Protocols, or else from the
    rulebook. Where the rulebook's own text is revised, that comes first.
    """
    effects = meaning.effects if meaning else []
    program, revised, earlier = request.program, set[str](), list[Node]()
    if meaning and meaning.rules and effects:
        old = meaning.rules[0].program()
        program = next(meaning.rules[1].whole().unchecked_versions())
        titles = titles_of(old) | titles_of(program)
        revised = {titles[number] for effect in effects for number in effect.sections}
        earlier = rule_nodes(old)
    held = {section_key(each.number, each.title) for each in sections}
    others = request.protocols.nodes if request.protocols else []
    others = [n for n in others if section_key(n.section, n.section_title) not in held]
    printed = [n for n in (*nodes, *others) if n.section_title not in revised or n.in_grey_box]
    graph = Graph([*printed, *rule_nodes(program, [*printed, *was], revised)])
    reach = Reach(graph, [*was, *earlier])
    for effect in effects:
        reach.add_effect(effect)
    return reach


def _sentences(
    changes: list[FormulaChange], unfollowed: list[Unfollowed], reach: Reach
) -> Iterator[str]:
    """A sentence for each change that cannot be followed, however many places have it."""
    undecided = (
        Unfollowed(each.symbol, each.place, f"it {each.difference or _UNDECIDED}")
        for each in changes
        if each.verdict is Verdict.UNDECIDED
    )
    alike = group_by([*undecided, *unfollowed], lambda each: (each.symbol, each.what))
    for (symbol, what), own in alike.items():
        starts = {n: p for each in own for n, p in reach.readers_of(symbol, each.place).items()}
        fed = listed(dict.fromkeys(each.symbol for each in reach.fed_by(starts)), most=4)
        places = listed(dict.fromkeys(str(each.place) for each in own), most=3)
        stop = "" if what.endswith(".”") else "."
        yield f"{symbol} in {places}: {what}{stop}" + (f" It may move {fed}." if fed else "")


def _backtest_of_rules(
    request: Request, meaning: Meaning | None, amounts: list[Amount]
) -> AmountBacktest:
    moves = meaning and any(each.verdict is not Verdict.EQUAL for each in meaning.effects)
    if not (request.evidence.inputs and meaning and meaning.rules and meaning.runs and moves):
        return AmountBacktest()
    symbols = dict.fromkeys(each.symbol for each in amounts)
    before, after = (
        Version(rules, [name for name in symbols if rules.program().named(name)])
        for rules in (each.whole() for each in meaning.rules)
    )
    return backtest_amounts(before, after, (), request.evidence)


def _backtest_of_print(
    request: Request, sides: Sides, changes: list[FormulaChange], reach: Reach
) -> AmountBacktest:
    moving = [each for each in changes if each.verdict is not Verdict.EQUAL]
    if not (request.evidence.inputs and moving and sides.before is not sides.after):
        return AmountBacktest()
    reached = reach.paths()
    amounts = {node.symbol for node in reached if node.is_amount and node.source != RULES}
    numbers = dict.fromkeys(node.section for node in reached if node.source == PROTOCOLS)
    elsewhere = [x for n in numbers if request.protocols for x in request.protocols.printed(n)]
    later = any(each.place.boxes for each in moving)
    old, new = _sections(sides.versions)
    before = compiled_version(request.rulebook, sides.before, old + elsewhere, amounts, later)
    after = compiled_version(request.rulebook, sides.after, new + elsewhere, amounts, later)
    changed = {node.symbol for node in reached}
    tested = backtest_amounts(before, after, changed, request.evidence)
    notes = ["Grey boxes are taken as implemented, before and after."] if later else []
    if inputs := [each.symbol for each in moving if each.is_input]:
        notes.append(f"Where your files give {listed(inputs)}, both sides have that value.")
    if left := sorted({node.symbol for node in reached if node.is_amount} - amounts):
        names = listed(left, most=4)
        notes.append(f"To backtest {names} too, give --protocols for their formulas.")
    return tested + AmountBacktest(notes=tuple(notes))
