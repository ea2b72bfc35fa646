"""Formulas that are copies of one another for different services or hubs."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import takewhile
from operator import eq

from hubspec.documents.formulas import Formula
from hubspec.documents.sections import PrintedSection
from hubspec.documents.subscripts import members_of
from hubspec.language import expressions as e
from hubspec.language.nodes import children

_MOST_PEERS, _LONGEST_STEM = 60, 14


@dataclass(frozen=True)
class Shape:
    """A formula's operations, and its names in order, the left side's first."""

    operations: str
    names: tuple[str, ...]
    section: str
    paragraph: str


@dataclass(frozen=True)
class Slip:
    """A copy has `found`, which is `source`'s name, where the rest of it calls for `expected`."""

    found: str
    expected: str
    source: Shape


def shape_of(formula: Formula) -> Shape | None:
    if not formula.definition:
        return None
    names: list[str] = []

    def operations(node: object) -> str:
        if isinstance(node, e.Ref):
            names.append(" ".join([node.name, *members_of(node)]))
            return "x"
        if isinstance(node, e.Aggregate):  # a text may have lost its Σ
            return " ".join(map(operations, node.operands))
        assert isinstance(node, e.Expr)
        own = getattr(node, "operator", "") or getattr(node, "function", "")
        return f"{own}({' '.join(map(operations, children(node)))})"

    own = formula.definition
    said = " ".join(operations(each) for each in (own.target, own.value, own.guard) if each)
    return Shape(said, tuple(names), formula.place.section, formula.place.paragraph)


def shapes_of(sections: Iterable[PrintedSection]) -> Iterator[Shape]:
    return filter(None, (shape_of(each) for section in sections for each in section.formulas))


def _shared(first: str, second: str) -> int:
    """How many letters two names share at their start."""
    return sum(takewhile(bool, map(eq, first, second)))


@lru_cache(maxsize=65536)
def _stems(own: str, other: str) -> tuple[str, str]:
    """What is left of two names without what they share at both ends."""
    start = _shared(own, other)
    end = _shared(own[start:][::-1], other[start:][::-1])
    return own[start : len(own) - end], other[start : len(other) - end]


def _swaps(name: str, old: str, new: str) -> set[str]:
    """The name with `new` for any one `old`. An empty `old` stands anywhere."""
    places = (at for at in range(len(name) + 1) if name.startswith(old, at))
    return {name[:at] + new + name[at + len(old) :] for at in places}


def _renaming(own: Shape, other: Shape) -> tuple[str, str] | None:
    """The one change of letters that turns each of the other's names that differs into its own."""
    pairs = {(a, b) for a, b in zip(own.names, other.names, strict=True) if a != b}
    for new, old in sorted({_stems(a, b) for a, b in pairs}):
        is_short = max(len(new), len(old)) <= _LONGEST_STEM
        if is_short and all(a in _swaps(b, old, new) for a, b in pairs):
            return old, new
    return None


class Copies:
    """Finds slips in copies among these shapes. `known` are the names that tables list."""

    def __init__(self, shapes: Iterable[Shape], known: Collection[str]) -> None:
        self._alike: dict[str, dict[tuple[str, ...], Shape]] = {}
        self._known = set(known)
        for shape in shapes:
            self._alike.setdefault(shape.operations, {}).setdefault(shape.names, shape)
            self._known.update(shape.names)

    def slips(self, own: Shape, idle: Collection[str] = ()) -> Iterator[Slip]:
        """Names that stayed as in the original while the others changed.

        One is a slip only if further copies each have their own name there, or if the paragraph's
        table has the expected name among its `idle` rows.
        """
        alike = self._alike.get(own.operations, {}).values()
        near = [s for s in alike if s.names[0] != own.names[0] and _is_near(own, s)][:_MOST_PEERS]
        sharing = (s for s in near if any(map(eq, own.names, s.names)))
        peers = {peer: change for peer in sharing if (change := _renaming(own, peer))}
        for at, name in enumerate(own.names):
            for source, (old, new) in peers.items():
                if source.names[at] != name or not old or old not in name:
                    continue
                others = [s for s in near if s is not source and _renaming(source, s)]
                counts = Counter(each.names[at] == name for each in others)
                expected = sorted(_swaps(name, old, new) - set(own.names))
                listed = [each for each in expected if each in self._known]
                is_shown = counts[False] > counts[True] and (listed or (new and counts[False] > 1))
                if expected and (is_shown or any(each in idle for each in expected)):
                    yield Slip(name, (listed or expected)[0], source)
                    break


def _is_near(own: Shape, other: Shape) -> bool:
    """Whether the left sides share at least half of their letters, at their ends."""
    a, b = own.names[0], other.names[0]
    return 2 * len(_stems(a, b)[0]) <= len(a) + 1
