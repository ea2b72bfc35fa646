"""The files that a user points at: what each one is, and which of them a job really used."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain

import polars as pl

from hubspec.clock.periods import operating_day
from hubspec.errors import HubspecError
from hubspec.market import moments
from hubspec.market.bundles import Bundle, Narrow, Window, bundled, known_layout
from hubspec.market.formats import sheets_in
from hubspec.market.inference import with_series
from hubspec.market.layout import OTHERS, Layout
from hubspec.market.plain_tables import plain_layout
from hubspec.market.sheet import Sheet
from hubspec.market.sources import Data, File, find_files
from hubspec.market.vocabulary import Points
from hubspec.progress import Progress, tracked
from hubspec.rulebook.program import Program


@dataclass
class _Entry:
    """A yearly workbook's later sheets stay unopened until its year and market are wanted."""

    file: File
    sheets: list[tuple[Sheet, Layout]] = field(default_factory=list)
    unopened: Iterator[Sheet] | None = None
    year: int = 0


class Catalog:
    """`programs` gives the rules whose inputs a plain table may hold."""

    def __init__(
        self,
        inputs: Iterable[Data],
        points: Points,
        programs: Callable[[Sequence[str]], Iterable[Program]] = lambda _: (),
        under_test: Sequence[File] = (),
        progress: Progress | None = None,
    ) -> None:
        self.points, self._programs, self._progress = points, programs, progress
        self.used: dict[str, File] = {}
        self.notes: list[str] = []
        self.tidied: dict[object, list[tuple[tuple[Sheet, ...], pl.DataFrame]]] = {}
        self._entries: list[_Entry] = []
        self._rejected: dict[str, str] = {}
        for found in tracked(list(find_files(inputs)), "Opening files", progress):
            if isinstance(found, HubspecError):
                self._reject(found.place, found)
            elif any(found.is_same_as(each) for each in under_test):
                self._rejected[found.name] = "it is the publication, or a copy of it"
            else:
                self._entries.append(entry := _Entry(found))
                self._open(entry, sheets_in(found))

    def unused(self) -> dict[str, str]:
        """Each file that played no part, and why."""
        idle = {
            entry.file.name: f"{entry.sheets[0][1].name}, for other dates, points or prices"
            for entry in self._entries
            if entry.sheets and entry.file.name not in self.used
        }
        return dict(sorted((idle | self._rejected).items()))

    def layouts(self) -> list[Layout]:
        return [layout for entry in self._entries for _, layout in entry.sheets]

    def files(self) -> list[File]:
        return [entry.file for entry in self._entries]

    def bundles(
        self,
        wanted: Callable[[Layout], bool],
        window: Window | None = None,
        narrow: Narrow | None = None,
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
        reading = tracked(chosen, "Reading files", self._progress)
        return bundled(
            reading, window, lambda sheet, error: self._reject(sheet.name, error), narrow
        )

    def mark_used(self, sheets: Iterable[Sheet], sheet_names: Iterable[str]) -> None:
        names = set(sheet_names)
        self.used |= {s.file.name: s.file for s in sheets if s.name in names}

    def _reject(self, name: str, error: HubspecError) -> None:
        self._rejected[name] = error.message + f" ({error.remedy})" * bool(error.remedy)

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
            self._rejected[sheet.name] = f"it is a third party's publication ({layout.name})"
            return None
        if layout and any(value.column == (OTHERS,) for value in layout.values):
            return with_series(layout, sheet, self.points)
        if not (layout := layout or plain_layout(sheet, self._programs(sheet.header))):
            self._rejected[sheet.name] = (
                "its columns are not those of an ERCOT file that hubspec reads"
            )
        return layout


def _year(sheet: Sheet, layout: Layout) -> int:
    if layout.holds != "prices" or "day" not in layout.columns:
        return 0
    days = sheet.rows().select(layout.column("day")).unique().collect().to_series()
    clocks = moments.moments(days)["clock"].drop_nulls()
    years = {operating_day(clock + moments.DAY // 2).year for clock in clocks}
    return years.pop() if len(years) == 1 else 0
