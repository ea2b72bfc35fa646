"""Which sections a symbol needs, told from their names alone, before anything is assembled."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import TypeVar

from hubspec.language import statements as s
from hubspec.language.expressions import Ref
from hubspec.language.nodes import Node, walk
from hubspec.language.source import NOWHERE
from hubspec.rulebook.files import is_shipped
from hubspec.rulebook.model import HUB, SETTLEMENT_POINT, digest

_Answer = TypeVar("_Answer")
_POINTS = {HUB, SETTLEMENT_POINT}
_CLAIMS = (s.Identity, s.Range, s.Departure, s.Unknown)


@dataclass(frozen=True)
class Outline:
    """The names of one section: symbols, domains and the titles of methods."""

    offers: frozenset[str]  # what other sections can use
    defines: frozenset[str]
    inputs: frozenset[str]
    needs: frozenset[str]
    claims_about: frozenset[str]
    declares_points: bool
    has_positions: bool
    readings: frozenset[str]
    revisions: frozenset[str]  # those that wrote any of it
    files: frozenset[str]
    is_shipped: bool  # all of it
    stamp: str  # a hash of its text, and of where that is written


def once_per_section(work_out: Callable[[s.Section], _Answer]) -> Callable[[s.Section], _Answer]:
    """Keeps a function's answer on the section. Most are the same object in every version."""

    @wraps(work_out)
    def kept(section: s.Section) -> _Answer:
        answers: dict[str, _Answer] = vars(section)
        if work_out.__name__ not in answers:
            answers[work_out.__name__] = work_out(section)
        return answers[work_out.__name__]

    return kept


@once_per_section
def outline(section: s.Section) -> Outline:
    statements = list(s.statements_in(section))
    named = {x.name for x in statements if isinstance(x, s.Constant | s.Domain)}
    hubs = {x.name for x in statements if isinstance(x, s.Hub)}
    titles = {x.title for x in statements if isinstance(x, s.Method)}
    exported = {x.target.name for x in statements if isinstance(x, s.Declaration) and x.exported}
    defined = {x.target.name for x in statements if isinstance(x, s.Definition)}
    needs = {x.method for x in statements if isinstance(x, s.Apply)}
    needs |= {x.domain for x in statements if isinstance(x, s.IndexDeclaration)}
    for scope in section.items:
        inside = [x for x in s.statements_in(scope) if not isinstance(x, s.Block)]
        own = {x.target for x in inside if isinstance(x, s.Input | s.Definition)}
        own |= {Ref(x.name) for x in inside if isinstance(x, s.Constant | s.IndexDeclaration)}
        needs |= {node.name for node in walk(scope) if isinstance(node, Ref) and node not in own}
    declares_points = bool(hubs) or any(isinstance(x, s.Domain) and x.patterns for x in statements)
    groups = _POINTS if declares_points else set()
    spans = {x.span.source: x.span for x in walk(section) if x.span != NOWHERE}.values()
    sources = sorted((span.source.name, span.source.text) for span in spans)
    written_by = [x.revisions for x in statements if isinstance(x, s.WrittenBy)]
    revised_by = [x.revised_by for x in statements]
    return Outline(
        frozenset(named | hubs | groups | titles | exported),
        frozenset(named | defined),
        frozenset(x.target.name for x in statements if isinstance(x, s.Input)),
        frozenset(needs),
        frozenset(_subject(x) for x in statements if isinstance(x, _CLAIMS)),
        declares_points,
        any(isinstance(x, s.Input) and x.kind for x in statements),
        frozenset(x.name for x in statements if isinstance(x, s.Reading)),
        frozenset(name for names in (*written_by, *revised_by) for name in names),
        frozenset(span.source.name for span in spans),
        all(map(is_shipped, spans)),
        digest(section, section.is_added, revised_by, sources),
    )


def _subject(claim: Node) -> str:
    """The first symbol that a claim names."""
    root = claim.claim if isinstance(claim, s.Identity | s.Range) else claim
    return next((node.name for node in walk(root) if isinstance(node, Ref)), "")


@dataclass(frozen=True)
class Dependencies:
    """Finds the sections that others need. Each is known by its place in `sections`."""

    sections: Sequence[s.Section]

    @cached_property
    def _offering(self) -> dict[str, list[int]]:
        offering = defaultdict(list)
        for place, section in enumerate(self.sections):
            for name in outline(section).offers:
                offering[name].append(place)
        return offering

    def of_symbols(self, symbols: Iterable[str]) -> list[s.Section]:
        """The sections that give the symbols, in any letter case, with all that they need.

        A symbol that nothing defines is an input. A section that makes a claim about a result is
        needed too, since the claim may be a route to it.
        """
        outlines = [outline(section) for section in self.sections]
        roots: set[int] = set()
        for symbol in map(str.casefold, symbols):
            defining = [n for n, x in enumerate(outlines) if symbol in map(str.casefold, x.defines)]
            reading = [n for n, x in enumerate(outlines) if symbol in map(str.casefold, x.inputs)]
            roots.update(defining or reading)
        while True:
            needed = self.of_sections(roots)
            offered = {name for n in needed for name in outlines[n].offers}
            claiming = {n for n, each in enumerate(outlines) if each.claims_about & offered}
            if claiming <= {*needed}:
                return [self.sections[n] for n in needed]
            roots |= claiming

    def of_sections(self, places: Iterable[int]) -> list[int]:
        """These sections, all that they use, and those that say what the points are."""
        points = (n for n, each in enumerate(self.sections) if outline(each).declares_points)
        return self.used_by([*places, *points])

    def offering(self, names: Iterable[str]) -> list[int]:
        return [place for name in names for place in self._offering.get(name, ())]

    def used_by(self, places: Iterable[int]) -> list[int]:
        """These sections, and all whose names they use, at any remove."""
        pending, found = [*places], set()
        while pending:
            if (place := pending.pop()) not in found:
                found.add(place)
                pending += self._needed_by(outline(self.sections[place]))
        return sorted(found)

    def _needed_by(self, section: Outline) -> Iterator[int]:
        for name in section.needs:
            places = self._offering.get(name, [])
            shipped = [place for place in places if not self.sections[place].is_added]
            # A user's section cannot take a name from the shipped ones, but it can add a point.
            yield from shipped if section.is_shipped and shipped and name not in _POINTS else places
