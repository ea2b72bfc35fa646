"""The files that a user points at: what each one is, and which of them a job really used."""

from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from hubspec.clock.periods import operating_day
from hubspec.errors import HubspecError
from hubspec.executors import Cluster, Cores, Executor
from hubspec.files.delimited import plain_names, with_header
from hubspec.files.formats import sheets_in
from hubspec.files.sheet import Sheet
from hubspec.files.sources import Data, File, Found, listed_files, opened
from hubspec.market.bus_lmps.bus_files import BusFile, is_by_bus
from hubspec.progress import Progress, tracked
from hubspec.rulebook.program import Program
from hubspec.tables import moments
from hubspec.tables.bundles import Bundle, Narrow, Window, bundled, known_layout
from hubspec.tables.inference import with_series
from hubspec.tables.layout import OTHERS, Layout
from hubspec.tables.plain_tables import plain_layout
from hubspec.tables.vocabulary import Points

_LOT = 500


@dataclass
class _Entry:
    """A yearly workbook's later sheets stay unopened until its year and market are wanted."""

    file: File
    sheets: list[tuple[Sheet, Layout]] = field(default_factory=list)
    unopened: Iterator[Sheet] | None = None
    year: int = 0


class Catalog:
    """`programs` gives the rules whose inputs a plain table may hold.

    `bus_files` are only listed, for a job to read a day at a time through `executor`.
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
        self.tidied: dict[object, Any] = {}  # kept here by the readers of postings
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
        """A view of the rest. What is done with them is recorded here too."""
        view = copy(self)
        view.bus_files = []
        return view

    def unused(self) -> dict[str, str]:
        """Each file that played no part, and why."""
        kinds = [(entry.file, entry.sheets[0][1]) for entry in self._entries if entry.sheets]
        idle = {
            file.name: f"{layout.name}, for other dates, points or prices"
            for file, layout in (*kinds, *((each.file, each.layout) for each in self.bus_files))
            if file.name not in self.used
        }
        return dict(sorted((idle | self.rejected).items()))

    def layouts(self) -> list[Layout]:
        """Files that share a layout give it once."""
        held = (layout for entry in self._entries for _, layout in entry.sheets)
        return list({id(x): x for x in (*held, *(each.layout for each in self.bus_files))}.values())

    def files(self, wanted: Callable[[Layout], bool] | None = None) -> list[File]:
        entries = (e for e in self._entries if not wanted or any(wanted(x) for _, x in e.sheets))
        by_bus = (each for each in self.bus_files if not wanted or wanted(each.layout))
        return [*(entry.file for entry in entries), *(each.file for each in by_bus)]

    def bundles(
        self,
        wanted: Callable[[Layout], bool],
        window: Window | None = None,
        narrow: Narrow | None = None,
        sheet_names: Container[str] | None = None,
    ) -> list[Bundle]:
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
        return bundled(
            reading, window, lambda sheet, error: self._reject(sheet.name, error), narrow
        )

    def mark_used(self, sheets: Iterable[Sheet], sheet_names: Iterable[str]) -> None:
        names = set(sheet_names)
        self.used |= {s.file.name: s.file for s in sheets if s.name in names}

    def _found(self, files: list[File]) -> Iterator[Found | HubspecError]:
        """Only a cluster opens files faster than one core: the work is nearly all Python's."""
        lots = [files[at : at + _LOT] for at in range(0, len(files), _LOT)]
        shared = isinstance(self.executor, Cluster) and len(lots) > 1
        results = self.executor.map(_all_opened, lots) if shared else map(opened, lots)
        for _, found in zip(tracked(lots, "Opening files", self.progress), results, strict=True):
            yield from found

    def _add(self, file: File, head: bytes) -> None:
        """Thousands of ERCOT's files share a header, so only the first is looked into."""
        header = head[: head.find(b"\n") + 1]
        layout, entry = self._by_header.get(header), _Entry(file)
        if layout is None:
            self._open(entry, sheets_in(file))
            if len(entry.sheets) == 1 and file.frame is None and not entry.sheets[0][0].tab:
                sheet, layout = entry.sheets[0]
                if _settles_the_layout(header, sheet, layout):
                    self._by_header[header] = layout
        elif not is_by_bus(layout):
            entry.sheets.append((with_header(file, header), layout))
        if layout and is_by_bus(layout):
            self.bus_files.append(BusFile.of(file, layout, head))
        else:
            self._entries.append(entry)

    def _reopened(self, file: File) -> list[tuple[Sheet, Layout]]:
        self._open(entry := _Entry(file), sheets_in(file))
        return entry.sheets

    def _reject(self, name: str, error: HubspecError) -> None:
        self.rejected[name] = error.message + f" ({error.remedy})" * bool(error.remedy)

    def _open(self, entry: _Entry, sheets: Iterator[Sheet]) -> None:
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

    def _layout(self, sheet: Sheet) -> Layout | None:
        layout = known_layout(sheet)
        if layout and not layout.official:
            self.rejected[sheet.name] = f"it is a third party's publication ({layout.name})"
            return None
        if layout and any(value.column == (OTHERS,) for value in layout.values):
            return with_series(layout, sheet, self.points)
        if not (
            layout := layout
            or plain_layout(sheet, self._programs(sheet.header) if self._programs else ())
        ):
            self.rejected[sheet.name] = (
                "its columns are not those of an ERCOT file that hubspec reads"
            )
        return layout


def _all_opened(files: list[File]) -> list[Found | HubspecError]:
    return list(opened(files))


def _settles_the_layout(header: bytes, sheet: Sheet, layout: Layout) -> bool:
    """Whether any file that begins with this line has this layout."""
    is_fixed = layout.official and not any(value.point for value in layout.values)
    return is_fixed and not (sheet.title or layout.title) and plain_names(header) == sheet.header


def _year(sheet: Sheet, layout: Layout) -> int:
    if layout.holds != "prices" or "day" not in layout.columns:
        return 0
    days = sheet.rows().select(layout.column("day")).unique().collect().to_series()
    clocks = moments.moments(days)["clock"].drop_nulls()
    years = {operating_day(clock + moments.DAY // 2).year for clock in clocks}
    return years.pop() if len(years) == 1 else 0
