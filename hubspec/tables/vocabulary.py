"""Everyday names for Settlement Points: `North Hub`, `Houston LMP`, `West Load Zone`."""

import re
from dataclasses import dataclass
from functools import lru_cache

from hubspec.rulebook.model import HUB, digest
from hubspec.rulebook.program import Program
from hubspec.tables.layout import squashed
from hubspec.tables.services import service_in
from hubspec.tables.word_lists import entry
from hubspec.tables.words import pattern, says, without, without_hours, words, zone_type_in

# Each of thousands of files has the same thousand names.
_cached = lru_cache(maxsize=2**16)
_CODE = re.compile(r"[A-Z0-9]+(_[A-Z0-9]+)+")


@dataclass(frozen=True)
class Named:
    """A point, and a zone's type. `bare` marks a name such as `North`, a hub's or a zone's."""

    point: str
    type: str = ""
    bare: bool = False


class Points:
    """Everyday names for Settlement Points. The hubs' come from the rules."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._hubs = {
            squashed(own_words(name)): hub.settlement_point
            for hub in program.hubs.values()
            for name in (hub.title, hub.settlement_point, hub.name, *hub.aliases)
        }

    @property
    def fingerprint(self) -> str:
        """A hash that is equal for rules under which every name is read alike."""
        patterns = [(each.name, each.patterns) for each in self._program.domains.values()]
        return digest(self._hubs, list(self._program.hub_at), patterns)

    @property
    def all_kinds(self) -> frozenset[str]:
        """The domains that are kinds of Settlement Point."""
        return self._program.kinds.names

    @_cached
    def domain(self, point: str) -> str:
        return self._program.point_domain(point)

    def kinds(self, name: str) -> set[str]:
        """The domain of a name as it is written, and that of the point that it stands for."""
        return {self.domain(name), self.domain(self.named(name).point)}

    @_cached
    def is_zone(self, point: str) -> bool:
        return bool(re.fullmatch(entry("spelling")["zone_domain"], self.domain(point)))

    def is_node(self, point: str) -> bool:
        return self.domain(point) != HUB and not self.is_zone(point)

    @_cached
    def known(self, text: str, bare_names: str = "") -> Named | None:
        """The hub or zone that a header or a cell names. `bare_names` is `hubs` or `zones`."""
        return self._as_ercot_spells(text) or self._zone(text) or self._hub(text, bare_names)

    @_cached
    def named(self, text: str, bare_names: str = "") -> Named:
        """As `known`, but any other name is taken for a point of its own."""
        text = text.strip()
        if service := service_in(text):
            return Named(service)
        # A Resource Node such as WEST_DA or PEAK_RN must not lose words and pass for a hub.
        if is_code(text) and self.is_node(text) and not says(text, "not_a_node"):
            return Named(text)
        if known := self.known(text, bare_names):
            return known
        code, _, more = text.partition(" ")
        if is_code(code) and not own_words(more):
            return Named(code)
        return Named(text if more else text.upper())

    def either(self, text: str) -> list[str]:
        """The points that a name may stand for: two for a bare name, and otherwise one."""
        return list(dict.fromkeys(self.named(text, kind).point for kind in ("hubs", "zones")))

    def _as_ercot_spells(self, text: str) -> Named | None:
        suffix = entry("spelling")["energy_weighted"]
        exact = "_".join(text.upper().split())
        plain = exact.removesuffix(suffix)
        if not re.fullmatch(r"\w+", plain) or own_words(plain) != words(plain):
            return None
        if self.is_zone(plain) and len(text.split()) <= 2 + (plain != exact):
            return Named(plain, zone_type_in(suffix) if plain != exact else "")
        return Named(exact) if exact in self._program.hub_at else None

    def _zone(self, text: str) -> Named | None:
        core = own_words(text)
        region = without(core, "zone_word")
        # Any word before `zone` would make a zone's name, so it must be one that points go by.
        has_a_hub = squashed(_spelled("hub", region)) in self._hubs
        is_prefixed = words(_spelled("zone", "")) in core.split()
        is_called_so = region != core and (has_a_hub or is_prefixed)
        if pattern("zones").fullmatch(region) or (is_called_so and len(region.split()) == 1):
            return Named(_spelled("zone", region), zone_type_in(text))
        name = core.upper().replace(" ", "_") if len(core.split()) == 2 else ""
        return Named(name, zone_type_in(text)) if self.is_zone(name) else None

    def _hub(self, text: str, bare_names: str) -> Named | None:
        core = own_words(text)
        region = without(core, "hub_word")
        spellings = map(squashed, (core, region, _spelled("hub", region)))
        if not (hub := next((self._hubs[each] for each in spellings if each in self._hubs), "")):
            return None
        is_bare = _spelled("hub", core) == hub and not core.endswith(tuple(entry("average")))
        if is_bare and bare_names == "zones":
            return Named(_spelled("zone", core), zone_type_in(text), bare=True)
        return Named(hub, bare=is_bare)


def is_code(text: str) -> bool:
    """Whether a name is written as ERCOT writes those of its nodes."""
    return bool(_CODE.fullmatch(text.strip()))


def _spelled(kind: str, region: str) -> str:
    return f"{entry('spelling')[kind]}{region.upper()}"


def point_in(text: str, points: Points) -> str:
    """The words by which a title or a file's name speaks of one point; "" for none or several."""
    said = words(text).split()
    if len({word for word in said if (named := points.known(word)) and named.bare}) > 1:
        return ""
    for size in (3, 2, 1):
        phrases = (" ".join(said[at : at + size]) for at in range(len(said) - size + 1))
        found = {
            named.point: phrase
            for phrase in phrases
            if own_words(phrase) == phrase and (named := points.known(phrase))
            if named.bare or size > 1
        }
        if found:
            return next(iter(found.values())).title() if len(found) == 1 else ""
    return ""


@lru_cache(maxsize=2**14)
def own_words(text: str) -> str:
    """A name without the words for its market, block, unit and type."""
    said = words(without_hours(text))
    if not pattern("zone_word").fullmatch(said):
        said = without(said, "zone_types")
    said = without(without(said, "real_time", "day_ahead", "blocks"), "general")
    said = without(said, "price")
    is_a_hubs_name = re.search(r"\b(hub|bus|hb) (avg|average)\b", said)
    return said if is_a_hubs_name else without(said, "average")
