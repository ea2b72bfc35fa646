"""How two versions of the rules differ, whatever their numbering and layout."""

from collections.abc import Iterator
from dataclasses import dataclass

from hubspec.documents.outline import Place
from hubspec.language import expressions as e
from hubspec.language import statements as s
from hubspec.language.nodes import Node, rewrite
from hubspec.language.notation import show
from hubspec.reviewing.redline.changes import Change, change_of
from hubspec.rulebook.model import Fold, InHub, Use, Variable
from hubspec.rulebook.program import Program
from hubspec.rulebook.resolving.hubs import bus_rows
from hubspec.rulebook.rulebook import Rulebook
from hubspec.rulebook.spelled_out import SpelledParagraph, spelled_out
from hubspec.tracing.items import written


@dataclass(frozen=True)
class Pair:
    """One variable in both versions. Unless `is_rewritten`, only what it reads has changed."""

    before: Variable
    after: Variable
    is_rewritten: bool


def titles_of(program: Program) -> dict[str, str]:
    return {section.number: section.title for section in program.sections}


def edited_sections(before: Rulebook, after: Rulebook) -> list[s.Section]:
    """Both versions of each section that differs in more than its number. Nothing is assembled."""
    old, new = (each.text_of(each.whole().newest()) for each in (before, after))
    return [
        section
        for own, others in ((old, new), (new, old))
        for section in own
        if not any(x.title == section.title and x.items == section.items for x in others)
    ]


def purpose_of(paragraph: SpelledParagraph) -> str:
    """What a paragraph is known by, since its label may change: the first thing that it holds."""
    held = (*(d.target.name for d in paragraph.definitions), *(h.name for h in paragraph.hubs))
    constants = (c.name for c in paragraph.statements if isinstance(c, s.Constant))
    return next(iter((*held, *constants)), paragraph.written.text or paragraph.written.label)


def _variables(program: Program) -> dict[tuple[str, ...], Variable]:
    purposes = {
        (number, paragraph.written.label): purpose_of(paragraph)
        for number, paragraphs in spelled_out(program).items()
        for paragraph in paragraphs
    }
    titles, found = titles_of(program), {}
    for each in (variable for variable in program.variables if variable.body is not None):
        cited = each.citation
        home = (titles[cited.section], purposes.get((cited.section, cited.paragraph), ""))
        members = (getattr(x, "domain", x.name) for x in each.subscripts)
        found[*(("",) if each.suppliable else home), each.name, *members] = each
    return found


def _own_formula(variable: Variable) -> object:
    def by_name(node: Node) -> Node:
        if isinstance(node, Use):
            return e.Ref(str(node.variable), tuple(e.Ref(index.name) for index in node.indices))
        if isinstance(node, Fold):
            parts = (*node.filters, *node.operands, *filter(None, [node.if_empty]))
            return e.Call(f"{node.function}[{node.index.name}]", parts)
        return e.Ref(f"{node.index.name} in {node.hub.name}") if isinstance(node, InHub) else node

    assert variable.body
    return rewrite(variable.body, by_name)


def changed_variables(
    before: Program, after: Program
) -> tuple[list[Pair], list[Variable], list[Variable]]:
    """The variables whose meaning may have changed, those added, and those removed."""
    old, new = _variables(before), _variables(after)
    pairs = [
        Pair(old[key], each, _own_formula(old[key]) != _own_formula(each))
        for key, each in new.items()
        if key in old and old[key].fingerprint != each.fingerprint
    ]
    added = [each for key, each in new.items() if key not in old]
    removed = [each for key, each in old.items() if key not in new]
    return pairs, added, removed


def _statements(program: Program) -> dict[tuple[str, ...], tuple[Place, str, str]]:
    """Everything that is printed, as text, by what it is known by."""
    found: dict[tuple[str, ...], tuple[Place, str, str]] = {}
    for section in program.sections:
        place = Place(section.number, section.title)
        found[section.title,] = place, "heading", section.title
        for term in (each for each in section.items if isinstance(each, s.Term | s.Constant)):
            found[section.title, term.name] = place, "prose", _text(term)
        for paragraph in spelled_out(program)[section.number]:
            place = Place(section.number, section.title, (paragraph.written.label,))
            stem = (section.title, purpose_of(paragraph))
            for kind, name, text in _contents(paragraph):
                earlier = found.get((*stem, name), (place, kind, ""))[2]
                found[*stem, name] = place, kind, f"{earlier}; {text}" if earlier else text
    return found


def _text(item: s.Term | s.Constant) -> str:
    if isinstance(item, s.Term):
        return f"{item.name}: {item.text}"
    return f"{item.name} = {show(item.value)}"


def _contents(paragraph: SpelledParagraph) -> Iterator[tuple[str, str, str]]:
    yield "prose", "", paragraph.written.text
    for item in paragraph.statements:
        match item:
            case s.Definition(target):
                yield "formula", show(target), written(item)
            case s.Constant(name) | s.Term(name):
                yield "formula" if isinstance(item, s.Constant) else "prose", name, _text(item)
            case s.Input(target, unit):
                yield "table row", show(target), f"{show(target)} | {unit}"
            case s.Hub(name, includes=includes):
                for bus in bus_rows(item):
                    yield "table row", f"{bus.name} {bus.kv}", f"{bus.name} | {bus.kv} kV"
                yield from (("table row", h.name, f"{name} includes {h.name}") for h in includes)


def rule_changes(before: Program, after: Program, author: str) -> list[Change]:
    old, new = _statements(before), _statements(after)
    changes = []
    for key in {**new, **old}:
        place, kind, _ = new.get(key) or old[key]
        was, now = (side[key][2] if key in side else "" for side in (old, new))
        if was != now:
            changes.append(change_of(place, author, kind, was, now))
    return changes
