"""What the variable tables say of each symbol and index: its unit, period, domain and kind."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from hubspec.clock.periods import GRAINS, Grain
from hubspec.compiling import words
from hubspec.compiling.paragraphs import Paragraph
from hubspec.documents.sections import PrintedSection
from hubspec.documents.subscripts import is_index, spelling_key, without_offset
from hubspec.documents.tables import VariableRow
from hubspec.documents.text import squashed
from hubspec.grouping import group_by
from hubspec.language.expressions import Expr, Number, Ref, Unary
from hubspec.language.units import FLAG, Unit
from hubspec.rulebook.model import HUB, HUB_BUS, SCED_RUN, SETTLEMENT_POINT, TIME_DOMAINS
from hubspec.rulebook.program import Program

DOLLARS = "$"
_END_OF_NOUN = re.compile(
    r" (?:that|which|for|in|of|with|within|to|from|at|on|or|if|as|by|containing|including"
    r"|[a-z]{4,}ed (?:by|with|at|to|in|on))\b|[,.(:;—–]| - "
)
_RESERVED = frozenset(
    ("Max", "Min", "Sum", "Count", "First", "Last", "ArgMin", "ArgMax", "MW", "MWh", "kV", "MMBtu",
     "second", "hour", "day", "in", "of", "if", "or", "and", "not", "to", "as", "true", "false",
     "where", "per", "input", "none", "flag", "the", "else", "term", "hub", "range", "from")
)  # fmt: skip
_FIGURE = re.compile(r"(?P<minus>[-–−])?\$?(?P<digits>[0-9]+(?:\.[0-9]+)?) ?(?P<percent>%)?\*?")
_GREEK = str.maketrans({"μ": "mu", "σ": "sigma", "λ": "lambda", "Δ": "Delta", "*": "_star"})


@dataclass(frozen=True)
class IndexMeaning:
    """What an index ranges over."""

    domain: str
    column: str
    grain: Grain | None  # set if it is a time
    text: str
    is_assumed: bool  # its own table does not list it


@dataclass(frozen=True)
class SymbolMeaning:
    """What a symbol measures. `unit` and `grain` are None where no table gives them."""

    unit: str | None = None
    grain: Grain | None = None
    text: str = ""
    kind: str = ""
    is_rate: bool = False  # so much for each MWh, start or hour
    value: Expr | None = None  # a parameter's, where its table gives one

    @property
    def title(self) -> str:
        """The words before the definition's dash, or else its first sentence."""
        return re.split(r"—|–| - |(?<=.)\(?The |\. |\.$", self.text)[0].strip()


def rule_name(printed: str) -> str:
    """A printed name in the rule language's letters: "verifiable costs" is VerifiableCosts."""
    if acronym := re.search(r" \(([A-Z]{2,})\)$", printed):
        return acronym[1]
    parts = re.findall(r"[A-Za-z0-9_]+", printed.translate(_GREEK))
    name = "".join(p[0].upper() + p[1:] for p in parts) if len(parts) > 1 else "".join(parts)
    return f"{name}_" if name in _RESERVED else name if name[:1].isalpha() else f"N{name}"


@cache
def rule_unit(printed: str) -> str | None:
    """A printed unit in the rule language: `$/MWh` for `$/MW per hour`. None if it has none."""
    spelled = printed.casefold().replace(" per ", "/").replace(" ", "").replace("mw/hour", "mwh")
    above, *below = (words.table("units").get(part) for part in spelled.split("/"))
    if above is None or None in below or (above == "none" and below):
        return None
    return "/".join([above, *(part for part in below if part != "none")])


def unit_text(unit: Unit) -> str | None:
    """A unit as the rule language writes it, if it can."""
    text = str(unit)
    return None if re.search(r"[*^]|^1|/(\$|kV)", text) else text


@cache
def period_in(definition: str) -> Grain | None:
    """The period that a definition gives its symbol: the last that it names after "for the"."""
    sentence = re.split(r"(?<=[a-z)])\. ", definition.partition("—")[2] or definition)[0]
    sentence = re.sub(r"(?i)(hour|day) that includes .*", r"\1", sentence)
    if adjective := words.first_match("totals over", sentence):
        return GRAINS[adjective]
    for leads in ("for", "in|during|over"):
        found = [
            (match.start(), GRAINS[period])
            for period, pattern in words.table("periods").items()
            for match in re.finditer(
                rf"(?i)\b(?:{leads}) (?:the|an?|that|given|the given) (?:{pattern})\b", sentence
            )
        ]
        if found:
            return max(found)[1]
    return None


def _value_in(row: VariableRow, unit: str | None) -> Expr | None:
    """A parameter's value, which its table gives in place of a definition."""
    found = _FIGURE.fullmatch(row.definition.replace(",", ""))
    if not (found and unit):
        return None
    is_percent = found["percent"] or re.match("(?i)%|percent", row.unit)
    number = Number(found["digits"], "%" if is_percent else "" if unit == "none" else unit)
    return Unary("-", number) if found["minus"] else number


class Glossary:
    """Looks a name up in its paragraph's table, then in the others, then in the rulebook."""

    def __init__(self, sections: Sequence[PrintedSection], program: Program) -> None:
        self._rows = group_by((r for x in sections for r in x.rows), lambda row: row.target.name)
        self._members: dict[str, set[tuple[str, ...]]] = {}
        for ref in (ref for section in sections for ref in section.refs):
            if members := tuple(map(spelling_key, self.members(ref))):
                self._members.setdefault(ref.name, set()).add(members)
        self.domains = {SETTLEMENT_POINT, *program.domains} - {HUB}
        self._shipped = {v.name: v for v in program.variables if v.suppliable and v.unit != FLAG}

    def members(self, ref: Ref) -> list[str]:
        """The subscripts that name one thing, such as DAM or North345, and range over none."""
        return [each.name for each in ref.subscripts if not self.is_index(each.name)]

    def is_index(self, name: str) -> bool:
        rows = self._rows.get(name, ())
        is_listed = any(not row.target.subscripts and row.unit.casefold() == "none" for row in rows)
        return is_index(name) or (is_listed and not name.isupper() and not name.isdigit())

    def has_variants(self, name: str) -> bool:
        """Whether the document uses a symbol with several named subscripts."""
        return len(self._members.get(name, ())) > 1

    def index(self, name: str, paragraph: Paragraph) -> IndexMeaning:
        def meanings(rows: dict[str, list[VariableRow]]) -> list[str]:
            named = (*rows.get(name, ()), *rows.get(name.capitalize(), ()))
            return [row.definition for row in named if not row.target.subscripts]

        own, usual = meanings(paragraph.rows), words.table("usual indices").get(name)
        others = Counter(meanings(self._rows)).most_common(1)
        text = own[0] if own else usual or (others[0][0] if others else "")
        noun = _END_OF_NOUN.split(re.sub(r"(?i)^(an?|the|all|each) ", "", text))[0].strip()
        if words.says("run", text[:60]):
            return IndexMeaning(SCED_RUN, "", None, text, not own)
        column = next((c for c in words.table("columns") if noun.title().startswith(f"{c} ")), "")
        grain = GRAINS.get(words.first_match("times", noun))
        return IndexMeaning(self._domain(noun or name), column, grain, text, not own)

    def _domain(self, noun: str) -> str:
        key = squashed(noun)
        known = (name for name in self.domains if key.endswith(name.casefold()))
        synonym = words.first_match("domains", noun)
        if name := synonym if synonym in self.domains else max(known, key=len, default=""):
            return name
        name = rule_name(" ".join(noun.split()[-4:]))
        name = name[0].upper() + name[1:]
        return f"Printed{name}" if name in (HUB, HUB_BUS, SCED_RUN, *TIME_DOMAINS) else name

    def row(self, ref: Ref, paragraph: Paragraph) -> VariableRow | None:
        """The row of that name whose subscripts are most alike."""
        given = {without_offset(each.name) for each in ref.subscripts}
        rows = paragraph.rows.get(ref.name) or self._rows.get(ref.name, [])
        return min(
            rows, key=lambda r: len(given ^ {s.name for s in r.target.subscripts}), default=None
        )

    def symbol(self, ref: Ref, paragraph: Paragraph) -> SymbolMeaning:
        row, shipped = self.row(ref, paragraph), self._shipped.get(ref.name)
        kind, grain = (shipped.kind, shipped.grain or None) if shipped else ("", None)
        if row is None and shipped:
            is_rate = "/" in str(shipped.unit)
            return SymbolMeaning(unit_text(shipped.unit), grain, shipped.text, kind, is_rate)
        if row is None:
            return SymbolMeaning(DOLLARS if words.says("amount symbol", ref.name) else None)
        unit, grain = rule_unit(row.unit), period_in(row.definition) or grain
        if not shipped and unit in ("MW", "MWh"):
            said = row.definition.partition(". ")[0]
            kind = "sparse" if words.says("position", said) else ""
            kind = "metered" if words.says("metered", said) else kind
        is_rate = bool(re.search("/| per ", row.unit))
        return SymbolMeaning(unit, grain, row.definition, kind, is_rate, _value_in(row, unit))
