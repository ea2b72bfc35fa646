"""What the words in a header, a title or a cell say: which market, point, block or time zone."""

import re
from dataclasses import dataclass
from functools import lru_cache

from hubspec.rulebook.model import HUB, digest
from hubspec.rulebook.program import Program
from hubspec.tables.layout import Market, squashed
from hubspec.tables.timing import PREVAILING, STANDARD, UTC

_REAL_TIME = r"\b(real ?time|rtm?(15|spp|lmp|price|lzhbspp)?)\b"
_DAY_AHEAD = r"\b(day ?ahead|dam?(spp|lmp|price|lzhbspp)?)\b"
_BLOCKS = {
    r"\b(\d) ?x ?(16|8)\b": r"\1x\2",
    r"\b(off ?(peak|pk)|wrap)\b": "OffPeak",
    r"\b(7 ?x ?24|atc|rtc|around the clock|base ?load|flat|all hours)\b": "7x24",
    r"\b(on ?(peak|pk)|peak)\b": "5x16",
}
_WEIGHTED = r"\b(lzew|dcew|ew|energy weighted)\b"
PRICE = (
    r"\b(prices?|lmps?|spps?|rtspp|daspp|usd|dollars?|index|settle|value|avg|average|mean|rate)\b|"
    r"\$"
)
_FILLER = (
    r"\b(prices?|lmps?|spps?|usd|per|mwh?|kwh|cents?|megawatt|ercot|settlement|point|345|kv|trading|the|"
    r"hourly|daily|monthly|15|min|minute|value|index|final|time weighted)\b|\$"
)
NOT_PRICES = (
    r"\b(load|demand|mwh?|kwh?|volumes?|quantity|qty|gen|generation|wind|solar|temp|temperature|"
    r"humidity|energy|congestion|loss|losses|hours?|hrs?|count|id|no|num|number|rows?|seq|year|"
    r"month|week|weekday|day|dow|quarter|minute|interval|flag|dst|holiday|unnamed|column|version|"
    r"gas|henry|weight|capacity|forecast|level 0|mcc|mlc|mec|dart|spread|high|low|min|max|std)\b|"
    r"^index\b"
)


@lru_cache(maxsize=4096)
def words(text: str) -> str:
    """Lower-case words, split at punctuation and at capitals: `DeliveryDate` is `delivery date`."""
    text = re.sub(r"(?i)[mk]wh|(?<=\d)kv", lambda unit: f" {unit[0].lower()}", text)
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", text)
    return " ".join(re.findall(r"[a-z0-9]+|\$", text.casefold()))


def market_in(text: str) -> str:
    said = words(text)
    real_time, day_ahead = re.search(_REAL_TIME, said), re.search(_DAY_AHEAD, said)
    if bool(real_time) == bool(day_ahead):
        return ""
    return Market.REAL_TIME.value if real_time else Market.DAY_AHEAD.value


def block_in(text: str) -> str:
    found = ((re.search(pattern, words(text.lower())) or re.search(pattern, words(text)), name)
             for pattern, name in _BLOCKS.items())  # fmt: skip
    return next((match.expand(name) for match, name in found if match), "")


def unit_in(text: str) -> str:
    """A price's unit, if it is not $/MWh."""
    if not re.search(r"(?i)(/|per|_) ?kwh", text):
        return ""
    return "cents/kWh" if re.search(r"(?i)cent|¢|\bc ?/", text) else "$/kWh"


def zone_type_in(text: str) -> str:
    """LZEW, LZ, or nothing for a word like `Load Zone` that covers both."""
    if re.search(_WEIGHTED, words(text)):
        return "LZEW"
    return "LZ" if words(text) in ("lz", "lz dc") or "time weighted" in words(text) else ""


def time_zone_in(text: str) -> str:
    said = words(text)
    if offset := re.search(r"(?i)\b(?:utc|gmt) ?([+-]\d{1,2})(?::00)?\b", text):
        return STANDARD if int(offset[1]) == -6 else f"UTC{offset[1]}"
    for pattern, zone in (
        (r"\b(utc|gmt|zulu\b|z$)|(time|stamp)(utc|gmt)\b", UTC),
        (r"\b(cpt|prevailing|cst cdt|cdt cst)\b", PREVAILING),
        (r"\b(cst|standard time)\b", STANDARD),
        (r"\b(ept|et|edt|eastern|new york)\b", "America/New_York"),
        (r"\b(mpt|mt|mdt|mountain|denver)\b", "America/Denver"),
        (r"\b(ppt|pt|pdt|pacific|los angeles)\b", "America/Los_Angeles"),
        (r"\b(cet|cest)\b", "Europe/Berlin"),
        (r"\best\b", "UTC-5"),
        (r"\bmst\b", "UTC-7"),
        (r"\bpst\b", "UTC-8"),
        (r"\b(central|local|ct|cdt|chicago)\b", PREVAILING),
    ):
        if re.search(pattern, said):
            return zone
    return ""


def label_in(text: str) -> str:
    said = words(text)
    ending = re.search(
        r"\b((hour|interval|period|time)?end(ing|ed|time|date)?|he|until)\b|^to$", said
    )
    beginning = re.search(
        r"\b(hour|interval|period|time)?(start|starting|begin|beginning)(time|date)?\b|^(from|hb)$",
        said,
    )
    return "" if bool(ending) == bool(beginning) else "ending" if ending else "beginning"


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
        self._hubs = {
            squashed(_core(name)): hub.settlement_point
            for hub in program.hubs.values()
            for name in (hub.title, hub.settlement_point, hub.name, *hub.aliases)
        }

    @property
    def fingerprint(self) -> str:
        """Equal for rules under which every name is read alike."""
        patterns = [(each.name, each.patterns) for each in self._program.domains.values()]
        return digest(self._hubs, list(self._program.hub_at), patterns)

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
        exact = "_".join(text.upper().split())
        weighted = exact.endswith("_EW") and self.is_zone(exact[:-3])
        plain = exact.removesuffix("_EW")
        if re.fullmatch(r"\w+", plain) and _core(plain) == words(plain):
            if weighted or self.is_zone(exact):
                return Named(plain, "LZEW" if weighted else "")
            if exact in self._program.hub_at:
                return Named(exact)
        core = _core(text)
        zone = re.sub(r"\b(load zone|loadzone|zone|lz)\b", "", core).split()
        if len(zone) == 1 and zone != core.split():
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
        # A Resource Node such as WEST_DA or PEAK_RN must not lose words and pass for a hub.
        is_code = re.fullmatch(r"[A-Z0-9]+(_[A-Z0-9]+)+", code)
        is_other = is_code and self.is_node(code)
        if is_other and not re.search(r"(^|_)(HUB|ZONE|AVERAGE|AVG|DC)(_|$)", code):
            return Named(code)
        if (first := re.fullmatch(r"([A-Z0-9]+(?:_[A-Z0-9]+)+) (.*)", code)) and not _core(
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


@lru_cache(maxsize=4096)
def _core(text: str) -> str:
    """A name without the words for its market, block, unit and type."""
    said = words(text)
    for pattern in (_REAL_TIME, _DAY_AHEAD, *_BLOCKS, _WEIGHTED, _FILLER):
        said = re.sub(pattern, " ", said)
    if not re.search(r"\b(hub|bus|hb) +(avg|average)\b", said):
        said = re.sub(r"\b(avg|average|mean)\b", " ", said)
    return " ".join(said.split())


def has_own_name(header: str) -> bool:
    """Whether anything is left of a header once the general words are gone."""
    return bool(_core(header))
