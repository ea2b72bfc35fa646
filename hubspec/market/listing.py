"""Works out what each of a job's files is, reading as little of it as will tell."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from hubspec.clock.periods import operating_day
from hubspec.errors import HubspecError
from hubspec.executors import Cluster, Executor
from hubspec.files.sources import File, Found, opened
from hubspec.files.table import Table
from hubspec.market.bus_lmps.bus_files import BusFile, is_by_bus
from hubspec.market.reports import depends_on_rows, recognised
from hubspec.progress import Progress, tracked
from hubspec.rulebook.program import Program
from hubspec.tables.finding import tables_in
from hubspec.tables.layout import OTHERS, Layout, Names
from hubspec.tables.plain_files import plain_names, with_header
from hubspec.tables.plain_tables import plain_layout
from hubspec.tables.position_lists import list_layout
from hubspec.tables.roles.inference import with_series
from hubspec.tables.times import moments
from hubspec.tables.vocabulary import Points

Programs = Callable[[Sequence[str]], Iterable[Program]]
_FILES_PER_TASK = 500


@dataclass
class Entry:
    """One file's tables. A yearly workbook's later sheets stay `unopened` until they are wanted."""

    file: File
    tables: list[tuple[Table, Layout]] = field(default_factory=list)
    unopened: Iterator[Table] | None = None
    year: int = 0

    def holds(self, wanted: Callable[[Layout], bool]) -> bool:
        return any(wanted(layout) for _, layout in self.tables)


def same_as_any(files: Iterable[File]) -> Callable[[File], bool]:
    """A test of whether a file has the content of one of these. Each side may have thousands."""
    by_size: dict[int, list[File]] = {}
    for file in files:
        by_size.setdefault(file.size, []).append(file)
    return lambda file: bool(by_size) and any(map(file.is_same_as, by_size.get(file.size, ())))


def with_first_bytes(
    files: list[File], executor: Executor, progress: Progress | None
) -> Iterator[Found | HubspecError]:
    """Each file with its first bytes. Only a cluster opens files faster than one core."""
    lots = [files[at : at + _FILES_PER_TASK] for at in range(0, len(files), _FILES_PER_TASK)]
    is_shared = isinstance(executor, Cluster) and len(lots) > 1
    results = executor.map(_all_opened, lots) if is_shared else map(opened, lots)
    for _, found in zip(tracked(lots, "Opening files", progress), results, strict=True):
        yield from found


def _all_opened(files: list[File]) -> list[Found | HubspecError]:
    return list(opened(files))


@dataclass
class Lister:
    """Gives each table its layout. `rejected` says why a file or a table has none.

    `programs` gives, for a header, the rules whose inputs a user's own table may hold. `headers`
    are those of the tables that are not ERCOT's.
    """

    points: Points
    programs: Programs | None
    rejected: dict[str, str] = field(default_factory=dict)
    headers: dict[str, Names] = field(default_factory=dict)
    _by_header: dict[bytes, Layout] = field(default_factory=dict)

    def listed(self, file: File, head: bytes) -> Entry | BusFile:
        """Thousands of ERCOT's files share a header, so only the first is looked into."""
        header = head[: head.find(b"\n") + 1]
        if layout := self._by_header.get(header):
            if _is_streamed(layout):
                return BusFile.of(file, layout, head)
            return Entry(file, [(with_header(file, header), layout)])
        entry = self.entry(file)
        if len(entry.tables) != 1 or file.frame is not None or entry.tables[0][0].tab:
            return entry
        table, layout = entry.tables[0]
        if _settles_the_layout(header, table, layout):
            self._by_header[header] = layout
        return BusFile.of(file, layout, head) if _is_streamed(layout) else entry

    def entry(self, file: File) -> Entry:
        entry = Entry(file, unopened=tables_in(file, recognised))
        if not self.open(entry):
            self.rejected.setdefault(file.name, "it holds no table")
        return entry

    def open(self, entry: Entry) -> int:
        """Adds an entry's unopened tables to it, and gives their number."""
        tables, entry.unopened, count = entry.unopened, None, 0
        try:
            for table in tables or ():
                count += 1
                if not (layout := self._layout(table)):
                    continue
                entry.tables.append((table, layout))
                if table.tab == "Jan" and len(entry.tables) == 1 and (year := _year(table, layout)):
                    entry.unopened, entry.year = tables, year
                    break
        except HubspecError as error:
            self.reject(entry.file.name, error)
        return count

    def reject(self, name: str, error: HubspecError) -> None:
        self.rejected[name] = f"{error.message} ({error.remedy})" if error.remedy else error.message

    def _layout(self, table: Table) -> Layout | None:
        layout = recognised(table)
        if layout is None:
            self.headers[table.name] = table.header
            programs = self.programs(table.header) if self.programs else ()
            try:
                if own := plain_layout(table, programs) or list_layout(table):
                    return own
            except HubspecError as error:
                self.reject(table.name, error)
                return None
            why = "its columns are not those of an ERCOT file that hubspec reads"
        elif layout.holds == "other":
            why = f"{layout.name}, which no price is checked against"
        elif not layout.official:
            why = f"it is a third party's publication ({layout.name})"
        elif any(value.column == (OTHERS,) for value in layout.values):
            return with_series(layout, table, self.points)
        else:
            return layout
        self.rejected[table.name] = why
        return None


def _is_streamed(layout: Layout) -> bool:
    """Whether its files are read a day at a time. Corrections are few, and are read at once."""
    return is_by_bus(layout) and "issued" not in layout.columns


def _settles_the_layout(header: bytes, table: Table, layout: Layout) -> bool:
    """Whether any file that begins with this line has this layout."""
    is_fixed = layout.official and not any(value.point for value in layout.values)
    is_fixed = is_fixed and not depends_on_rows(layout)
    return is_fixed and not (table.title or layout.title) and plain_names(header) == table.header


def _year(table: Table, layout: Layout) -> int:
    """The one year of a sheet's prices, or 0."""
    if layout.holds != "prices" or "day" not in layout.columns:
        return 0
    days = table.rows().select(layout.column("day")).unique().collect().to_series()
    clocks = moments.moments(days)["clock"].drop_nulls()
    years = {operating_day(clock + moments.DAY // 2).year for clock in clocks}
    return years.pop() if len(years) == 1 else 0
