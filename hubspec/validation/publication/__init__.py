"""Opens a publication: each table, with what it and the user state about it."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import PurePath

import polars as pl

from hubspec.clock.periods import Grain, day_start, period
from hubspec.errors import HubspecError, listed
from hubspec.files.sources import Data, File, readable_files
from hubspec.files.table import ROW, Table
from hubspec.market.prices import PriceReader
from hubspec.progress import tracked
from hubspec.tables.bundles import Window, bundled
from hubspec.tables.finding import tables_in
from hubspec.tables.layout import Layout
from hubspec.tables.roles.inference import Inferred
from hubspec.tables.roles.leftovers import loose_prices, may_hold_prices
from hubspec.tables.roles.numbers import EACH_HOUR
from hubspec.tables.times.moments import DAY, MONTHS
from hubspec.tables.vocabulary import Points
from hubspec.validation.options import Options
from hubspec.validation.publication import choices
from hubspec.validation.publication.layouts import (
    HoldsShadowPrices,
    IsEvidence,
    holds_shadow_prices,
    layouts_of,
    needs,
    with_flags,
)
from hubspec.validation.publication.summaries import with_summary_labels

__all__ = ["HoldsShadowPrices", "Publication", "holds_shadow_prices", "open_publication"]
_NOT_TABLES = (".md", ".txt", ".pdf", ".docx", ".png", ".jpg", ".yaml", ".yml", ".py", ".ipynb")
_DATES = re.compile(rf"(?i)[\d\W_]+|({'|'.join(MONTHS)})[a-z]*")


@dataclass
class Publication:
    """A publication's tables, with a reader for those that hold prices.

    `skipped` names the tables and files that hold no prices; `unread`, those that may.
    `tables` has every table that was looked at, and what was made of its columns. `doubtful` has a
    sentence for each other number that may be wrong.
    """

    readers: list[PriceReader] = field(default_factory=list)
    files: list[File] = field(default_factory=list)
    tables: dict[Table, Inferred] = field(default_factory=dict)
    assumptions: dict[str, None] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    unread: dict[str, str] = field(default_factory=dict)
    doubtful: list[str] = field(default_factory=list)

    def by_table(self, layouts: Sequence[Layout]) -> dict[Table, list[Layout]]:
        """The layouts by which each table is read, given that of each reader."""
        found: dict[Table, list[Layout]] = {}
        for reader, layout in zip(self.readers, layouts, strict=True):
            for table in reader.bundle.sheets:
                found.setdefault(table, []).append(layout)
        return found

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
        why = f"{error.message} ({error.remedy})" if error.remedy else error.message
        self.unread |= {table.name: why for table in reader.bundle.sheets}


def open_publication(inputs: Sequence[Data], points: Points, options: Options) -> Publication:
    opener = _Opener(points, options)
    for file in tracked(list(readable_files(inputs)), "Reading the publication", options.progress):
        opener.add(file, is_named=file.path is None or file.name in map(str, inputs))
    choices.check_sheets(options.sheets, opener.seen)
    if options.columns:
        choices.check_columns((name for name, _ in options.columns), opener.column_names())
    publication = opener.publication
    publication.readers = list(_readers(opener.layouts, points))
    for reader in list(publication.readers):
        try:
            if not _has_prices(reader):
                publication.readers.remove(reader)
        except HubspecError as error:
            publication.set_aside(reader, error)
    cells = (reader.cells(reader.bundle.layout) for reader in publication.readers)
    if not any(each["price"].count() or each["unreadable"].count() for each in cells):
        raise opener.why_no_prices()
    return publication


def _readers(layouts: list[tuple[Table, Layout]], points: Points) -> Iterator[PriceReader]:
    """A reader for the tables of each layout, unless they may be different series.

    They may, if the layout leaves the series open and they differ in name or begin at one time.
    """
    groups: dict[object, list[tuple[Table, Layout]]] = {}
    met: Counter[object] = Counter()
    for table, layout in layouts:
        key = None
        if needs(layout, "point") or needs(layout, "market"):
            name = _DATES.sub("", f"{table.file.name} {table.tab} {table.title}")
            labels = table.frame.head(1).select(names[0] for names in layout.columns.values())
            beginning = name, layout, *labels.rows()
            key = name, met[beginning]
            met[beginning] += 1
        groups.setdefault(key, []).append((table, layout))
    return (PriceReader(bundle, points) for group in groups.values() for bundle in bundled(group))


def _has_prices(reader: PriceReader) -> bool:
    """Whether it has any prices. It is an error if their times cannot be made out."""
    layout = reader.bundle.layout
    if reader.cells(layout).height:
        return bool(reader.lengths(layout))
    if reader.unplaced(layout).height:
        remedy = "write them as 2025-04-01 13:15"
        raise HubspecError("none of its times can be read", place=reader.name, remedy=remedy)
    return False


class _Opener:
    """Gathers each table's layouts, and accounts for the tables that have none."""

    def __init__(self, points: Points, options: Options) -> None:
        self._points, self._options = points, options
        self._told = choices.told_of(options.columns, points)
        self._faults: list[HubspecError] = []
        self.publication = Publication()
        self.seen: list[Table] = []
        self.layouts: list[tuple[Table, Layout]] = []

    def add(self, file: File, is_named: bool) -> None:
        """Reads a file's tables. `is_named` is false for one found in a folder or an archive."""
        publication, sheets = self.publication, self._options.sheets
        publication.files.append(file)
        may_be_prose = not is_named and PurePath(file.name).suffix.lower() in _NOT_TABLES
        try:
            tables = list(tables_in(file))
        except HubspecError as error:
            if is_named:
                raise
            self._leave_out(file.name, error, may_hold_prices=not may_be_prose)
            return
        self.seen += tables
        chosen = [table for table in tables if not sheets or choices.is_chosen(table, sheets)]
        publication.skipped |= {t.name: "--sheet leaves it out" for t in tables if t not in chosen}
        is_read = [self._add_table(table, may_be_prose) for table in chosen]
        if any(is_read) or not may_be_prose:
            publication.unread.update(islice(loose_prices(chosen, self._points), 1))

    def _add_table(self, table: Table, may_be_prose: bool) -> bool:
        """Gives a table its layouts, or a reason for having none. Returns whether it has prices."""
        publication = self.publication
        try:
            found = layouts_of(table, self._points, self._told, self._options)
        except HubspecError as error:
            publication.tables[table] = Inferred([], {})
            is_unread = not may_be_prose and may_hold_prices(table, self._points, self._told)
            self._leave_out(table.name, error, is_unread or isinstance(error, IsEvidence))
            return False
        table = with_summary_labels(table, found.layouts[0])
        publication.tables[table] = found
        layouts = [layout for layout in found.layouts if layout.values]
        if not layouts:
            name = next(iter(found.others), "NAME")
            remedy = f'if a column holds prices, say so: --column "{name}=price"'
            message = "no column of prices was found in it"
            why = HubspecError(message, place=table.name, remedy=remedy)
            self._leave_out(table.name, why, may_hold_prices=False)
        elif layouts[0].official and (twin := self._twin_of(table)):
            publication.skipped[table.name] = f"it repeats {twin.name}"
        else:
            for layout, sentences in (with_flags(each, table, self._options) for each in layouts):
                self.layouts.append((table, layout))
                publication.assumptions |= dict.fromkeys(sentences)
        return bool(layouts)

    def _leave_out(self, name: str, why: HubspecError, may_hold_prices: bool) -> None:
        self._faults.append(why)
        reasons = self.publication.unread if may_hold_prices else self.publication.skipped
        reasons[name] = why.message

    def _twin_of(self, table: Table) -> Table | None:
        """The table that an XML file repeats, if any: ERCOT posts each file as CSV and as XML."""
        name = PurePath(table.file.name)
        if name.suffix != ".xml":
            return None
        namesakes = (each for each, _ in self.layouts if PurePath(each.file.name).stem == name.stem)
        return next((t for t in namesakes if t.frame.drop(ROW).equals(table.frame.drop(ROW))), None)

    def column_names(self) -> Iterator[str]:
        """All that --column may name: each column, and each series that keys make of one."""
        series = [value for _, layout in self.layouts for value in layout.values]
        for table, inferred in self.publication.tables.items():
            yield from table.header
            yield EACH_HOUR
            series += [each.series for each in inferred.others.values()]
        yield from (name for value in series for name in (value.title, *value.where[1::2]))

    def why_no_prices(self) -> HubspecError:
        for fault in self._faults:
            if isinstance(fault, HoldsShadowPrices):
                fault.files = tuple(self.publication.files)
                return fault
        if self._faults:
            return self._faults[0]
        place = listed(file.name for file in self.publication.files)
        remedy = "check that the export or download finished"
        return HubspecError("it holds no prices", place=place, remedy=remedy)
