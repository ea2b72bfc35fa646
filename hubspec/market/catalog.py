"""The files that a user points at: what each one is, and which of them a job really used."""

from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import chain

import polars as pl

from hubspec.clock.periods import operating_day
from hubspec.errors import HubspecError
from hubspec.executors import Cluster, Cores, Executor
from hubspec.files.sources import Data, File, Found, listed_files, opened
from hubspec.files.table import Table
from hubspec.market.bus_lmps.bus_files import BusFile, is_by_bus
from hubspec.market.reports import depends_on_rows, recognised
from hubspec.progress import Progress, tracked
from hubspec.rulebook.program import Program
from hubspec.tables import moments
from hubspec.tables.bundles import Bundle, Narrow, Window, bundled
from hubspec.tables.finding import tables_in
from hubspec.tables.layout import OTHERS, Layout
from hubspec.tables.plain_files import plain_names, with_header
from hubspec.tables.plain_tables import plain_layout
from hubspec.tables.position_lists import list_layout
from hubspec.tables.roles.inference import with_series
from hubspec.tables.vocabulary import Points

Wanted = Callable[[Layout], bool]
_FILES_PER_TASK = 500


@dataclass
class _Entry:
    """One file's tables. A yearly workbook's later sheets stay `unopened` until they are wanted."""

    file: File
    sheets: list[tuple[Table, Layout]] = field(default_factory=list)
    unopened: Iterator[Table] | None = None
    year: int = 0


class Catalog:
    """A job's files, each with its layout. No rows are read until `bundles` asks for them.

    `programs` gives the rules whose inputs a plain table may hold. `bus_files` are only listed,
    for a job to read a day at a time through `executor`. `rejected` says why a file is set aside.
    Corrections to inputs that were issued after the day `as_of` are left out.
    """

    def __init__(
        self,
        inputs: Iterable[Data],
        points: Points,
        programs: Callable[[Sequence[str]], Iterable[Program]] | None = None,
        under_test: Sequence[File] = (),
        progress: Progress | None = None,
        executor: Executor | None = None,
    ) -> None:
        self.points, self._programs, self.progress = points, programs, progress
        self.executor = executor or Cores()
        self.used: dict[str, File] = {}
        self.notes: list[str] = []
        self.rejected: dict[str, str] = {}
        self.as_of: date | None = None
        self._asked: list[Wanted] = []
        self._in_window: set[str] = set()
        self.bus_files: list[BusFile] = []
        self._entries: list[_Entry] = []
        self._by_header: dict[bytes, Layout] = {}
        for found in self._found(listed_files(inputs)):
            try:
                if isinstance(found, HubspecError):
                    raise found
                if any(found.file.is_same_as(each) for each in under_test):
                    self.rejected[found.file.name] = "it is the publication, or a copy of it"
                else:
                    self._add(*found)
            except HubspecError as error:
                self._reject(error.place, error)

    def holding(self, bus_files: Sequence[BusFile] = ()) -> "Catalog":
        """A new catalog of only these files, light enough to send to a worker."""
        catalog = Catalog((), self.points, executor=Cores(1))
        catalog.bus_files = list(bus_files)
        return catalog

    def without_bus_files(self) -> "Catalog":
        """A view of all the other files. It shares this catalog's notes and used files."""
        view = copy(self)
        view.bus_files = []
        return view

    def without(self, unwanted: Wanted) -> "Catalog":
        """A view without some kinds of file. It has its own notes, which would only repeat."""
        view = copy(self)
        view._entries = [e for e in self._entries if not any(unwanted(x) for _, x in e.sheets)]
        view.bus_files = [each for each in self.bus_files if not unwanted(each.layout)]
        view.notes = []
        return view

    def only(self, files: Container[File]) -> "Catalog":
        """A view of some of the files, of which none has prices by bus."""
        view = self.without_bus_files()
        view._entries = [entry for entry in self._entries if entry.file in files]
        return view

    def lone_tables(self, wanted: Wanted) -> list[tuple[Table, Layout]]:
        """The wanted tables that each have a file to themselves."""
        lone = (e.sheets[0] for e in self._entries if len(e.sheets) == 1 and not e.unopened)
        return [(table, layout) for table, layout in lone if wanted(layout)]

    def unused(self) -> dict[str, str]:
        """Each file that played no part, and why."""
        asked = {id(x) for x in self.layouts() if any(wanted(x) for wanted in self._asked)}

        def other(file: File, layout: Layout) -> str:
            if id(layout) not in asked:
                return "prices"
            return "points" if file.name in self._in_window else "dates"

        kinds = [(entry.file, entry.sheets[0][1]) for entry in self._entries if entry.sheets]
        idle = {
            file.name: f"{layout.name}, for other {other(file, layout)}"
            for file, layout in (*kinds, *((each.file, each.layout) for each in self.bus_files))
            if file.name not in self.used
        }
        return dict(sorted((idle | self.rejected).items()))

    def layouts(self) -> list[Layout]:
        """The distinct layouts of the files."""
        held = (layout for entry in self._entries for _, layout in entry.sheets)
        return list({id(x): x for x in (*held, *(each.layout for each in self.bus_files))}.values())

    def files(self, wanted: Wanted | None = None) -> list[File]:
        entries = (e for e in self._entries if not wanted or any(wanted(x) for _, x in e.sheets))
        by_bus = (each for each in self.bus_files if not wanted or wanted(each.layout))
        return [*(entry.file for entry in entries), *(each.file for each in by_bus)]

    def bundles(
        self,
        wanted: Wanted,
        window: Window | None = None,
        narrow: Narrow | None = None,
        sheet_names: Container[str] | None = None,
    ) -> list[Bundle]:
        """The rows of the tables whose layout is wanted, at least those inside the window."""
        self.mark_asked(wanted)
        years = range(10**4)
        if window:
            years = range(operating_day(window[0]).year, operating_day(window[1] - 1).year + 1)
        chosen = []
        for entry in self._entries:
            if entry.unopened and entry.year not in years:
                continue
            if entry.unopened and wanted(entry.sheets[0][1]):
                rest, entry.unopened = entry.unopened, None
                self._open(entry, rest)
            chosen += [(sheet, layout) for sheet, layout in entry.sheets if wanted(layout)]
        again = (each.file for each in self.bus_files if wanted(each.layout))
        chosen += [pair for file in again for pair in self._reopened(file) if wanted(pair[1])]
        chosen = [pair for pair in chosen if sheet_names is None or pair[0].name in sheet_names]
        reading = tracked(chosen, "Reading files", self.progress)
        found = bundled(
            reading, window, lambda sheet, error: self._reject(sheet.name, error), narrow
        )
        return [_issued_by(self.as_of, each) for each in found] if self.as_of else found

    def mark_asked(self, wanted: Wanted, in_window: Iterable[File] = ()) -> None:
        """Records that the job looked for files of some kind, and which had rows for its days."""
        self._asked += [] if wanted in self._asked else [wanted]
        self._in_window.update(file.name for file in in_window)

    def mark_files_used(self, files: Iterable[File]) -> None:
        self.used |= {file.name: file for file in files}

    def set_aside(self, file: File, why: str) -> None:
        self._entries[:] = [entry for entry in self._entries if entry.file is not file]
        self.used.pop(file.name, None)
        self.rejected[file.name] = why

    def mark_used(self, sheets: Iterable[Table], sheet_names: Iterable[str]) -> None:
        names = set(sheet_names)
        self.used |= {s.file.name: s.file for s in sheets if s.name in names}

    def _found(self, files: list[File]) -> Iterator[Found | HubspecError]:
        """Each file with its first bytes. Only a cluster opens files faster than one core."""
        size = _FILES_PER_TASK
        lots = [files[at : at + size] for at in range(0, len(files), size)]
        shared = isinstance(self.executor, Cluster) and len(lots) > 1
        results = self.executor.map(_all_opened, lots) if shared else map(opened, lots)
        for _, found in zip(tracked(lots, "Opening files", self.progress), results, strict=True):
            yield from found

    def _add(self, file: File, head: bytes) -> None:
        """Thousands of ERCOT's files share a header, so only the first is looked into."""
        header = head[: head.find(b"\n") + 1]
        layout, entry = self._by_header.get(header), _Entry(file)
        if layout is None:
            self._open(entry, tables_in(file, recognised))
            if len(entry.sheets) == 1 and file.frame is None and not entry.sheets[0][0].tab:
                sheet, layout = entry.sheets[0]
                if _settles_the_layout(header, sheet, layout):
                    self._by_header[header] = layout
        elif not _is_streamed(layout):
            entry.sheets.append((with_header(file, header), layout))
        if layout and _is_streamed(layout):
            self.bus_files.append(BusFile.of(file, layout, head))
        else:
            self._entries.append(entry)

    def _reopened(self, file: File) -> list[tuple[Table, Layout]]:
        self._open(entry := _Entry(file), tables_in(file, recognised))
        return entry.sheets

    def _reject(self, name: str, error: HubspecError) -> None:
        self.rejected[name] = f"{error.message} ({error.remedy})" if error.remedy else error.message

    def _open(self, entry: _Entry, sheets: Iterator[Table]) -> None:
        try:
            first = next(sheets, None)
            if first is None and not entry.sheets:
                raise entry.file.fault("it holds no table", "")
            for sheet in chain([first] if first else [], sheets):
                if not (layout := self._layout(sheet)):
                    continue
                entry.sheets.append((sheet, layout))
                if sheet.tab == "Jan" and len(entry.sheets) == 1 and (year := _year(sheet, layout)):
                    entry.unopened, entry.year = sheets, year
                    return
        except HubspecError as error:
            self._reject(entry.file.name, error)

    def _layout(self, sheet: Table) -> Layout | None:
        layout = recognised(sheet)
        if layout and layout.holds == "other":
            self.rejected[sheet.name] = f"{layout.name}, which no price is checked against"
            return None
        if layout and not layout.official:
            self.rejected[sheet.name] = f"it is a third party's publication ({layout.name})"
            return None
        if layout and any(value.column == (OTHERS,) for value in layout.values):
            return with_series(layout, sheet, self.points)
        programs = self._programs(sheet.header) if self._programs and not layout else ()
        if not (layout := layout or plain_layout(sheet, programs) or list_layout(sheet)):
            self.rejected[sheet.name] = (
                "its columns are not those of an ERCOT file that hubspec reads"
            )
        return layout


def _all_opened(files: list[File]) -> list[Found | HubspecError]:
    return list(opened(files))


def _is_streamed(layout: Layout) -> bool:
    """Whether its files are read a day at a time. Corrections are few, and are read at once."""
    return is_by_bus(layout) and "issued" not in layout.columns


def _issued_by(day: date, bundle: Bundle) -> Bundle:
    """A bundle of inputs without the corrections issued after a day."""
    if bundle.layout.holds != "inputs" or not (name := bundle.layout.column("issued")):
        return bundle
    issued = (moments.moments(bundle.rows[name])["clock"] // moments.DAY).cast(pl.Date)
    return replace(bundle, rows=bundle.rows.filter(issued <= day))


def _settles_the_layout(header: bytes, sheet: Table, layout: Layout) -> bool:
    """Whether any file that begins with this line has this layout."""
    is_fixed = layout.official and not any(value.point for value in layout.values)
    is_fixed = is_fixed and not depends_on_rows(layout)
    return is_fixed and not (sheet.title or layout.title) and plain_names(header) == sheet.header


def _year(sheet: Table, layout: Layout) -> int:
    """The one year of a sheet's prices, or 0."""
    if layout.holds != "prices" or "day" not in layout.columns:
        return 0
    days = sheet.rows().select(layout.column("day")).unique().collect().to_series()
    clocks = moments.moments(days)["clock"].drop_nulls()
    years = {operating_day(clock + moments.DAY // 2).year for clock in clocks}
    return years.pop() if len(years) == 1 else 0
