"""Which sections a symbol needs, told from their names alone, before anything is assembled."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from hubspec.language import statements as s
from hubspec.language.expressions import Ref
from hubspec.language.nodes import Node, walk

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


def outline(section: s.Section) -> Outline:
    # Most sections are the same object in every version, so the answer is kept on them.
    if "_outline" not in vars(section):
        vars(section)["_outline"] = _outlined(section)
    found: Outline = vars(section)["_outline"]
    return found


def _outlined(section: s.Section) -> Outline:
    statements = list(s.statements_in(section))
    named = {x.name for x in statements if isinstance(x, s.Constant | s.Domain)}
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
    return Outline(
        frozenset(named | titles | exported),
        frozenset(named | defined),
        frozenset(x.target.name for x in statements if isinstance(x, s.Input)),
        frozenset(needs),
        frozenset(_subject(x) for x in statements if isinstance(x, _CLAIMS)),
        any(isinstance(x, s.Hub) or (isinstance(x, s.Domain) and x.patterns) for x in statements),
    )


def _subject(claim: Node) -> str:
    """The first symbol that a claim names."""
    root = claim.claim if isinstance(claim, s.Identity | s.Range) else claim
    return next((node.name for node in walk(root) if isinstance(node, Ref)), "")


@dataclass(frozen=True)
class Dependencies:
    """Sections are given by their places in `sections`."""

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
            roots.update(
                [n for n, each in enumerate(outlines) if symbol in map(str.casefold, each.defines)]
                or [
                    n for n, each in enumerate(outlines) if symbol in map(str.casefold, each.inputs)
                ]
            )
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
        pending, found = [*places, *points], set()
        while pending:
            if (place := pending.pop()) not in found:
                found.add(place)
                needs = outline(self.sections[place]).needs
                pending += [n for name in needs for n in self._offering.get(name, ())]
        return sorted(found)
