"""Spells out methods and picks readings, leaving one flat list of statements for each paragraph."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

from hubspec.errors import did_you_mean
from hubspec.language import statements as s
from hubspec.language.expressions import Ref
from hubspec.language.nodes import Node, rewrite
from hubspec.language.source import RuleError, collecting
from hubspec.rulebook.files import is_shipped
from hubspec.rulebook.model import HUB, SETTLEMENT_POINT, Citation, Hub
from hubspec.rulebook.program import Choice

_NO_EDITION = ("cite", "not modelled", "formerly")


@dataclass(frozen=True)
class Entry:
    statement: s.Statement
    citation: Citation
    reading: str = ""


@dataclass(eq=False)
class Scope:
    """The statements that see each other's names."""

    citation: Citation
    entries: list[Entry] = field(default_factory=list)


@dataclass
class Flattener:
    """Fills `scopes` and `choices`. `undone` are the revisions that citations must not name."""

    hubs: dict[str, Hub]
    domains: dict[str, s.Domain]
    readings: tuple[str, ...]
    undone: frozenset[str]
    methods: dict[tuple[str, bool], s.Method] = field(default_factory=dict)
    scopes: list[Scope] = field(default_factory=list)
    choices: list[Choice] = field(default_factory=list)
    problems: list[RuleError] = field(default_factory=list)

    def flatten(self, sections: tuple[s.Section, ...]) -> None:
        for method in (m for each in sections for m in each.items if isinstance(m, s.Method)):
            first = self.methods.setdefault((method.title, is_shipped(method.span)), method)
            if first is not method:
                message = f'there are two methods "{method.title}"'
                self.problems.append(RuleError("conflict", message, method.span, "rename one"))
        for section in sections:
            citation = Citation(section.number, "", (), _edition(section), is_shipped(section.span))
            citation = self._credited(citation, section)
            loose = [i for i in section.items if not isinstance(i, s.Paragraph | s.Method)]
            self._fill(self._new_scope(citation), loose, citation, "", ())
            for paragraph in (i for i in section.items if isinstance(i, s.Paragraph)):
                cited = self._credited(replace(citation, paragraph=paragraph.label), paragraph)
                self._fill(self._new_scope(cited), paragraph.items, cited, "", ())

    def _new_scope(self, citation: Citation) -> Scope:
        self.scopes.append(Scope(citation))
        return self.scopes[-1]

    def _credited(self, citation: Citation, statement: s.Statement) -> Citation:
        items = statement.items if isinstance(statement, s.Block) else ()
        written = [r for item in items if isinstance(item, s.WrittenBy) for r in item.revisions]
        names = [r for r in (*written, *statement.revised_by) if r not in self.undone]
        if not names:
            return citation
        return replace(citation, revisions=tuple(dict.fromkeys([*citation.revisions, *names])))

    def _fill(
        self,
        scope: Scope,
        items: Iterable[s.Statement],
        citation: Citation,
        reading: str,
        applying: tuple[str, ...],
    ) -> None:
        for item in items:
            cited = self._credited(citation, item)
            if isinstance(item, s.Where | s.Variables):
                self._fill(scope, item.items, cited, reading, applying)
            elif isinstance(item, s.Readings):
                chosen = self._choose(item, cited)
                self._fill(scope, chosen.items, cited, chosen.name, applying)
            elif isinstance(item, s.Apply):
                with collecting(self.problems):
                    self._apply(scope, item, cited, reading, applying)
            else:
                scope.entries.append(Entry(item, cited, reading))

    def _choose(self, readings: s.Readings, citation: Citation) -> s.Reading:
        options = [item for item in readings.items if isinstance(item, s.Reading)]
        asked = [option for option in options if option.name in self.readings]
        if len(asked) > 1:
            message = f"the readings {asked[0].name} and {asked[1].name} exclude each other"
            self.problems.append(RuleError("conflict", message, readings.span, "choose one"))
        chosen = asked[0] if asked else next(option for option in options if option.default)
        self.choices.append(Choice(readings, chosen, citation))
        return chosen

    def _apply(
        self, scope: Scope, item: s.Apply, cited: Citation, reading: str, applying: tuple[str, ...]
    ) -> None:
        def fault(code: str, message: str, remedy: str) -> RuleError:
            return RuleError(code, message, item.span, remedy, cited.heading)

        side = is_shipped(item.span)
        method = self.methods.get((item.method, side)) or self.methods.get((item.method, not side))
        if method is None:
            titles = (title for title, _ in self.methods)
            remedy = did_you_mean(item.method, titles, "write the method in a section")
            raise fault("undefined-variable", f'there is no method "{item.method}"', remedy)
        if item.method in applying:
            raise fault("circular-definition", f'"{item.method}" applies itself', "remove this")
        if bool(method.parameter) != bool(item.every or item.members):
            remedy = "add `to` and a hub" if method.parameter else "remove `to` and what follows"
            raise fault("subscript-mismatch", "the method is applied wrongly", remedy)
        cited = self._credited(cited, method)
        for items in self._instances(method, item, cited):
            # One application shares the paragraph's names. Several cannot: their indices differ.
            alone = not item.every and len(item.members) < 2
            target = scope if alone else self._new_scope(scope.citation)
            self._fill(target, items, cited, reading, (*applying, item.method))

    def _instances(
        self, method: s.Method, item: s.Apply, cited: Citation
    ) -> Iterator[tuple[s.Statement, ...]]:
        kinds = [name for name, domain in self.domains.items() if domain.patterns and name != HUB]
        groups = {HUB: [*self.hubs], SETTLEMENT_POINT: [*self.hubs, *kinds]}
        for ref in (*item.members, *([item.every] if item.every else [])):
            known = [*self.hubs, *kinds, *(groups if ref is item.every else ())]
            if ref.name not in known:
                message = f"{ref.name} is neither a hub nor a kind of Settlement Point"
                remedy = did_you_mean(ref.name, known, "declare it with `hub`")
                raise RuleError("undefined-variable", message, ref.span, remedy, cited.heading)
        names = [ref.name for ref in item.members]
        if item.every:
            names = [n for n in groups.get(item.every.name, [item.every.name]) if n not in names]
        if not method.parameter:
            yield method.items
        for name in names:
            if name in self.hubs:
                yield substituted(method, name).items
            else:
                index = s.IndexDeclaration(method.parameter, name, None, "", None, "")
                yield (*method.items, replace(index, span=method.span))


def substituted(method: s.Method, hub: str) -> s.Method:
    """The method with a hub in place of its parameter."""

    def name_the_hub(node: Node) -> Node:
        is_parameter = isinstance(node, Ref) and node.name == method.parameter
        return Ref(hub, span=node.span) if is_parameter else node

    return rewrite(method, name_the_hub)


def _edition(section: s.Section) -> str:
    notes = [i for i in section.items if isinstance(i, s.Provenance) and i.kind not in _NO_EDITION]
    return "; ".join(f"{n.kind}{'' if n.kind == 'traced to' else ':'} {n.text}" for n in notes)
