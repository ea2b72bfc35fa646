"""Everyday names for Settlement Points: `North Hub`, `Houston LMP`, `West Load Zone`."""

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache

from hubspec.rulebook.model import HUB, digest
from hubspec.rulebook.program import Program
from hubspec.tables.layout import squashed
from hubspec.tables.services import service_in
from hubspec.tables.words import pattern, without_hours, words, zone_type_in


@dataclass(frozen=True)
class Named:
    """`bare` marks a name such as `North`, which a hub and a zone both go by."""

    point: str
    type: str = ""
    bare: bool = False


class Points:
    """Everyday names for Settlement Points. The hubs' come from the rules."""

    def __init__(self, program: Program) -> None:
        self._program = program
        # Each of thousands of files has the same thousand names.
        self._domains: dict[str, str] = {}
        self._names: dict[tuple[str, str], Named] = {}
        self._known: dict[tuple[str, str], Named | None] = {}
        self._hubs = {
            squashed(own_words(name)): hub.settlement_point
            for hub in program.hubs.values()
            for name in (hub.title, hub.settlement_point, hub.name, *hub.aliases)
        }

    @property
    def fingerprint(self) -> str:
        """Equal for rules under which every name is read alike."""
        patterns = [(each.name, each.patterns) for each in self._program.domains.values()]
        return digest(self._hubs, list(self._program.hub_at), patterns)

    @cached_property
    def all_kinds(self) -> frozenset[str]:
        """The domains that are kinds of Settlement Point."""
        return frozenset(name for name, each in self._program.domains.items() if each.patterns)

    def domain(self, point: str) -> str:
        if point not in self._domains:
            self._domains[point] = self._program.point_domain(point)
        return self._domains[point]

    def kinds(self, name: str) -> set[str]:
        """The domain of a name as it is written, and that of the point that it stands for."""
        return {self.domain(name), self.domain(self.named(name).point)}

    def is_zone(self, point: str) -> bool:
        return self.domain(point).endswith("Zone")

    def is_node(self, point: str) -> bool:
        return self.domain(point) != HUB and not self.is_zone(point)

    def known(self, text: str, bare_names: str = "") -> Named | None:
        """The hub or zone that a header or a cell names."""
        if (text, bare_names) not in self._known:
            self._known[text, bare_names] = self._hub_or_zone(text, bare_names)
        return self._known[text, bare_names]

    def _hub_or_zone(self, text: str, bare_names: str) -> Named | None:
        exact = "_".join(text.upper().split())
        weighted = exact.endswith("_EW") and self.is_zone(exact[:-3])
        plain = exact.removesuffix("_EW")
        if re.fullmatch(r"\w+", plain) and own_words(plain) == words(plain):
            if weighted or self.is_zone(exact):
                return Named(plain, "LZEW" if weighted else "")
            if exact in self._program.hub_at:
                return Named(exact)
        core = own_words(text)
        if pattern("zones").fullmatch(core):
            return Named(f"LZ_{core.upper()}", zone_type_in(text))
        zone = re.sub(r"\b(load zone|loadzone|zone|lz)\b", "", core).split()
        # Any word before `zone` would make a zone's name, so it must be one that points go by.
        is_a_name = zone and (f"hb{zone[0]}" in self._hubs or pattern("zones").fullmatch(zone[0]))
        if len(zone) == 1 and zone != core.split() and (is_a_name or "lz" in core.split()):
            return Named(f"LZ_{zone[0].upper()}", zone_type_in(text))
        if self.is_zone(name := core.upper().replace(" ", "_")):
            return Named(name, zone_type_in(text))
        unqualified = squashed(re.sub(r"\b(hub|hb)\b", "", core))
        spellings = (squashed(core), unqualified, f"hb{unqualified}")
        if not (hub := next((self._hubs[each] for each in spellings if each in self._hubs), "")):
            return None
        is_bare = len(core.split()) == 1 and f"hb{core}" == squashed(hub) and "avg" not in core
        if is_bare and bare_names == "zones":
            return Named(f"LZ_{core.upper()}", zone_type_in(text), True)
        return Named(hub, bare=is_bare)

    def named(self, text: str, bare_names: str = "") -> Named:
        """As `known`, but any other name is taken for a point of its own."""
        if (text, bare_names) not in self._names:
            self._names[text, bare_names] = self._named(text, bare_names)
        return self._names[text, bare_names]

    def _named(self, text: str, bare_names: str) -> Named:
        code = text.strip()
        if service := service_in(code):
            return Named(service)
        # A Resource Node such as WEST_DA or PEAK_RN must not lose words and pass for a hub.
        is_code = re.fullmatch(r"[A-Z0-9]+(_[A-Z0-9]+)+", code)
        is_other = is_code and self.is_node(code)
        if is_other and not re.search(r"(^|_)(HUB|ZONE|AVERAGE|AVG|DC)(_|$)", code):
            return Named(code)
        if (first := re.fullmatch(r"([A-Z0-9]+(?:_[A-Z0-9]+)+) (.*)", code)) and not own_words(
            first[2]
        ):
            return self.known(text, bare_names) or Named(first[1])
        return self.known(text, bare_names) or Named(code if " " in code else code.upper())


def point_in(text: str, points: Points) -> str:
    """The one point that a title or a file's name speaks of, in its words."""
    said = words(text).split()
    for size in (2, 1):
        phrases = [" ".join(said[at : at + size]) for at in range(len(said) - size + 1)]
        found = {phrase: named for phrase in phrases if (named := points.known(phrase))}
        # Any word before `zone` would make a zone's name, so it must also be a hub's.
        fitting = {
            named.point: phrase
            for phrase, named in found.items()
            if phrase.startswith("lz ")
            or ((size == 1) == named.bare and points.known(named.point.replace("LZ_", "HB_")))
        }
        if len(fitting) == 1:
            return next(iter(fitting.values())).title()
    return ""


@lru_cache(maxsize=2**14)
def own_words(text: str) -> str:
    """A name without the words for its market, block, unit and type."""
    said = words(without_hours(text))
    for kinds in (("real_time", "day_ahead", "blocks", "energy_weighted"), ("on_peak", "general")):
        said = " ".join(pattern(*kinds).sub(" ", said).split())
    said = " ".join(pattern("price").sub(" ", said).split())
    if not re.search(r"\b(hub|bus|hb) (avg|average)\b", said):
        said = re.sub(r"\b(avg|average|mean)\b", " ", said)
    return " ".join(said.split())
