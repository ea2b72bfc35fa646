"""Lines one printed section up with one version of the rules, formula by formula and row by row."""

import re
from collections import Counter
from collections.abc import Container, Iterator
from dataclasses import replace
from difflib import SequenceMatcher
from fractions import Fraction
from itertools import product, zip_longest

from hubspec.documents.formulas import Formula
from hubspec.documents.subscripts import plain_characters
from hubspec.documents.tables import BusRow
from hubspec.documents.text import SIGMA, plain
from hubspec.language import expressions as e
from hubspec.language import statements as s
from hubspec.language.notation import show
from hubspec.rulebook.program import Program
from hubspec.rulebook.resolving.hubs import bus_rows
from hubspec.rulebook.spelled_out import SpelledParagraph, symbols_in
from hubspec.tracing.equivalence import Status, compared
from hubspec.tracing.items import AGREED, Item, status_of, written
from hubspec.tracing.parts import Part
from hubspec.tracing.spelling import Spelling, printed_notes, printed_symbols, spelling_of
from hubspec.tracing.variable_rows import variable_item

_REORDERED = "the rows are in another order"
_UNCOMPARED = "its condition is given in words, and is not compared"


def formula_items(
    part: Part, paragraph: SpelledParagraph | None, program: Program, is_plain: bool, hub: str = ""
) -> list[Item]:
    """An item for each of the part's formulas and rows, and for each rule that it lacks."""
    if paragraph is None:
        return [
            replace(_formula_item(x, Status.ONLY_IN_DOCUMENT, x.unread, None), paragraph=part.label)
            for x in part.formulas
        ]
    spelling = spelling_of(paragraph, program, part.rows, hub)
    rows = (variable_item(row, paragraph, spelling) for row in part.rows)
    found = [*_formulas(part, paragraph.formulas, spelling, is_plain), *filter(None, rows)]
    unused = set(map(written, _unused(paragraph)))
    found = [each for each in found if each.document or each.rulebook not in unused]
    defects = [each for each in paragraph.statements if isinstance(each, s.Defect)]
    found = _restated([excused(each, defects) for each in found], printed_notes(paragraph))
    return [replace(each, paragraph=part.label) for each in found]


def _unused(paragraph: SpelledParagraph) -> list[s.Definition]:
    """What a shared method defines, and a paragraph with formulas of its own never reads."""
    own = {x for x in s.statements_in(paragraph.written) if isinstance(x, s.Definition)}
    read = {x.name for rule in paragraph.definitions for x in symbols_in(rule.value, rule.guard)}
    read |= {each.target.name for each in own}
    return [each for each in paragraph.formulas if own and each.target.name not in read]


def verdict(
    formula: Formula, earlier: list[Formula], rule: s.Definition, spelling: Spelling, is_plain: bool
) -> tuple[Status, str] | None:
    """How a printed formula compares with a rule. None if it is unreadable, or another symbol's."""
    if formula.name not in (rule.target.name, spelling.name(rule.target)):
        return None
    if (printed := spelling.printed(formula, earlier)) is None:
        return None
    theirs, own = spelling.definition(printed), spelling.definition(rule)
    is_in_words = formula.condition or _mentions(rule.guard, spelling.ours)
    if own.guard and not theirs.guard and is_in_words:
        bare = replace(own, guard=None, otherwise=theirs.otherwise)
        status, detail = compared(theirs, bare, is_plain)
        return (Status.EQUIVALENT, _UNCOMPARED) if status in AGREED else (status, detail)
    return compared(theirs, own, is_plain)


def _formulas(
    part: Part, rules: list[s.Definition], spelling: Spelling, is_plain: bool
) -> list[Item]:
    """Pairs each formula with a rule that agrees with it, or else with the nearest of its name."""
    unmatched, items, open_formulas = list(rules), {}, []
    for at, formula in enumerate(part.formulas):
        verdicts = {
            rule: found
            for rule in rules
            if (found := verdict(formula, part.formulas[:at], rule, spelling, is_plain))
        }
        if agreeing := [rule for rule, (status, _) in verdicts.items() if status in AGREED]:
            rule = min(agreeing, key=lambda each: verdicts[each][0] is not Status.SAME)
            items[at] = _formula_item(formula, *verdicts[rule], rule)
            unmatched = [each for each in unmatched if each not in agreeing]
        else:
            open_formulas.append((at, formula, verdicts))
    for at, formula, verdicts in open_formulas:
        namesakes = [rule for rule in unmatched if spelling.name(rule.target) == formula.name]
        nearest = min(namesakes, key=lambda r: len(verdicts.get(r, ("", ""))[1]), default=None)
        unmatched = [rule for rule in unmatched if rule is not nearest]
        status = Status.DIFFERENT if nearest else Status.ONLY_IN_DOCUMENT
        detail = verdicts[nearest][1] if nearest and nearest in verdicts else formula.unread
        items[at] = _formula_item(formula, status, detail, nearest)
    unprinted = [unprinted_item(rule, spelling.ours) for rule in unmatched]
    return [items[at] for at in sorted(items)] + unprinted


def across_paragraphs(
    items: list[Item],
    parts: list[Part],
    paragraphs: list[SpelledParagraph],
    program: Program,
    is_plain: bool,
) -> list[Item]:
    """Accounts for formulas that a section and the rulebook put in different paragraphs."""
    agreed: dict[str, Item] = {}
    said: set[str] = set()
    for part, paragraph in product(parts, paragraphs):
        spelled = printed_symbols(paragraph)
        names = {spelled.get(each.target, each.target).name for each in paragraph.formulas}
        if any(each.target.name in names for each in part.formulas):
            found = formula_items(part, paragraph, program, is_plain)
            found = [each for each in found if each.kind == "formula"]
            agreed |= {each.document: each for each in found if each.document and not each.differs}
            unsaid = {x.rulebook for x in found if x.differs or not x.document}
            said |= {*map(written, paragraph.formulas)} - unsaid
    kept = []
    for item in items:
        if item.kind != "formula" or (item.document and not item.differs):
            kept.append(item)
        elif item.document in agreed:
            kept.append(replace(agreed[item.document], paragraph=item.paragraph))
            if item.rulebook and item.rulebook not in said:
                kept.append(replace(item, status=Status.ONLY_IN_RULEBOOK, detail="", document=""))
        elif item.document or item.rulebook not in said:
            kept.append(item)
    return kept


def _mentions(formula: e.Expr | None, names: Container[str]) -> bool:
    return any(each.name in names for each in symbols_in(formula))


def unprinted_item(rule: s.Definition, in_words: Container[str]) -> Item:
    """A rule that the document has no formula for. `in_words` are symbols that need none."""
    is_told = rule.target.name in in_words or _mentions(rule.guard, in_words)
    status = Status.IN_WORDS if is_told else Status.ONLY_IN_RULEBOOK
    return Item("formula", rule.target.name, status, rulebook=written(rule))


def _formula_item(formula: Formula, status: Status, detail: str, rule: s.Definition | None) -> Item:
    status, own = Status.LOST if formula.is_lost else status, written(rule) if rule else ""
    return Item("formula", formula.name, status, detail, plain(formula.quote), own)


def excused(item: Item, defects: list[s.Defect]) -> Item:
    """The item, marked as declared if a known defect of the print accounts for its difference."""
    for defect in defects if item.differs and item.kind == "formula" else ():
        if defect.in_print and defect.symbol and defect.symbol.name == item.symbol:
            is_unbalanced = defect.code == "unbalanced-brackets" and "balance" in item.detail
            is_supplied = item.rulebook.startswith(f"{show(defect.symbol)} =") and not item.document
            if is_unbalanced or (defect.code == "undefined-variable" and is_supplied):
                return replace(item, declared=f"known defect: {defect.text}")
    return item


def _restated(items: list[Item], notes: list[s.Printed]) -> list[Item]:
    """The items, marked as declared where a `printed` line with a reason quotes their text.

    Such a line also accounts for the rules of its symbol that the document does not print.
    """
    by_text = {_wording(each.text): each for each in notes if each.reason}
    quoted = (by_text.get(_wording(x.document)) for x in items if x.document and x.differs)
    by_symbol = {note.symbol.name: note for note in quoted if note}

    def marked(item: Item) -> Item:
        note = by_text.get(_wording(item.document)) if item.document else by_symbol.get(item.symbol)
        return replace(item, declared=f"restated: {note.reason}") if note else item

    return [marked(item) if item.differs else item for item in items]


def _wording(text: str) -> str:
    """A formula without what depends on how the file was saved: spaces, dashes and Σs."""
    bare = re.sub(rf"\[…\]|{SIGMA}( ?[a-z]+\b)?", "", plain_characters(text))
    return re.sub(r"[\s,]", "", re.sub(r"(?i)^\W*(then|otherwise|where)\b\W*", "", bare))


def bus_items(rows: list[BusRow], hub: s.Hub | None) -> Iterator[Item]:
    """An item for each row. Rows are paired by name, so one added row is one difference."""
    own = bus_rows(hub) if hub else []
    doubled = {name for name, count in Counter(bus.name for bus in own).items() if count > 1}

    def key(name: str, kv: str) -> tuple[str, str]:
        stem = name.removesuffix(f"_{kv}")
        return stem if stem in doubled else name, _voltage(kv)

    printed, ruled = [key(r.name, r.kv) for r in rows], [key(b.name, b.kv) for b in own]
    label = rows[0].passage.place.paragraph if rows else ""
    for tag, i, i_end, j, j_end in SequenceMatcher(None, printed, ruled, False).get_opcodes():
        for row, bus in zip_longest(rows[i:i_end], own[j:j_end]):
            item = replace(_bus_item(row, bus, tag == "equal"), paragraph=label)
            if tag != "equal" and sorted(printed) == sorted(ruled):
                item = replace(item, status=Status.EQUIVALENT, detail=_REORDERED)
            yield item


def _voltage(kv: str) -> str:
    return str(Fraction(kv)) if kv.replace(".", "", 1).isdecimal() else kv


def _bus_item(row: BusRow | None, bus: s.Bus | None, agree: bool) -> Item:
    printed = f"{row.number} {row.name} {row.kv} kV" if row else ""
    own = f"{bus.row} {bus.name} {bus.kv} kV" if bus else ""
    status, detail = status_of(printed, own, agree), ""
    if row and bus and not agree:
        theirs, ours = (f"{each.name} at {each.kv} kV" for each in (row, bus))
        detail = f"the document has {theirs} where the rulebook has {ours}"
    elif row and bus and row.name != bus.name:
        status, detail = Status.EQUIVALENT, "its name has the voltage added"
    return Item("bus", row.name if row else bus.name if bus else "", status, detail, printed, own)
