"""Lines one printed section up with one version of the rules, formula by formula and row by row."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from fractions import Fraction

from hubspec.documents.formulas import Formula
from hubspec.documents.subscripts import is_index
from hubspec.documents.tables import BusRow, VariableRow
from hubspec.documents.text import plain
from hubspec.language import statements as s
from hubspec.language.notation import show
from hubspec.language.units import Unit
from hubspec.rulebook.hubs import bus_rows
from hubspec.rulebook.program import Program
from hubspec.rulebook.spelled_out import SpelledParagraph, spelled_out
from hubspec.tracing import counts
from hubspec.tracing.equivalence import Status, compared
from hubspec.tracing.parts import Part
from hubspec.tracing.spelling import Spelling, constants_of

AGREED = (Status.SAME, Status.EQUIVALENT, Status.IN_WORDS, Status.LOST)


@dataclass(frozen=True)
class Item:
    """`declared` is the reading or the known defect that accounts for a difference."""

    kind: str
    symbol: str
    status: Status
    detail: str = ""
    document: str = ""
    rulebook: str = ""
    section: str = ""
    paragraph: str = ""
    grey_box: tuple[str, ...] = ()
    declared: str = ""

    @property
    def differs(self) -> bool:
        """In a way that the rulebook does not declare."""
        return self.status not in AGREED and not self.declared


def written(definition: s.Definition) -> str:
    guard = f" if {show(definition.guard)}" if definition.guard else ""
    return (
        f"{show(definition.target)} = {show(definition.value)}{guard}"
        + " otherwise" * definition.otherwise
    )


def formula_items(
    part: Part, paragraph: SpelledParagraph | None, program: Program, is_plain: bool, hub: str = ""
) -> list[Item]:
    spelling = Spelling(program, paragraph.indices if paragraph else {}, [hub] * bool(hub))
    rules = {rule: spelling.definition(rule) for rule in (paragraph.formulas if paragraph else ())}
    unmatched, items, open_formulas = dict(rules), {}, []
    for at, formula in enumerate(part.formulas):
        printed = spelling.printed(formula, part.formulas[:at])
        own = printed and spelling.definition(printed)
        verdicts = {
            rule: compared(own, canonical, is_plain)
            for rule, canonical in rules.items()
            if own and canonical.target.name == own.target.name
        }
        agreeing = {rule: v for rule, v in verdicts.items() if v[0] in AGREED}
        if agreeing:
            rule, verdict = min(agreeing.items(), key=lambda pair: pair[1][0] is not Status.SAME)
            items[at] = _formula_item(formula, *verdict, rule)
            unmatched = {each: c for each, c in unmatched.items() if each not in agreeing}
        else:
            open_formulas.append((at, formula, verdicts))
    for at, formula, verdicts in open_formulas:
        namesakes = [rule for rule in unmatched if rule.target.name == formula.target.name]
        nearest = min(namesakes, key=lambda r: len(verdicts.get(r, ("", ""))[1]), default=None)
        unmatched = {rule: c for rule, c in unmatched.items() if rule is not nearest}
        status = Status.DIFFERENT if nearest else Status.ONLY_IN_DOCUMENT
        detail = verdicts[nearest][1] if nearest in verdicts and nearest else formula.unread
        items[at] = _formula_item(
            formula, Status.LOST if formula.is_lost else status, detail, nearest
        )
    extra = (
        Item("formula", r.target.name, Status.ONLY_IN_RULEBOOK, "", "", written(r))
        for r in unmatched
    )
    rows = (
        item
        for row in part.rows
        if paragraph and (item := _variable_item(row, paragraph, program, spelling))
    )
    found = [*(items[at] for at in sorted(items)), *extra, *rows]
    return [replace(_excused(each, paragraph), paragraph=part.label) for each in found]


def _formula_item(formula: Formula, status: Status, detail: str, rule: s.Definition | None) -> Item:
    own = written(rule) if rule else ""
    return Item("formula", formula.target.name, status, detail, plain(formula.quote), own)


def _excused(item: Item, paragraph: SpelledParagraph | None) -> Item:
    defects = (d for d in paragraph.statements if isinstance(d, s.Defect)) if paragraph else ()
    return excused(item, list(defects))


def excused(item: Item, defects: list[s.Defect]) -> Item:
    """A defect of the printed text accounts only for the kind of difference that it describes."""
    for defect in defects if item.differs and item.kind == "formula" else ():
        if defect.in_print and defect.symbol and defect.symbol.name == item.symbol:
            is_unbalanced = defect.code == "unbalanced-brackets" and "balance" in item.detail
            is_supplied = item.rulebook.startswith(f"{show(defect.symbol)} =") and not item.document
            if is_unbalanced or (defect.code == "undefined-variable" and is_supplied):
                return replace(item, declared=f"known defect: {defect.text}")
    return item


def _variable_item(
    row: VariableRow, paragraph: SpelledParagraph, program: Program, spelling: Spelling
) -> Item | None:
    name, text = row.target.name, plain(row.passage.cells[0])
    if name in constants_of(program):
        return None
    is_bare = not row.target.subscripts and row.unit.casefold() == "none"
    if is_bare and (is_index(name) or name.casefold() in (*paragraph.indices, "hub")):
        return None
    item = Item("variable", name, Status.SAME, "", f"{text}, in {row.unit}")
    everywhere = [p for paragraphs in spelled_out(program).values() for p in paragraphs]
    target = spelling.canonical(row.target)
    defined = (
        (definition, each)
        for each in (paragraph, *everywhere)
        for definition in each.definitions
        if definition.target.name == name and spelling.canonical(definition.target) == target
        if each is paragraph
        or any(
            d.target == definition.target and getattr(d, "exported", False) for d in each.declared
        )
    )
    count, home = next(defined, (None, paragraph))
    if count and home.is_in_words(count) and counts.is_count_in_words(row.definition):
        live = counts.words_count_only_live(row.definition)
        if live != counts.rule_counts_only_live(count, home):
            which = ("every member", "only the energized ones")
            detail = f"the document counts {which[live]}, and the rulebook {which[not live]}"
            return replace(item, status=Status.DIFFERENT, detail=detail, rulebook=written(count))
    units = [Unit.parse(each.unit) for each in paragraph.declared if each.target.name == name]
    units = units or [each.unit for each in program.variables if each.name == name]
    if not units and not count:
        return replace(item, status=Status.ONLY_IN_DOCUMENT)
    if units and Unit.parse(rule_unit(row.unit)) not in units:
        detail = f"the document has it in {row.unit}, and the rulebook in {units[0]}"
        return replace(item, status=Status.DIFFERENT, detail=detail)
    return item


def rule_unit(printed: str) -> str:
    """A table's unit, as the rule language writes it."""
    words = printed.replace(" per ", "/").replace(" ", "").split("/")
    spelled = {"None": "none", "Percentage": "%", "seconds": "second", "Hour": "hour"}
    return "/".join(spelled.get(word, word) for word in words)


def bus_items(rows: list[BusRow], hub: s.Hub | None) -> Iterator[Item]:
    """Rows are paired by name, so that one added row does not make all the later ones differ."""
    own = bus_rows(hub) if hub else []
    doubled = {b.name for b in own if sum(each.name == b.name for each in own) > 1}

    def key(name: str, kv: str) -> tuple[str, str]:
        stem = name.removesuffix(f"_{kv}")
        return stem if stem in doubled else name, _voltage(kv)

    printed, ruled = [key(r.name, r.kv) for r in rows], [key(b.name, b.kv) for b in own]
    label = rows[0].passage.place.paragraph if rows else ""
    for tag, i, i_end, j, j_end in SequenceMatcher(None, printed, ruled, False).get_opcodes():
        left, right = rows[i:i_end], own[j:j_end]
        for at in range(max(len(left), len(right))):
            row, bus = (side[at] if at < len(side) else None for side in (left, right))
            assert not isinstance(row, s.Bus) and not isinstance(bus, BusRow)
            item = _bus_item(row, bus, tag == "equal")
            if sorted(printed) == sorted(ruled) and tag != "equal":
                item = replace(
                    item, status=Status.EQUIVALENT, detail="the rows are in another order"
                )
            yield replace(item, paragraph=label)


def _voltage(kv: str) -> str:
    return str(Fraction(kv)) if kv.replace(".", "", 1).isdecimal() else kv


def _bus_item(row: BusRow | None, bus: s.Bus | None, agree: bool) -> Item:
    printed = f"{row.number} {row.name} {row.kv} kV" if row else ""
    own = f"{bus.row} {bus.name} {bus.kv} kV" if bus else ""
    name = row.name if row else bus.name if bus else ""
    if not row or not bus:
        status = Status.ONLY_IN_DOCUMENT if row else Status.ONLY_IN_RULEBOOK
        return Item("bus", name, status, "", printed, own)
    if not agree:
        detail = (
            f"the document has {row.name} at {row.kv} kV where the rulebook has {bus.name} at "
            f"{bus.kv} kV"
        )
        return Item("bus", name, Status.DIFFERENT, detail, printed, own)
    if row.name != bus.name:
        return Item("bus", name, Status.EQUIVALENT, "its name has the voltage added", printed, own)
    return Item("bus", name, Status.SAME, "", printed, own)
