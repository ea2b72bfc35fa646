"""Opens a publication: each table, with what it and the user state about it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath

import polars as pl

from hubspec.clock.periods import Grain, day_start, period
from hubspec.errors import HubspecError, did_you_mean, listed
from hubspec.files.sources import Data, File, find_files
from hubspec.files.table import ROW, Table
from hubspec.market.inputs import supplies
from hubspec.market.prices import PriceReader
from hubspec.market.reports import as_prices, recognised
from hubspec.progress import tracked
from hubspec.tables.bundles import Window, bundled
from hubspec.tables.finding import tables_in
from hubspec.tables.layout import Identity, Layout, Market, Value, squashed
from hubspec.tables.moments import DAY
from hubspec.tables.roles.inference import Inferred, completed, infer_layouts
from hubspec.tables.roles.leftovers import loose_prices, may_hold_prices
from hubspec.tables.roles.meanings import Meaning, Role, meaning_of
from hubspec.tables.vocabulary import Points
from hubspec.tables.words import market_in
from hubspec.validation.options import Options

_NOT_TABLES = (".md", ".txt", ".pdf", ".docx", ".png", ".jpg", ".yaml", ".yml", ".py", ".ipynb")


class IsEvidence(HubspecError):
    """One of ERCOT's files that holds something other than prices."""


class HoldsShadowPrices(IsEvidence):
    """A file that `validate` checks in another way. `files` are the publication's, opened."""

    files: tuple[File, ...] = ()


def holds_shadow_prices(layout: Layout) -> bool:
    return supplies(layout, "MaxShadowPrice")


@dataclass
class Publication:
    """`skipped` names the tables and files that hold no prices; `unread`, those that may.

    `tables` has every table that was looked at, with its columns of numbers that are no prices.
    """

    readers: list[PriceReader] = field(default_factory=list)
    files: list[File] = field(default_factory=list)
    tables: dict[Table, dict[str, Meaning]] = field(default_factory=dict)
    assumptions: dict[str, None] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    unread: dict[str, str] = field(default_factory=dict)

    def window(self, options: Options) -> Window | None:
        """A span that holds the prices however their times are read; None if they have no dates."""
        ends, grains = [], {"month": Grain.MONTH, "year": Grain.YEAR}
        for reader in self.readers:
            stated, origin = reader.bundle.layout, 0
            if "number" in stated.columns:
                if not options.first:
                    return None
                origin = day_start(options.first)
            for layout in (replace(stated, dates=each) for each in reader.date_orders(stated)):
                clocks = reader.cells(layout).select(first=pl.min("clock"), last=pl.max("clock"))
                first, last = (origin + each + DAY // 2 for each in clocks.row(0))
                longest = min(grains.get(each, Grain.DAY) for each in reader.lengths(layout))
                longest = min(longest, Grain.MONTH) if options.symbol else longest
                ends += [period(first, longest)[0] - DAY, period(last, longest)[1] + DAY]
        return min(ends), max(ends)

    def set_aside(self, reader: PriceReader, error: HubspecError) -> None:
        """Leaves some tables unread. If they are all that there is, the error stands."""
        self.readers = [each for each in self.readers if each is not reader]
        if not self.readers:
            raise error
        self.unread |= dict.fromkeys((table.name for table in reader.bundle.sheets), _why(error))


def open_publication(inputs: Sequence[Data], points: Points, options: Options) -> Publication:
    opener = _Opener(points, options)
    publication = opener.publication
    for file in tracked(list(find_files(inputs)), "Reading the publication", options.progress):
        if isinstance(file, HubspecError):
            raise file
        opener.add(file, is_named=file.path is None or file.name in map(str, inputs))
    opener.check_the_flags()
    if not opener.layouts:
        faults = sorted(opener.faults, key=lambda fault: not isinstance(fault, HoldsShadowPrices))
        if faults and isinstance(faults[0], HoldsShadowPrices):
            faults[0].files = tuple(publication.files)
        names = listed(str(each.name if isinstance(each, File) else each) for each in inputs)
        raise faults[0] if faults else _no_prices(names)
    publication.readers = [PriceReader(bundle, points) for bundle in bundled(opener.layouts)]
    for reader in list(publication.readers):
        try:
            layout = reader.bundle.layout
            if reader.cells(layout).height:
                reader.lengths(layout)
            elif reader.unplaced(layout).height:
                remedy = "write them as 2025-04-01 13:15"
                raise HubspecError(
                    "none of its times can be read", place=reader.name, remedy=remedy
                )
            else:
                publication.readers.remove(reader)
        except HubspecError as error:
            publication.set_aside(reader, error)
    cells = (reader.cells(reader.bundle.layout) for reader in publication.readers)
    if not any(each["price"].count() or each["unreadable"].count() for each in cells):
        raise opener.faults[0] if opener.faults else _no_prices(opener.layouts[0][0].name)
    return publication


def _no_prices(place: str) -> HubspecError:
    remedy = "check that the export or download finished"
    return HubspecError("it holds no prices", place=place, remedy=remedy)


def _why(error: HubspecError) -> str:
    return error.message + f" ({error.remedy})" * bool(error.remedy)


class _Opener:
    """Gathers each table's layouts, and accounts for the tables that have none."""

    def __init__(self, points: Points, options: Options) -> None:
        self._points, self._options = points, options
        self._told = {
            squashed(name) or name: _role_or_point(said, points) for name, said in options.columns
        }
        self._sheets: dict[str, None] = {}
        self.publication = Publication()
        self.layouts: list[tuple[Table, Layout]] = []
        self.faults: list[HubspecError] = []

    def add(self, file: File, is_named: bool) -> None:
        publication, before = self.publication, len(self.layouts)
        publication.files.append(file)
        try:
            tables = [table for table in tables_in(file) if self._is_wanted(table)]
        except HubspecError as error:
            if is_named:
                raise
            self.faults.append(error)
            is_prose = PurePath(file.name).suffix.lower() in _NOT_TABLES
            (publication.skipped if is_prose else publication.unread)[file.name] = error.message
            return
        for table in tables:
            self._add_table(table)
        if loose := next(loose_prices(tables, self._points), None):
            publication.unread.setdefault(*loose)
        self._drop_twin(before)

    def _is_wanted(self, table: Table) -> bool:
        self._sheets |= dict.fromkeys(filter(None, [table.tab, table.label]))
        wanted = set(map(squashed, self._options.sheets))
        if not wanted or wanted & {squashed(table.tab), squashed(table.label or "table 1")}:
            return True
        if table.part == 1 and squashed(f"{table.tab} table 1") in wanted:
            return True
        self.publication.skipped[table.name] = "--sheet leaves it out"
        return False

    def _add_table(self, table: Table) -> None:
        publication = self.publication
        publication.tables[table] = {}
        try:
            found = self._inferred(table)
        except HubspecError as error:
            self.faults.append(error)
            is_unread = may_hold_prices(table, self._points, self._told)
            (publication.unread if is_unread else publication.skipped)[table.name] = error.message
            return
        publication.tables[table] = found.others
        layouts = [self._with_flags(table, layout) for layout in found.layouts if layout.values]
        self.layouts += [(table, layout) for layout in layouts]
        if not layouts:
            why = "no column of prices was found in it"
            named = next(iter(found.others), "NAME")
            remedy = f'if a column holds prices, say so: --column "{named}=price"'
            self.faults.append(HubspecError(why, place=table.name, remedy=remedy))
            publication.skipped[table.name] = why

    def _inferred(self, table: Table) -> Inferred:
        options, told = self._options, self._told
        if options.layout:
            if (layout := options.layout.bound_to(table.header)) is None:
                lacking = listed(options.layout.lacks(table.header)) or "columns that it describes"
                remedy = (
                    f"its columns are {listed(table.header)}; if they changed, write a new layout"
                )
                raise table.file.fault(
                    f"the layout does not fit: the file has no {lacking}", remedy
                )
        elif (layout := recognised(table)) is None:
            if options.symbol and squashed(options.symbol) in map(squashed, table.header):
                told = {squashed(options.symbol): Role.PRICE.value} | told
            point = options.points[0] if len(options.points) == 1 else ""
            return infer_layouts(table, self._points, told, point)
        if (prices := as_prices(layout)) and prices.holds == "prices":
            return completed(prices, table, self._points, told)
        message = f"it holds {layout.name}, not Settlement Point Prices"
        if holds_shadow_prices(layout):
            remedy = "`hubspec validate` checks such a file by itself, with no --fetch"
            raise HoldsShadowPrices(message, place=table.file.name, remedy=remedy)
        remedy = "it is evidence: give it to --against"
        if supplies(layout, "ViolatedMW"):
            message = "these shadow prices have no column MaxShadowPrice"
            remedy = "give the columns the names that they have in NP6-86-CD"
        raise IsEvidence(message, place=table.file.name, remedy=remedy)

    def _with_flags(self, table: Table, layout: Layout) -> Layout:
        """Adds what the flags say, which overrides the file, and then what the file's name says."""
        options, assumptions = self._options, self.publication.assumptions
        for setting in ("market", "timezone", "label"):
            if value := getattr(options, setting):
                if (stated := getattr(layout, setting)) not in ("", value):
                    assumptions[
                        f"--{setting} {value} overrides the file, which states {stated}."
                    ] = None
                    layout = replace(layout, echoes=()) if setting != "market" else layout
                layout = replace(layout, **{setting: value})
        market = market_in(PurePath(table.file.name).stem)
        if "interval" in layout.columns and market == Market.DAY_AHEAD:
            market = ""  # the Day-Ahead Market has no intervals, so the word is something else
        if market and not layout.market and needs(layout, "market"):
            said = f"The market is {market}, as the file's name says. --market overrides this."
            assumptions[said] = None
            layout = replace(layout, market=market)
        if needs(layout, "point") and not layout.point:
            if len(options.points) == 1:
                return replace(layout, point=options.points[0])
            return replace(layout, values=tuple(map(_open_if_unnamed, layout.values)))
        return layout

    def _drop_twin(self, since: int) -> None:
        """ERCOT posts each file twice, as CSV and as XML."""
        for table, layout in self.layouts[since:]:
            name = PurePath(table.name)
            if not (layout.official and name.suffix == ".xml"):
                continue
            for other, _ in self.layouts[:since]:
                if PurePath(other.name).stem == name.stem and other.frame.drop(ROW).equals(
                    table.frame.drop(ROW)
                ):
                    self.publication.skipped[table.name] = f"it repeats {other.name}"
                    self.layouts.remove((table, layout))
                    break

    def check_the_flags(self) -> None:
        """A --sheet or a --column that names nothing is a slip, and must not pass unnoticed."""
        sheets = {
            squashed(f"{name}{more}") for name in ("", *self._sheets) for more in ("", "table 1")
        }
        for name in self._options.sheets:
            if squashed(name) not in sheets:
                remedy = (
                    f"its sheets are {listed(self._sheets)}"
                    if self._sheets
                    else "leave out --sheet"
                )
                raise HubspecError(
                    f"the publication has no sheet {name}",
                    remedy=did_you_mean(name, self._sheets, remedy),
                )
        names = dict.fromkeys(self._names()) if self._options.columns else {}
        for name, _ in self._options.columns:
            if squashed(name) not in map(squashed, names):
                remedy = did_you_mean(name, names, f"its columns are {listed(names)}")
                raise HubspecError(f"the publication has no column {name}", remedy=remedy)

    def _names(self) -> Iterator[str]:
        for table, others in self.publication.tables.items():
            yield from table.header
            series = [each.series for each in others.values()]
            series += [value for own, x in self.layouts if own is table for value in x.values]
            yield from (name for value in series for name in (value.title, *value.where[1::2]))


def _open_if_unnamed(value: Value) -> Value:
    is_unnamed = not value.point and value.identity in (Identity.STATED, Identity.LIKELY)
    return replace(value, identity=Identity.OPEN.value) if is_unnamed else value


def _role_or_point(said: str, points: Points) -> str:
    if said.lower() in tuple(Role):
        return said.lower()
    found = meaning_of(said, points)
    is_a_point = found.series.point and found.series.identity != Identity.OPEN
    if not (is_a_point or found.is_general or re.fullmatch(r"[A-Z0-9_]+", said)) or (
        said.upper().startswith("HB_") and found.role is Role.UNKNOWN
    ):
        roles = [role.value for role in Role]
        remedy = did_you_mean(said, roles, f"write a point's name, or {listed(roles, 'or')}")
        raise HubspecError(f"{said} is neither a role nor a point", remedy=remedy)
    return said


def needs(layout: Layout, role: str) -> bool:
    """Whether some price has no column, and no header, to give its market or its point."""
    return role not in layout.columns and not all(
        getattr(value, role) or value.identity == Identity.WORD for value in layout.values
    )
