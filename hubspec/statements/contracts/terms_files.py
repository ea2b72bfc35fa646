"""Reads and writes the YAML file of a contract's terms."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from decimal import Decimal
from pathlib import Path

import yaml

from hubspec.computation.keys import point_named
from hubspec.errors import HubspecError, did_you_mean, listed
from hubspec.market.postings import ENERGY_WEIGHTED, TIME_WEIGHTED
from hubspec.rulebook.files import read_text
from hubspec.rulebook.rulebook import Rulebook
from hubspec.statements.contracts.kinds import Kind, kinds
from hubspec.statements.contracts.terms import ALL_HOURS, BUYER, FORMAT, HOURLY, SELLER, Terms
from hubspec.tables import words as say
from hubspec.tables.layout import Market
from hubspec.tables.vocabulary import Points
from hubspec.validation.price_rules import price_rules
from hubspec.validation.spans import Spans

_SETTINGS = (
    *("format", "name", "kind", "we", "buyer", "seller", "point", "market", "block", "mw"),
    *("from", "to", "average", "round", "round_price", "confirmed"),
)
_REQUIRED = ("kind", "point", "market", "fixed")
_NUMBER = re.compile(
    r"([-+−]?) ?\$? ?([-−]?)((?:\d{1,3}(?:,\d{3})+|\d{0,12})(?:\.\d{1,12})?) ?(.*)"
)
# For a term in each unit, what else may be written after its number, and the factor for that.
_FACTORS: dict[str, dict[str, Decimal | int]] = {
    "$/MWh": {"": 1, "mwh": 1, "kwh": 1000, "ckwh": 10, "¢kwh": 10, "centskwh": 10},
    "%": {"": 1, "%": Decimal("0.01")},
}
_PLACES = {"cent": 2, "cents": 2, "line": 2, "lines": 2, "0.01": 2, "dollar": 0, "total": None}


def terms_text(terms: Terms) -> str:
    """The terms as a file. Implied terms say what the user must do before they count."""
    notice = (
        "# These terms were worked out from a statement, not from the contract.\n"
        "# Compare them with the contract. Add `we: buyer` or `we: seller`.\n"
        "# Then delete the line `confirmed: false`.\n"
    )
    body = yaml.safe_dump(terms.to_dict(), sort_keys=False, allow_unicode=True)
    return body if terms.confirmed else notice + body


def load_terms(path: Path, rulebook: Rulebook) -> Terms:
    file, rulebook = _TermsFile(path), price_rules(rulebook)
    if (version := file.text("format") or str(FORMAT)) != str(FORMAT):
        message = f"it is in format {version}; this hubspec reads format {FORMAT}"
        raise file.fault("format", message, "upgrade hubspec")
    file.check_names()
    kind = kinds()[file.choice("kind", tuple(kinds()))]
    points = Points(rulebook.program())
    basis = file.text("basis")
    has_node = bool(basis) and not re.match(r"[-+−$.\d ]+(/|$)", basis)
    if not (market := say.market_in(file.text("market"))):
        raise file.fault("market", f"`market` cannot be {file.text('market')}", "write rt or da")
    terms = Terms(
        kind=kind.name,
        point=file.point("point", points, rulebook),
        market=Market(market),
        numbers=dict(file.numbers(kind, skip="basis" if has_node else "")),
        name=file.text("name"),
        we=file.choice("we", (BUYER, SELLER)),
        buyer=file.text("buyer"),
        seller=file.text("seller"),
        zone_type=points.named(file.text("point")).type or TIME_WEIGHTED,
        node=file.point("basis", points, rulebook) if has_node else "",
        block=file.block(Spans(rulebook)),
        mw=file.number("mw", "MW") if file.text("mw") else None,
        first=file.day("from"),
        last=file.day("to"),
        average=file.choice("average", ("interval", HOURLY)),
        rounded_price=bool(file.choice("round_price", ("2", "cent"))),
        places=file.places(),
        confirmed=file.choice("confirmed", ("true", "false", "yes", "no")) not in ("false", "no"),
    )
    for term, message, remedy in _impossibilities(terms):
        raise file.fault(term, message, remedy)
    return terms


def _impossibilities(terms: Terms) -> Iterator[tuple[str, str, str]]:
    numbers = terms.numbers
    if "floor" in numbers and numbers["floor"] > numbers.get("cap", numbers["floor"]):
        yield "floor", "the floor is above the cap", "swap them"
    for term in ("share", "basis_share"):
        if not 0 < numbers.get(term, 1) <= 1:
            yield term, f"`{term}` must be above 0 and at most 1", "write a half as 0.5 or as 50%"
    if "basis_share" in numbers and not terms.node:
        yield "basis_share", "there is no node to share the basis of", "add `basis: NODE`"
    if terms.node == terms.point:
        yield "basis", "the basis is from the point to itself", "name the node, or leave it out"
    if terms.first and terms.last and terms.first > terms.last:
        yield "from", "the contract ends before it begins", "swap `from` and `to`"
    if terms.mw is not None and terms.mw <= 0:
        yield "mw", "`mw` must be above 0", "say which side you are on with `we`"
    if terms.zone_type == ENERGY_WEIGHTED and terms.market is Market.DAY_AHEAD:
        yield "point", "only Real-Time prices are energy-weighted", f"write {terms.point}"


class _TermsFile:
    """The file's terms as text, each with its line. A term that is left out is ""."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._texts: dict[str, str] = {}
        self._lines: dict[str, int] = {}
        try:
            root = yaml.compose(read_text(path), yaml.BaseLoader)
        except HubspecError as error:
            message = error.message.replace("rule file", "terms file")
            raise HubspecError(message, place=str(path), remedy="name a YAML file") from error
        except (yaml.YAMLError, RecursionError) as error:
            remedy = "write one `term: value` on each line, and put a name with a colon in quotes"
            message = f"it is not valid YAML: {' '.join(str(error).split())}"
            raise HubspecError(message, place=str(path), remedy=remedy) from error
        if not isinstance(root, yaml.MappingNode):
            raise self.fault("", "this is not a terms file", "write one `term: value` on each line")
        for key, value in root.value:
            term = re.sub(r"[ -]", "_", str(key.value).lower())[:40]
            is_repeated = term in self._lines
            self._lines[term] = key.start_mark.line + 1
            if is_repeated:
                raise self.fault(term, f"`{term}` is given twice", "keep one")
            if not isinstance(value, yaml.ScalarNode) or not value.value.strip():
                raise self.fault(term, f"`{term}` needs one value", "give one, or delete the line")
            is_none = value.value.lower() in ("null", "~", "none")
            self._texts[term] = "" if is_none else value.value.strip()

    def fault(self, term: str, message: str, remedy: str) -> HubspecError:
        line = f":{self._lines[term]}" if term in self._lines else ""
        return HubspecError(message, place=f"{self._path}{line}", remedy=remedy)

    def check_names(self) -> None:
        numbers = dict.fromkeys(term for each in kinds().values() for term in each.units)
        known = [*_SETTINGS, *numbers]
        for term in (term for term in self._texts if term not in known):
            starts = [each for each in known if term.startswith(f"{each}_")]
            everything = f"the terms are {listed(known, most=40)}"
            remedy = did_you_mean(term, known, did_you_mean("".join(starts), known, everything))
            raise self.fault(term, f"`{term}` is not a term", remedy)
        own = kinds()[kind].units if (kind := self.choice("kind", tuple(kinds()))) else numbers
        for term in (term for term in numbers if self.text(term) and term not in own):
            remedy = "delete the line, or change `kind`"
            raise self.fault(term, f"`{term}` is not a term of the kind {kind}", remedy)
        for term in _REQUIRED:
            if not self.text(term) and term in (*_SETTINGS, *own):
                raise self.fault("", f"the terms do not give `{term}`", f"add a line `{term}: ...`")

    def text(self, term: str) -> str:
        return self._texts.get(term, "")

    def choice(self, term: str, choices: tuple[str, ...]) -> str:
        if (value := self.text(term).lower()) and value not in choices:
            remedy = f"write {listed(choices, 'or')}"
            raise self.fault(term, f"`{term}` cannot be {self.text(term)}", remedy)
        return value

    def numbers(self, kind: Kind, skip: str) -> Iterator[tuple[str, Decimal]]:
        for term, unit in kind.units.items():
            if self.text(term) and term != skip:
                yield term, self.number(term, unit)

    def number(self, term: str, unit: str) -> Decimal:
        """A number in its unit. A price may be written per kWh, and a share as a percentage."""
        factors = _FACTORS.get(unit, {"": 1, unit.lower(): 1})
        found = _NUMBER.fullmatch(self.text(term))
        written = re.sub(r"[ /$]|usd|per", "", found[4].lower()) if found else ""
        if not found or not found[3] or written not in factors:
            example = "0.5 or 50%" if unit == "%" else f"28.50, in {unit}"
            message = f"`{term}` is not a number: {self.text(term)}"
            raise self.fault(term, message, f"write it like {example}")
        size = Decimal(found[3].replace(",", "")) * factors[written]
        return -size if (found[1] + found[2]).strip("+") else size

    def point(self, term: str, points: Points, rulebook: Rulebook) -> str:
        if points.named(self.text(term)).bare:
            remedy = "name it as ERCOT does, with HB_ or LZ_"
            raise self.fault(term, f"{self.text(term)} may be a hub or a zone", remedy)
        try:
            return point_named(self.text(term), points, rulebook.program())
        except HubspecError as error:
            raise self.fault(term, error.message, error.remedy) from error

    def block(self, spans: Spans) -> str:
        block = say.block_in(self.text("block")) or self.text("block")
        if block != ALL_HOURS and not spans.knows_block(block):
            remedy = "write 5x16, 2x16, 7x16, 7x8, off-peak or 7x24"
            raise self.fault("block", f"there is no block {self.text('block')}", remedy)
        return "" if block == ALL_HOURS else block

    def day(self, term: str) -> date | None:
        if not (text := self.text(term)):
            return None
        with suppress(ValueError):
            if 1990 <= (day := date.fromisoformat(text)).year <= 2100:
                return day
        raise self.fault(term, f"`{term}` is not a day: {text}", "write it as 2025-04-01")

    def places(self) -> int | None:
        value = self.text("round").lower()
        if value and not re.fullmatch(r"[0-6]", value) and value not in _PLACES:
            remedy = "write how many decimals each line's amount has, such as 2"
            raise self.fault("round", f"`round` cannot be {value}", remedy)
        return int(value) if value.isdigit() else _PLACES.get(value)
