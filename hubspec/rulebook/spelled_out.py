"""A version's sections as the Protocols set them: methods spelled out, and readings chosen."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

from hubspec.language import expressions as e
from hubspec.language import statements as s
from hubspec.language.nodes import walk
from hubspec.rulebook.model import HUB
from hubspec.rulebook.program import Program
from hubspec.rulebook.resolving.scopes import substituted


@dataclass(frozen=True, eq=False)
class SpelledParagraph:
    """`statements` hold no block but hubs and examples. `minor` are those under `where`.

    A method for every hub, or for kinds of point, is spelled once, and is `generic`.
    """

    section: s.Section
    written: s.Paragraph
    statements: tuple[s.Statement, ...]
    minor: frozenset[s.Definition]
    generic: tuple[s.Apply, s.Method] | None
    revisions: tuple[str, ...]

    @cached_property
    def definitions(self) -> list[s.Definition]:
        return [each for each in self.statements if isinstance(each, s.Definition)]

    @cached_property
    def declared(self) -> list[s.Declaration | s.Input]:
        return [each for each in self.statements if isinstance(each, s.Declaration | s.Input)]

    @cached_property
    def indices(self) -> dict[str, s.IndexDeclaration]:
        return {i.name: i for i in self.statements if isinstance(i, s.IndexDeclaration)}

    @cached_property
    def hubs(self) -> list[s.Hub]:
        return [each for each in self.statements if isinstance(each, s.Hub)]

    @cached_property
    def formulas(self) -> list[s.Definition]:
        """Those that are printed."""
        return [each for each in self.definitions if not self.is_in_words(each)]

    def is_in_words(self, definition: s.Definition) -> bool:
        """The Protocols define a count of buses in the table, not by a formula."""
        match definition.value:
            case e.Aggregate("Count", e.Ref(name)) if name in self.indices:
                return self.indices[name].owner is not None
        return False


def symbols_in(*formulas: e.Expr | None) -> Iterator[e.Ref]:
    """The variables that formulas name, in order: not their subscripts, nor a sum's index."""
    nodes = [node for formula in formulas if formula for node in walk(formula)]
    inner = {id(each) for node in nodes if isinstance(node, e.Ref) for each in node.subscripts}
    inner |= {id(node.index) for node in nodes if isinstance(node, e.Aggregate)}
    return (node for node in nodes if isinstance(node, e.Ref) and id(node) not in inner)


@lru_cache(maxsize=64)
def spelled_out(program: Program) -> dict[str, list[SpelledParagraph]]:
    """Each section's paragraphs, by its number."""
    sections = program.sections
    methods = {m.title: m for each in sections for m in each.items if isinstance(m, s.Method)}
    return {
        section.number: [
            _Speller(program, methods).paragraph(section, item)
            for item in section.items
            if isinstance(item, s.Paragraph)
        ]
        for section in sections
    }


class _Speller:
    def __init__(self, program: Program, methods: dict[str, s.Method]) -> None:
        self._program, self._methods = program, methods
        self._minor: set[s.Definition] = set()
        self._generic: tuple[s.Apply, s.Method] | None = None
        self._credited: list[str] = []

    def paragraph(self, section: s.Section, written: s.Paragraph) -> SpelledParagraph:
        notes = [item for item in section.items if isinstance(item, s.WrittenBy)]
        self._credited += written.revised_by
        found = tuple(dict.fromkeys(self._spelled([*notes, *written.items], False, ())))
        applied = (name for name in self._credited if name in self._program.revisions)
        return SpelledParagraph(
            section,
            written,
            found,
            frozenset(self._minor),
            self._generic,
            (*dict.fromkeys(applied),),
        )

    def _spelled(
        self, items: Iterable[s.Statement], is_minor: bool, applying: tuple[str, ...]
    ) -> Iterator[s.Statement]:
        for item in items:
            self._credited += item.revisions if isinstance(item, s.WrittenBy) else item.revised_by
            if isinstance(item, s.Where | s.Variables):
                yield from self._spelled(item.items, True, applying)
            elif isinstance(item, s.Readings):
                asked = (
                    c.chosen.name
                    for c in self._program.choices
                    if c.readings.question == item.question
                )
                name = next(asked, "")
                options = [each for each in item.items if isinstance(each, s.Reading)]
                chosen = next((each for each in options if each.name == name), options[0])
                yield from self._spelled(chosen.items, is_minor, applying)
            elif isinstance(item, s.Apply):
                if item.method in self._methods and item.method not in applying:
                    for body in self._applications(item, self._methods[item.method]):
                        yield from self._spelled(body, is_minor, (*applying, item.method))
            else:
                if is_minor and isinstance(item, s.Definition):
                    self._minor.add(item)
                yield item

    def _applications(self, item: s.Apply, method: s.Method) -> Iterator[Iterable[s.Statement]]:
        self._credited += method.revised_by
        names = [each.name for each in ((item.every,) if item.every else item.members)]
        hubs = [name for name in names if name == HUB or name in self._program.hubs]
        if not self._generic and any(name not in self._program.hubs for name in names):
            self._generic = item, method
        yield from (substituted(method, name).items for name in hubs)
        if kinds := [name for name in names if name not in hubs]:
            text = " or ".join(
                d.text.rstrip(".") for k in kinds if (d := self._program.domains.get(k))
            )
            index = s.IndexDeclaration(method.parameter, kinds[0], None, "", None, f"{text}.")
            yield (*method.items, index)
        elif not names:
            yield method.items
