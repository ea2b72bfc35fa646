"""The files that a user points at: what each one is, and which of them a job really used."""

import sys
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from datetime import date

import polars as pl

from hubspec.clock.periods import operating_day
from hubspec.errors import HubspecError
from hubspec.executors import Cores, Executor
from hubspec.files.sources import Data, File, listed_files
from hubspec.files.table import Table
from hubspec.market.bus_lmps.bus_files import BusFile
from hubspec.market.bus_lmps.groups import FileGroup, FileList, grouped
from hubspec.market.listing import Entry, Lister, Programs, same_as_any, with_first_bytes
from hubspec.progress import Progress, tracked
from hubspec.tables.bundles import Bundle, Narrow, Window, bundled
from hubspec.tables.layout import Layout, squashed
from hubspec.tables.plain_tables import symbol_in
from hubspec.tables.times import moments
from hubspec.tables.vocabulary import Points

Wanted = Callable[[Layout], bool]
UNDER_TEST = "it is the publication, or a copy of it"


class Catalog:
    """A job's files, each with its layout. No rows are read until `bundles` asks for them.

    `bus_files` are only listed, for a job to read a day at a time through `executor`. `rejected`
    says why a file is set aside. Corrections to inputs issued after the day `as_of` are left out.
    """

    def __init__(
        self,
        inputs: Iterable[Data],
        points: Points,
        programs: Programs | None = None,
        under_test: Sequence[File] = (),
        progress: Progress | None = None,
        executor: Executor | None = None,
    ) -> None:
        self.points, self.progress, self._lister = points, progress, Lister(points, programs)
        self.executor = executor or Cores()
        self.used: dict[str, File] = {}
        self.notes: list[str] = []
        self.rejected = self._lister.rejected
        self.as_of: date | None = None
        self._asked: list[Wanted] = []
        self._in_window: set[str] = set()
        self._entries: list[Entry] = []
        self._used_groups: dict[FileGroup, frozenset[str]] = {}  # with their files that were not
        self.bus_files = grouped(self._listed(inputs, under_test))

    def _listed(self, inputs: Iterable[Data], under_test: Sequence[File]) -> Iterator[BusFile]:
        """Yields the files of bus prices, and enters or rejects each of the others."""
        is_under_test = same_as_any(under_test)
        for found in with_first_bytes(listed_files(inputs), self.executor, self.progress):
            try:
                if isinstance(found, HubspecError):
                    raise found
                if is_under_test(found.file):
                    self.rejected[found.file.name] = UNDER_TEST
                elif isinstance(listed := self._lister.listed(*found), BusFile):
                    yield listed
                else:
                    self._entries.append(listed)
            except HubspecError as error:
                self._lister.reject(error.place, error)

    def holding(self, bus_files: Iterable[BusFile] = ()) -> "Catalog":
        """A new catalog of only these files, light enough to send to a worker."""
        catalog = Catalog((), self.points, executor=Cores(1))
        catalog.bus_files = grouped(bus_files)
        return catalog

    def without_bus_files(self) -> "Catalog":
        """A view of all the other files. It shares this catalog's notes and used files."""
        view = copy(self)
        view.bus_files = []
        return view

    def without(self, unwanted: Wanted) -> "Catalog":
        """A view without some kinds of file. It has its own notes, which would only repeat."""
        view = copy(self)
        view._entries = [entry for entry in self._entries if not entry.holds(unwanted)]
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
        lone = (e.tables[0] for e in self._entries if len(e.tables) == 1 and not e.unopened)
        return [(table, layout) for table, layout in lone if wanted(layout)]

    def unused(self) -> dict[str, str]:
        """Each file that played no part, and why."""
        asked = {id(x) for x in self.layouts() if any(wanted(x) for wanted in self._asked)}

        def why(name: str, layout: Layout) -> str:
            other = "points" if name in self._in_window else "dates"
            other = other if id(layout) in asked else "prices"
            return sys.intern(f"{layout.name}, for other {other}")  # thousands may share it

        kinds = [(entry.file.name, entry.tables[0][1]) for entry in self._entries if entry.tables]
        kinds += [(name, group.layout) for group in self.bus_files for name in self._idle(group)]
        idle = {name: why(name, layout) for name, layout in kinds if name not in self.used}
        return dict(sorted((idle | self.rejected).items()))

    def rejected_tables_of(self, symbols: Iterable[str]) -> dict[str, str]:
        """Each table that was set aside though it has a column of one of the symbols, and why."""
        wanted, headers = set(map(squashed, symbols)), self._lister.headers
        return {
            name: why
            for name, why in self.rejected.items()
            if any(squashed(symbol_in(column)) in wanted for column in headers.get(name, ()))
        }

    def _idle(self, group: FileGroup) -> frozenset[str]:
        if group in self._used_groups:
            return self._used_groups[group]
        return frozenset(each.file.name for each in group)

    def used_files(self) -> Sequence[File]:
        """Those in `used`, and then the files of bus prices that played a part."""
        files = tuple(self.used.values())
        return FileList(files, dict(self._used_groups)) if self._used_groups else files

    def layouts(self) -> list[Layout]:
        """The distinct layouts of the files."""
        held = (layout for entry in self._entries for _, layout in entry.tables)
        return list({id(x): x for x in (*held, *(each.layout for each in self.bus_files))}.values())

    def files(self, wanted: Wanted | None = None) -> Sequence[File]:
        files = [entry.file for entry in self._entries if not wanted or entry.holds(wanted)]
        groups = {group: () for group in self.bus_files if not wanted or wanted(group.layout)}
        return FileList(files, groups) if groups else files

    def bundles(
        self,
        wanted: Wanted,
        window: Window | None = None,
        narrow: Narrow | None = None,
        names: Container[str] | None = None,
    ) -> list[Bundle]:
        """The rows of the tables whose layout is wanted, at least those inside the window.

        `names`, if given, are the only tables to read.
        """
        self.mark_asked(wanted)
        years = range(10**4)
        if window:
            years = range(operating_day(window[0]).year, operating_day(window[1] - 1).year + 1)
        tables = []
        for entry in self._entries:
            if entry.unopened and entry.year not in years:
                continue
            if entry.unopened and wanted(entry.tables[0][1]):
                self._lister.open(entry)
            tables += entry.tables
        for group in (group for group in self.bus_files if wanted(group.layout)):
            tables += (table for each in group for table in self._lister.entry(each.file).tables)
        chosen = [(t, x) for t, x in tables if wanted(x) and (names is None or t.name in names)]
        reading = tracked(chosen, "Reading files", self.progress)
        found = bundled(reading, window, lambda t, why: self._lister.reject(t.name, why), narrow)
        return [_issued_by(self.as_of, each) for each in found] if self.as_of else found

    def mark_asked(self, wanted: Wanted, in_window: Iterable[File] = ()) -> None:
        """Records that the job looked for files of some kind, and which had rows for its days."""
        self._asked += [] if wanted in self._asked else [wanted]
        self._in_window.update(file.name for file in in_window)

    def mark_files_used(self, files: Iterable[File]) -> None:
        self.used |= {file.name: file for file in files}

    def mark_group_used(self, group: FileGroup, but_for: frozenset[str]) -> None:
        """Marks a group of bus prices, less the files of some names."""
        self._used_groups[group] = but_for & self._used_groups.get(group, but_for)

    def set_aside(self, file: File, why: str) -> None:
        self._entries[:] = [entry for entry in self._entries if entry.file is not file]
        self.used.pop(file.name, None)
        self.rejected[file.name] = why

    def mark_used(self, tables: Iterable[Table], names: Iterable[str]) -> None:
        """Marks the files of those of the tables that are named."""
        named = set(names)
        self.mark_files_used(table.file for table in tables if table.name in named)


def _issued_by(day: date, bundle: Bundle) -> Bundle:
    """A bundle of inputs without the corrections issued after a day."""
    if bundle.layout.holds != "inputs" or not (name := bundle.layout.column("issued")):
        return bundle
    issued = (moments.moments(bundle.rows[name])["clock"] // moments.DAY).cast(pl.Date)
    return replace(bundle, rows=bundle.rows.filter(issued <= day))
